"""Times with units. A year is 365 days or 12 months; the clock counts whole milliseconds, called ticks."""

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from .errors import nearest
from .keys import IsRate, IsTime

DAY = 86_400_000
TICKS = {
    "second": 1000,
    "minute": 60_000,
    "hour": 3_600_000,
    "day": DAY,
    "week": 7 * DAY,
    "month": 365 * DAY // 12,
    "year": 365 * DAY,
}
_SHORT = {"s": "second", "sec": "second", "min": "minute", "h": "hour", "hr": "hour", "d": "day", "w": "week"}
_SHORT |= {"wk": "week", "mo": "month", "y": "year", "yr": "year"}
_SPELLINGS = {name: name for name in TICKS} | _SHORT
_SPELLINGS |= {f"{spelling}s": name for spelling, name in _SPELLINGS.items() if len(spelling) > 1}
_NUMBER = r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?"
_TIME = re.compile(rf"({_NUMBER})\s*([^\W\d_]*)")


def unit_called(word: str) -> str | None:
    """The time unit that a word or its abbreviation names."""
    return _SPELLINGS.get(word)


class Meter(NamedTuple):
    """What an asset type counts as it runs, such as kilometres."""

    unit: str
    pace: float
    """How many it gains in one `time_unit` of running."""

    def counts(self, unit: str | None) -> bool:
        return unit is not None and _meter_unit(unit) == _meter_unit(self.unit)


def _meter_unit(word: str) -> str:
    singular = word.lower().removesuffix("s")
    return {"kilometre": "km", "kilometer": "km", "mi": "mile"}.get(singular, singular)


def parse_meter(text: str, unit: str) -> Meter:
    """Text such as "50 km per hour"."""
    match = re.fullmatch(rf"({_NUMBER})\s*([^\W\d_]+)(?:\s+(?:per|an?)\s+|\s*/\s*)([^\W\d_]+)", text.strip().lower())
    if not match or not 1e-12 < float(match[1]) < 1e15 or match[2] in _SPELLINGS:
        raise ValueError(f'{text!r} is not a meter; write what is gained in a time of running, as "50 km per hour"')
    return Meter(match[2], float(match[1]) / _length_of(match[3], unit))


def parse_time(text: str, unit: str, meter: Meter | None = None) -> float:
    """Text such as "90 min", as a number of `unit`s. With a meter it may also be such as "30000 km"."""
    match = _TIME.fullmatch(text.strip().lower())
    if not match:
        raise ValueError(f'{text!r} is not a time; write a number and a unit, such as "90 min" or "1.5 years"')
    number, spelling = float(match[1]), match[2]
    if not spelling:
        return number
    if spelling in _SPELLINGS:
        return number * TICKS[_SPELLINGS[spelling]] / TICKS[unit]
    if meter and meter.counts(spelling):
        return number / meter.pace
    known = [f"{name}s" for name in TICKS]
    cure = nearest(spelling, known)
    if _meter_unit(spelling) in ("km", "mile", "cycle") or cure.startswith("choose"):
        example = f'meter = "50 {spelling} per hour"'
        cure = (
            f"{nearest('', known)}. Only ages, lives and every may be in {spelling}, if the asset type has a {example}"
        )
        cure = f"the meter counts {meter.unit}, so write it in that, or as a time" if meter else cure
    raise ValueError(f"unknown unit {spelling!r}; {cure}")


def _length_of(word: str, unit: str) -> float:
    """One of the time unit that a word names, as a number of `unit`s."""
    if word not in _SPELLINGS:
        raise ValueError(f"unknown unit {word!r}; it must be one of time: {nearest(word, TICKS)}")
    return TICKS[_SPELLINGS[word]] / TICKS[unit]


def whole_months(written: object, unit: str) -> int | None:
    """How many months a time is, if it was written in months or years and is a whole number of them."""
    match = _TIME.fullmatch(str(written).strip().lower())
    months = float(match[1]) * {"month": 1, "year": 12}.get(_SPELLINGS.get(match[2] or unit, ""), 0) if match else 0
    return round(months) if months >= 1 and abs(months - round(months)) < 1e-9 else None


def parse_rate(text: str, unit: str) -> float:
    """Text such as "45 per hour", as an amount for each `unit`."""
    match = re.fullmatch(rf"({_NUMBER})\s*(?:per\s|an?\s|/)\s*([^\W\d_]+)", text.strip().lower())
    if not match:
        raise ValueError(f'{text!r} is not an amount; write a number without quotes, or text such as "45 per hour"')
    return float(match.group(1)) / _length_of(match.group(2), unit)


def meter_of(hint: object) -> Meter | None:
    """The scenario's reader marks each running time with its asset type's meter."""
    return next((mark for mark in getattr(hint, "__metadata__", ()) if isinstance(mark, Meter)), None)


def parser_for(hint: object) -> Callable[[str, str], float] | None:
    """How a key of this type is read from text with a unit, if it may be written so."""
    marks = {type(mark) for mark in getattr(hint, "__metadata__", ())}
    if IsTime in marks:
        return partial(parse_time, meter=meter_of(hint))
    return parse_rate if IsRate in marks else None

"""Times with units. A year is 365 days or 12 months; the clock counts whole milliseconds, called ticks."""

import re
from collections.abc import Callable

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


def parse_time(text: str, unit: str) -> float:
    """Text such as "90 min", as a number of `unit`s."""
    match = _TIME.fullmatch(text.strip().lower())
    if not match:
        raise ValueError(f'{text!r} is not a time; write a number and a unit, such as "90 min" or "1.5 years"')
    number, spelling = match.groups()
    if spelling and spelling not in _SPELLINGS:
        raise ValueError(f"unknown unit {spelling!r}; {nearest(spelling, [f'{name}s' for name in TICKS])}")
    return float(number) * TICKS[_SPELLINGS[spelling]] / TICKS[unit] if spelling else float(number)


def parse_rate(text: str, unit: str) -> float:
    """Text such as "45 per hour", as an amount for each `unit`."""
    match = re.fullmatch(rf"({_NUMBER})\s*(?:per\s|an?\s|/)\s*([^\W\d_]+)", text.strip().lower())
    if not match:
        raise ValueError(f'{text!r} is not an amount; write a number without quotes, or text such as "45 per hour"')
    return float(match.group(1)) / parse_time(f"1 {match.group(2)}", unit)


def parser_for(hint: object) -> Callable[[str, str], float] | None:
    """How a key of this type is read from text with a unit, if it may be written so."""
    marks = {type(mark) for mark in getattr(hint, "__metadata__", ())}
    return parse_time if IsTime in marks else parse_rate if IsRate in marks else None

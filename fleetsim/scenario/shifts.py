"""Shifts as people write them: "Mon-Fri 08:00-16:00", "Sat,Sun 22:00-06:00", "Daily 06:00-18:00"."""

import re

from ..errors import nearest
from ..units import DAY, TICKS

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_GROUPS = {"daily": range(7), "weekdays": range(5), "weekends": range(5, 7)}
_CLOCK = r"([0-9]{1,2})[:.]([0-9]{2})"
_SHIFT = re.compile(rf"([^0-9]*){_CLOCK}\s*-\s*{_CLOCK}")
_FORM = 'write days and hours as in "Mon-Fri 08:00-16:00"'


def _day(name: str) -> int:
    for number, day in enumerate(_DAYS):
        if len(name) >= 3 and day.startswith(name):
            return number
    raise ValueError(f"{name!r} is not a day; {nearest(name, [day[:3].title() for day in _DAYS])}")


def _days(text: str) -> set[int]:
    days: set[int] = set()
    for item in (each.strip() for each in (text.strip() or "daily").split(",")):
        if item in _GROUPS:
            days.update(_GROUPS[item])
        else:
            first, dash, last = item.partition("-")
            start, end = _day(first.strip()), _day((last if dash else first).strip())
            days.update((start + offset) % 7 for offset in range((end - start) % 7 + 1))
    return days


def parse_shift(text: str) -> list[tuple[int, int, int]]:
    """(weekday from Monday = 0, start, end), in ticks after that day's midnight. An earlier end is the next day's."""
    match = _SHIFT.fullmatch(re.sub("[\u2010-\u2015\u2212]", "-", text).strip().lower())
    if not match:
        raise ValueError(f"{text!r} cannot be read as a shift; {_FORM}")
    start_hour, start_minute, end_hour, end_minute = map(int, match.groups()[1:])
    start = start_hour * TICKS["hour"] + start_minute * TICKS["minute"]
    end = end_hour * TICKS["hour"] + end_minute * TICKS["minute"]
    if max(start_minute, end_minute) > 59 or start >= DAY or end > DAY:
        raise ValueError(f"{text!r} holds a time that is not on the clock; use 00:00 to 24:00")
    if start == end:
        raise ValueError(f"{text!r} starts and ends at the same time; for a whole day write 00:00-24:00")
    return [(day, start, end if end > start else end + DAY) for day in sorted(_days(match.group(1)))]

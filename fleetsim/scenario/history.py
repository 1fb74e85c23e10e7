"""Where in a series' record each replication begins."""

import datetime as dt
from calendar import monthrange
from typing import NamedTuple

from ..units import DAY, TICKS
from ..wording import counted
from .model import DEFAULT_START, Settings

EPOCH = dt.datetime(1970, 1, 1)
_YEAR = 365.25 * DAY
_SLACK = 4 * DAY
"""By this much a record may miss a whole number of years, or begin after the day that is wanted."""


class Placing(NamedTuple):
    length: int
    beginnings: tuple[int, ...]
    use: str
    """With the two above, as in `Steps`."""
    doubts: list[str]


def placing_of(first: int, length: int, spacing: int, dated: bool, settings: Settings) -> Placing:
    """For a record of `length` ticks from the tick `first`, whose first rows are `spacing` apart."""
    horizon, zero = round(settings.horizon * settings.ticks), _tick(settings.start or DEFAULT_START)
    if not dated:
        late = (
            f"its times count from time 0, and the first is {counted(first / TICKS['hour'], 'hour')}; until then its "
            "last values hold. If the rows are numbered from 1, number them from 0"
        )
        use = "counted from time 0, and repeated" if first + length < horizon else "counted from time 0"
        return Placing(length, (-first % length,), use, [late] if first > 0 else [])
    # A record whose rows are named for the end of their hour begins one row late.
    if settings.start and first - min(spacing, TICKS["hour"]) <= zero and zero + horizon <= first + length:
        return Placing(length, ((zero - first) % length,), "read as dated", [])
    history = _history(first, length, settings.start or DEFAULT_START, horizon)
    if settings.start and first < zero + horizon and zero < first + length:
        history.doubts.append("its dates cover only part of the horizon, so it is read as history, and not as dated")
    return history


def _history(first: int, length: int, start: dt.date, horizon: int) -> Placing:
    """A record of about whole years is made just that, or its hours and seasons would slip as it repeats."""
    day, years = (EPOCH + dt.timedelta(milliseconds=first)).date(), max(round(length / _YEAR), 1)
    whole = _tick(_same_day(day, day.year + years)) - _tick(day) if years > 1 else TICKS["year"]
    doubts, span = [], counted(round(length / DAY, 1), "day")
    if in_years := abs(length - whole) <= _SLACK:
        if whole - length > TICKS["hour"]:
            doubts.append(f"covers {span}, so its last value holds to the end of the year")
        length = whole
    days = (_tick(_same_day(start, each)) - first for each in range(day.year - 1, day.year + years + 2))
    end = length - _SLACK if length > _YEAR / 2 else length
    beginnings = [each % length for each in days if -_SLACK <= each < end]
    if not beginnings:
        doubts.append(f"never comes to {start:%d %B}, the day of time 0, so each replication begins at its first row")
    if not in_years and max(beginnings, default=0) + horizon > length:
        doubts.append(f"covers {span}, and is repeated end to end, so its seasons go astray; give whole years")
    use = f"read as history, with {counted(len(beginnings) or 1, 'year')} to begin in"
    return Placing(length, tuple(beginnings) or (0,), use, doubts)


def _tick(day: dt.date) -> int:
    return (day - EPOCH.date()).days * DAY


def _same_day(day: dt.date, year: int) -> dt.date:
    return dt.date(year, day.month, min(day.day, monthrange(year, day.month)[1]))

"""Where in a series' record each replication begins."""

import datetime as dt
from calendar import monthrange

from ..units import DAY, TICKS
from ..wording import counted
from .model import DEFAULT_START, Settings

EPOCH = dt.datetime(1970, 1, 1)
_YEAR = 365.25 * DAY
_SLACK = 4 * DAY
"""By this much a record may miss a whole number of years, or begin after the day that is wanted."""


def beginnings_of(first: int, length: int, dated: bool, settings: Settings) -> tuple[tuple[int, ...], str, list[str]]:
    """For a record of `length` ticks from the tick `first`: its `Steps.beginnings`, how it is used, and warnings."""
    horizon = round(settings.horizon * settings.ticks)
    if not dated:
        late = (
            f"begins at {counted(first / TICKS['hour'], 'hour')}; before that, the end of the series comes round again"
        )
        use = "counted from time 0" + ", and repeated" * (first + length < horizon)
        return (-first % length,), use, [late] * (first > 0)
    start = settings.start or DEFAULT_START
    zero = _tick(start)
    if settings.start and first <= zero and zero + horizon <= first + length:
        return (zero - first,), "read as dated", []
    year, years = (EPOCH + dt.timedelta(milliseconds=first)).year, max(round(length / _YEAR), 1)
    days = (_tick(_same_day(start, each)) - first for each in range(year - 1, year + years + 2))
    beginnings = [each % length for each in days if -_SLACK <= each < length - _SLACK * (length > _YEAR / 2)]
    doubts = []
    if not beginnings:
        doubts.append(f"never comes to {start:%d %B}, the day of time 0, so each replication begins at its first row")
    if abs(length - years * _YEAR) > _SLACK and max(beginnings, default=0) + horizon > length:
        span = counted(round(length / DAY, 1), "day")
        doubts.append(f"covers {span}, and is repeated end to end, so its seasons go astray; give whole years")
    if settings.start and first < zero + horizon and zero < first + length:
        doubts.append("its dates cover only part of the horizon, so it is read as history, and not as dated")
    use = f"read as history, with {counted(len(beginnings) or 1, 'year')} to begin in"
    return tuple(beginnings) or (0,), use, doubts


def _tick(day: dt.date) -> int:
    return (day - EPOCH.date()).days * DAY


def _same_day(day: dt.date, year: int) -> dt.date:
    return dt.date(year, day.month, min(day.day, monthrange(year, day.month)[1]))

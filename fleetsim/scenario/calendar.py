"""When a crew is on shift and when it is open, and jit arithmetic on that.

A calendar is three rows of equal length: the tick at which each shift starts, the tick at which it ends, and the
ticks worked before it. The last shift is an endless one beyond the horizon. The rows are flattened, and one more
number follows: the shift that was last looked up, from which the next search sets out. No answer depends on it.
"""

import datetime as dt
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from .. import limits
from ..errors import KeyFault
from ..jit import Floats, kernel, shared
from ..units import DAY, TICKS
from .model import DEFAULT_START, Crew, Settings
from .shifts import parse_shift
from .steps import Steps

_ENDLESS = 2.0**61
ALWAYS = np.array([0.0, _ENDLESS, 0.0, 0.0])


def calendar_of(crew: Crew, settings: Settings, replication: int = 1) -> Floats:
    """When it is open: on shift and within its limits, for at least its window. A hired crew must also be there."""
    calms = [each for each in crew.calms if not each.values.all()]
    if not (calms or crew.window):
        return on_shift(crew, settings)
    horizon, window = (round(min(each * settings.ticks, _ENDLESS)) for each in (settings.horizon, crew.window))
    # A stretch that reaches the horizon is as long as it would have been.
    end = horizon + min(window, TICKS["year"]) + 1
    hours = on_shift(crew, replace(settings, horizon=end / settings.ticks))
    if (calendar := all_open([hours, *(_calm(each, end, replication) for each in calms)])) is ALWAYS:
        return ALWAYS
    shifts = shifts_of(calendar)
    shifts = shifts[(shifts[:, 1] - shifts[:, 0] >= window) & (shifts[:, 0] < horizon)].clip(0, horizon)
    return _calendar(np.vstack([shifts, [horizon + 1, _ENDLESS]]))


def _calm(steps: Steps, end: int, replication: int) -> Floats:
    ticks, within = steps.until(end - 1, replication)
    spells = np.column_stack([ticks, np.append(ticks[1:], end)])[within > 0]
    return _calendar(np.vstack([spells, [end + 1, _ENDLESS]]))


def on_shift(crew: Crew, settings: Settings) -> Floats:
    """Raises KeyFault for a shift that cannot be read, or a crew that is never on shift."""
    if crew.shifts is None and not crew.holidays:
        return ALWAYS
    weekly = set()
    for number, text in enumerate(("00:00-24:00",) if crew.shifts is None else crew.shifts, 1):
        try:
            weekly.update(parse_shift(text))
        except ValueError as error:
            raise KeyFault(f"shifts.{number}", str(error)) from None
    horizon, first_day = round(settings.horizon * settings.ticks), settings.start or DEFAULT_START
    if len(weekly) * horizon / (7 * DAY) > limits.SHIFTS:
        raise KeyFault("shifts", f"more than {limits.SHIFTS:,} shifts fall within the horizon; shorten it")
    # Yesterday's night shift may still be on at time 0.
    days = np.setdiff1d(np.arange(-1, horizon // DAY + 1), [(day - first_day).days for day in crew.holidays])
    weekdays = (days + first_day.weekday()) % 7
    spans = [days[weekdays == weekday, None] * DAY + np.array([start, end]) for weekday, start, end in weekly]
    shifts = np.concatenate([*spans, np.empty((0, 2))]).clip(0, horizon)
    shifts = shifts[shifts[:, 0] < shifts[:, 1]]
    if not len(shifts):
        raise KeyFault("shifts", "the crew is never on shift within the horizon; add a shift, or drop a holiday")
    return _calendar(np.vstack([shifts, [horizon + 1, _ENDLESS]]))


def _calendar(shifts: Floats) -> Floats:
    """From a row (start, end) for each shift. Those that meet or overlap become one."""
    shifts = shifts[np.argsort(shifts[:, 0])]
    reach = np.maximum.accumulate(shifts[:, 1])
    opens = np.append(True, shifts[1:, 0] > reach[:-1])
    starts, ends = shifts[opens, 0], reach[np.append(opens[1:], True)]
    return np.concatenate([starts, ends, [0.0], np.cumsum(ends - starts)[:-1], [0.0]])


def shifts_of(calendar: Floats) -> Floats:
    """A row (start, end) for each shift."""
    return calendar[:-1].reshape(3, -1)[:2].T


def all_open(calendars: Iterable[Floats]) -> Floats:
    """When all of them are on shift."""
    limited = [each for each in calendars if each is not ALWAYS]
    if len(limited) < 2:
        return limited[0] if limited else ALWAYS
    shifts = np.vstack([shifts_of(each) for each in limited])
    starts, ends = np.sort(shifts[:, 0]), np.sort(shifts[:, 1])
    # All are on shift from a start until the next end, if by then that many more shifts have started than ended.
    ended = np.searchsorted(ends, starts, side="right")
    full = np.arange(1, len(starts) + 1) - ended == len(limited)
    return _calendar(np.column_stack([starts[full], ends[ended[full]]]))


def any_open(calendars: Sequence[Floats]) -> Floats:
    """When any of them is on shift."""
    if any(each is ALWAYS for each in calendars):
        return ALWAYS
    return _calendar(np.vstack([shifts_of(each) for each in calendars]))


def with_room_for(calendar: Floats, work: int) -> Floats:
    """When that many ticks of work can start and be done within the shift."""
    if calendar is ALWAYS or not work:
        return calendar
    shifts = shifts_of(calendar) - [0, work - 1]
    return _calendar(shifts[shifts[:, 0] < shifts[:, 1]])


def month_edges(start: dt.date, first: int, last: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The ticks that cut a span into calendar months, and the month of each part, with January as 0."""
    zero = np.datetime64(start, "ms")
    low, high = ((zero + np.timedelta64(each, "ms")).astype("datetime64[M]") for each in (first, last - 1))
    months = np.arange(low, high + 2)
    return (months - zero).astype(np.int64).clip(first, last), months[:-1].astype(np.int64) % 12


def for_jit(calendar: Floats) -> Floats:
    """Empty if it is always on shift, which is quicker to tell than to look up."""
    return np.empty(0) if calendar is ALWAYS else calendar


@shared
def _last_at_most(calendar: Floats, row: int, value: int) -> int:
    """The last shift whose entry in `row` is at most `value`, or -1."""
    count, wanted = len(calendar) // 3, float(value)
    low = int(calendar[-1])
    high, reach = low + 1, 1
    while low >= 0 and calendar[row * count + low] > wanted:
        low, high, reach = max(low - reach, -1), low, 2 * reach
    while high < count and calendar[row * count + high] <= wanted:
        low, high, reach = high, min(high + reach, count), 2 * reach
    while high - low > 1:
        middle = (low + high) // 2
        if calendar[row * count + middle] <= wanted:
            low = middle
        else:
            high = middle
    calendar[-1] = max(low, 0)
    return low


@kernel
def worked_by(calendar: Floats, tick: int) -> int:
    """Ticks on shift between time 0 and `tick`."""
    count, shift = len(calendar) // 3, _last_at_most(calendar, 0, tick)
    if shift < 0:
        return 0
    return int(calendar[2 * count + shift] + min(tick, calendar[count + shift]) - calendar[shift])


@kernel
def next_on_shift(calendar: Floats, tick: int) -> int:
    """The first tick from `tick` on at which work can start."""
    return max(tick, int(calendar[_last_at_most(calendar, 1, tick) + 1]))


@kernel
def end_of_shift(calendar: Floats, tick: int) -> int:
    """The end of the shift that is on at `tick`, or else of the next."""
    return int(calendar[len(calendar) // 3 + _last_at_most(calendar, 1, tick) + 1])


@kernel
def worth_by(calendar: Floats, worths: Floats, discount: float, tick: int) -> float:
    """The present value of 1 for each tick on shift from time 0 to `tick`. `worths` is that of `worth_before`."""
    shift = _last_at_most(calendar, 0, tick)
    if shift < 0:
        return 0.0
    start, end = calendar[shift], min(tick, calendar[len(calendar) // 3 + shift])
    return float(worths[shift] - math.exp(-discount * start) * math.expm1(-discount * (end - start)) / discount)


def worth_before(calendar: Floats, discount: float) -> Floats:
    """For each shift, the present value of 1 for each tick on shift before it."""
    starts, ends = shifts_of(calendar)[:-1].T
    return np.append(0.0, np.cumsum(-np.exp(-discount * starts) * np.expm1(-discount * (ends - starts)) / discount))


@kernel
def finish(calendar: Floats, tick: int, work: int) -> int:
    """When `work` ticks of work that start at `tick` are done."""
    if work == 0:
        return tick
    target = worked_by(calendar, tick) + work
    shift = _last_at_most(calendar, 2, target - 1)
    return int(calendar[shift]) + target - int(calendar[2 * (len(calendar) // 3) + shift])

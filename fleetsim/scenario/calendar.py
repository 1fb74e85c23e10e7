"""When a crew is on shift, and jit arithmetic on that.

A calendar is three rows of equal length: the tick at which each shift starts, the tick at which it ends, and the
ticks worked before it. It is flattened, and ends with an endless shift beyond the horizon.
"""

import numpy as np

from .. import limits
from ..errors import KeyFault
from ..jit import Floats, kernel, shared
from ..units import DAY
from .model import DEFAULT_START, Crew, Settings
from .shifts import parse_shift

_ENDLESS = 2.0**61
ALWAYS = np.array([0.0, _ENDLESS, 0.0])


def calendar_of(crew: Crew, settings: Settings) -> Floats:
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
    shifts = np.vstack([shifts[np.argsort(shifts[:, 0])], [horizon + 1, _ENDLESS]])
    reach = np.maximum.accumulate(shifts[:, 1])
    opens = np.append(True, shifts[1:, 0] > reach[:-1])
    starts, ends = shifts[opens, 0], reach[np.append(opens[1:], True)]
    return np.concatenate([starts, ends, [0.0], np.cumsum(ends - starts)[:-1]])


@shared
def _last_at_most(calendar: Floats, row: int, value: int) -> int:
    """The last shift whose entry in `row` is at most `value`, or -1."""
    count = len(calendar) // 3
    low, high = 0, count
    while low < high:
        middle = (low + high) // 2
        if calendar[row * count + middle] <= value:
            low = middle + 1
        else:
            high = middle
    return low - 1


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
def finish(calendar: Floats, tick: int, work: int) -> int:
    """When `work` ticks of work that start at `tick` are done."""
    if work == 0:
        return tick
    target = worked_by(calendar, tick) + work
    shift = _last_at_most(calendar, 2, target - 1)
    return int(calendar[shift]) + target - int(calendar[2 * (len(calendar) // 3) + shift])

"""Calendar slots: a first time and then one each interval, which may be staggered over the assets or kept to dates."""

import datetime as dt
import math
from calendar import monthrange
from dataclasses import dataclass, field
from itertools import count

from .jit import Floats, pack, shared
from .keys import DERIVED, When

_FIRST, _PERIOD, _STAGGER, _DATES = range(4)


@dataclass(frozen=True, kw_only=True)
class Slotted:
    """A table with an `interval`. The scenario's reader turns a `first` that is a date into a time."""

    first: When | None = None
    """The time or date of the first slot; one interval if left out. From a date, whole months keep its day."""
    stagger: bool = False
    """Spread the work: asset i of n starts after i/n of the interval, or (i - 1)/n of it after `first`."""

    dates: tuple[float, ...] = field(default=(), metadata=DERIVED, repr=False)
    """The times of all the slots, where they keep a day of the month."""

    def slots(self, period: float) -> Floats:
        """The parameters of `first_slot` and `slot_after`."""
        if isinstance(self.first, dt.date):
            raise ValueError("first is a date, which only a scenario's own tables can turn into a time; give a time")
        return pack(math.nan if self.first is None else self.first, period, self.stagger, *self.dates)


def monthly(first: dt.date, months: int, start: dt.date, days: float) -> list[int]:
    """In days from `start`, the slots within `days` of it. In a month that is too short, a slot is on its last day."""
    slots: list[int] = []
    for step in count(0, months):
        year, month = divmod(12 * first.year + first.month - 1 + step, 12)
        if year > dt.MAXYEAR or (slots and slots[-1] > days):
            break
        slots.append((dt.date(year, month + 1, min(first.day, monthrange(year, month + 1)[1])) - start).days)
    return slots


@shared
def next_slot(time: float, tick: float, first: float, interval: float) -> float:
    """The first of `first`, `first` + `interval`, ... that is still ahead."""
    # A slot is met on the nearest tick, which may lie just before it.
    return first + interval * max(math.floor((time + 0.75 * tick - first) / interval) + 1.0, 0.0)


@shared
def first_slot(slots: Floats, number: int, count: int) -> float:
    """For asset `number` of `count`."""
    if math.isnan(slots[_FIRST]):
        return float(slots[_PERIOD] * number / count if slots[_STAGGER] else slots[_PERIOD])
    return float(slots[_FIRST] + slots[_STAGGER] * slots[_PERIOD] * (number - 1) / count)


@shared
def slot_after(slots: Floats, time: float, tick: float, number: int, count: int) -> float:
    """The first slot of asset `number` of `count` that is still ahead. For one at time 0, ask from a tick before."""
    first = first_slot(slots, number, count)
    if len(slots) == _DATES:
        return next_slot(time, tick, first, slots[_PERIOD])
    delay = first - slots[_FIRST]
    low, high = _DATES, len(slots)
    while low < high:
        middle = (low + high) // 2
        if slots[middle] + delay <= time + 0.75 * tick:
            low = middle + 1
        else:
            high = middle
    return float(slots[low] + delay) if low < len(slots) else math.inf

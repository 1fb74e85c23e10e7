"""Checks on the orders of policies and planners, which may be anybody's code."""

import math
from numbers import Real
from typing import Any

from ..laws.shares import RandomShare
from ..policy import Order
from ..rules.layout import Layout
from ..rules.ticks import NEVER, to_ticks

_PLANNED = ("inspect", "repair", "replace", None)
_WHOLE = ("inspect", "replace")
_NUMBERS = (float, int, Real)
"""The first two are far quicker to tell."""


def is_number(value: Any) -> bool:
    return isinstance(value, _NUMBERS) and not math.isnan(value)


def due_tick(order: Order, layout: Layout, job: int, now: int) -> int:
    """The tick at which an order is due by the calendar. Raises RunError if the order is not sound."""
    if not isinstance(order, Order) or order.task not in _PLANNED:
        raise layout.error(job, now, f"it answered {order!r}; answer with an Order to inspect, repair or replace")
    task, time, age, virtual_age, keep, kijima, _, opportunity = order
    # The commonest order is a job at a plain time, which needs no more checks.
    plain = task in _WHOLE and age is virtual_age is opportunity is None
    if plain and type(time) is float and now <= (rounded_up := time * layout.ticks + 0.5) < NEVER:
        return int(rounded_up)
    for value in (time, age, virtual_age, opportunity):
        if value is not None and not is_number(value):
            raise layout.error(job, now, f"it ordered work at {value!r}; give times and ages as numbers")
    if task == "repair" and not (
        (isinstance(keep, RandomShare) or (isinstance(keep, Real) and 0 <= keep <= 1)) and kijima in (1, 2)
    ):
        problem = f"it ordered keep {keep!r} and kijima {kijima!r}; keep is from 0 to 1, and kijima 1 or 2"
        raise layout.error(job, now, problem)
    if task is None:
        return NEVER
    if time is None:
        return now if age is None and virtual_age is None and opportunity is None else NEVER
    if (tick := to_ticks(float(time) * layout.ticks)) < now:
        raise layout.too_early(job, now, float(time))
    return tick

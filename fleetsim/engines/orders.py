"""Checks on the orders of policies and planners, which may be anybody's code."""

import math
from numbers import Real
from typing import Any

from ..laws.shares import RandomShare
from ..policy import Order
from ..rules.layout import Layout
from ..rules.ticks import NEVER, to_ticks

_PLANNED = ("inspect", "repair", "replace", None)
_NUMBERS = (float, int, Real)
"""The first two are far quicker to tell."""


def is_number(value: Any) -> bool:
    return isinstance(value, _NUMBERS) and not math.isnan(value)


def due_tick(order: Order, layout: Layout, job: int, now: int) -> int:
    """The tick at which an order is due by the calendar. Raises RunError if the order is not sound."""
    if not isinstance(order, Order) or order.task not in _PLANNED:
        raise layout.error(job, now, f"it answered {order!r}; answer with an Order to inspect, repair or replace")
    for value in (order.at_time, order.at_age, order.at_virtual_age, order.opportunity):
        if value is not None and not is_number(value):
            raise layout.error(job, now, f"it ordered work at {value!r}; give times and ages as numbers")
    keep = order.keep
    if order.task == "repair" and not (
        (isinstance(keep, RandomShare) or (isinstance(keep, Real) and 0 <= keep <= 1)) and order.kijima in (1, 2)
    ):
        problem = f"it ordered keep {keep!r} and kijima {order.kijima!r}; keep is from 0 to 1, and kijima 1 or 2"
        raise layout.error(job, now, problem)
    if order.task is None:
        return NEVER
    if order.at_time is None:
        return now if order.at_age is None and order.at_virtual_age is None and order.opportunity is None else NEVER
    if (tick := to_ticks(float(order.at_time) * layout.ticks)) < now:
        raise layout.too_early(job, now, float(order.at_time))
    return tick

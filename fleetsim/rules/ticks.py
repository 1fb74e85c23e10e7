"""Time (rule 9). The clock counts whole milliseconds, called ticks, so that "the same instant" is exact."""

import math

from ..jit import shared

NEVER = 2**58
"""A tick beyond any horizon. Sums of a few still fit in 64 bits."""

GRANTS, FAILURES, ENDS, ARRIVALS, PLANS, DUES, SHELVES, CREWS = range(8)
"""The phases of an instant, in order. Within a phase, jobs act in the order of their numbers.

A grant is a job going on with what a shelf or a crew has just given it, so it comes before anything else.
"""
PHASES = 8


@shared
def to_ticks(ticks: float) -> int:
    """The nearest whole tick."""
    if abs(ticks) > NEVER:
        return NEVER if ticks > 0 else -NEVER
    return math.floor(ticks + 0.5)

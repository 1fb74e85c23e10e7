"""Time (rule 9). The clock counts whole milliseconds, called ticks, so that "the same instant" is exact."""

import math

from ..jit import shared

NEVER = 2**58
"""A tick beyond any horizon. Sums of a few still fit in 64 bits."""

# The phases of an instant, in order. Within a phase, jobs act in the order of their numbers.
GRANTS = 0  # A job goes on with what a shelf or a crew has just given it, before anything else.
FAILURES = 1
ENDS = 2  # Work ends, pauses or resumes, and policies decide.
ARRIVALS = 3  # What `arrivals` lists: spares are delivered, demand changes, and so on.
PLANS = 4  # Planners decide.
DUES = 5  # Jobs fall due, and travel ends.
SHELVES = 6  # Shelves serve their claims.
CREWS = 7  # Crews choose.
PHASES = 8


@shared
def to_ticks(ticks: float) -> int:
    """The nearest whole tick."""
    if abs(ticks) > NEVER:
        return NEVER if ticks > 0 else -NEVER
    return math.floor(ticks + 0.5)

"""The arithmetic of the rules of the world, written once as jit code for both engines."""

import math

import numpy as np

from ..component import CostRule
from ..jit import Floats, shared
from ..laws.kernel import kept, kept_grade
from ..streams import FALSE_ALARM, MISS, NOISE, fold, normal, uniform

NEVER = 2**58
"""A tick beyond any horizon. Sums of a few still fit in 64 bits."""
_NEVER = float(NEVER)

# The order of things at one instant. A grant hands a job what a shelf or a crew has just given it.
GRANTS, FAILURES, ENDS, ARRIVALS, PLANS, DUES, SHELVES, CREWS = range(8)

IDLE, WANTS_SPARE, QUEUED, TRAVELLING, WORKING = range(5)
READS_FAILURE, READS_GRADE, READS_WEAR = range(3)
READS = {"failure": READS_FAILURE, "grade": READS_GRADE, "wear": READS_WEAR}
TRAVEL = 4
"""Travel takes the place of a fifth task among a component's streams of durations."""

BURST = 2000
"""A component whose jobs follow each other this often with no time between them will never stop."""


@shared
def to_ticks(ticks: float) -> int:
    return NEVER if ticks > _NEVER else -NEVER if ticks < -_NEVER else math.floor(ticks + 0.5)


@shared
def queue_class(task: int, priority: int) -> int:
    """Lower is served first: corrective work, then repairs and replacements, then inspections; then priority."""
    return (0 if task == 3 else 2 if task == 0 else 1) * 4_000_000 - priority


def cost_parameters(cost: float | CostRule) -> Floats:
    if isinstance(cost, CostRule):
        return np.array([cost.fixed, cost.per_unit, cost.power, *(cost.by_grade or ())], dtype=np.float64)
    return np.array([cost, 0.0, 1.0])


@shared
def job_cost(p: Floats, grade: float, removed: float) -> float:
    """A failed component is charged as the worst working grade."""
    if len(p) > 3:
        return float(p[min(2 + int(grade), len(p) - 1)])
    return float(p[0] + p[1] * math.pow(max(removed, 0.0), p[2]))


@shared
def inspection(
    key: int, number: int, reads: int, failed: bool, true: float, last: float, errors: tuple[float, float, float]
) -> tuple[bool, bool, float]:
    """Rule 6. Returns whether a failure was found, whether a false alarm was raised, and the reading."""
    sensitivity, false_alarm, noise = errors
    if failed or (reads == READS_GRADE and true > 1):
        if sensitivity < 1 and uniform(fold(key, MISS), number) >= sensitivity:
            return False, False, last if reads == READS_WEAR else 1.0
        return failed, False, true
    alarm = false_alarm > 0 and uniform(fold(key, FALSE_ALARM), number) < false_alarm
    return False, alarm, true + noise * normal(fold(key, NOISE), number) if noise > 0 else true


@shared
def changes_nothing(keep: float, failed: bool) -> bool:
    """A repair that keeps all of a working component leaves even its luck as it was."""
    return keep == 1 and not failed


@shared
def visible_age_left(visible: float, true_before: float, true_after: float, keep: float) -> float:
    """The visible virtual age runs on during a hidden failure, so a repair scales it as it scaled the true one."""
    return visible * (true_after / true_before if true_before > 0 else keep)


@shared
def reading_left(reads: int, failed: bool, true: float, last: float, base: float, keep: float, kijima: int) -> float:
    """What the operator takes a repair to have left: the last reading, scaled; after a failure, the true one."""
    if reads == READS_FAILURE or failed:
        return 1.0 if reads == READS_FAILURE else true
    return kept_grade(last, base, keep, kijima) if reads == READS_GRADE else kept(last, base, keep, kijima)

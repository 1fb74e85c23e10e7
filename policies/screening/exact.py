"""The expected cost of screening, by matrix exponentials; and of proof tests, by summing over the tests."""

import math
from typing import Any, NamedTuple

import numpy as np

from fleetsim import Component
from fleetsim.formula import Figures
from fleetsim.jit import Floats
from fleetsim.laws.grades import GradeLaw
from fleetsim.laws.kernel import kept_grade
from fleetsim.laws.lifetime import Lifetime

from ..assumptions import (
    assume,
    assume_instant,
    assume_long_run,
    assume_renewal_at_failure,
    downtime,
    duration,
    hazard_of,
    price,
)

_MOST_INSPECTIONS = 3_000_000
TIME, COST, DOWNTIME, FAILURES = range(4)


class Screening(NamedTuple):
    first: float
    interval: float
    threshold: float
    keep: Any


def evaluate(policy: Screening, component: Component, span: float | None) -> Figures:
    assume_instant(component, "inspect")
    assume_renewal_at_failure(component)
    assume(policy.first > 0, "the first inspection comes some time after a renewal")
    assume(isinstance(component.law, GradeLaw | Lifetime), "the law has grades, or is a lifetime law")
    if isinstance(component.law, GradeLaw):
        return _screening(policy, component, component.law, span)
    assume_long_run(span)
    return _proof_tests(policy, component)


def _screening(policy: Screening, component: Component, law: GradeLaw, span: float | None) -> Figures:
    """A row of chances over the grades is carried from one inspection to the next, until the life has ended."""
    first, interval = policy.first, policy.interval
    if step := getattr(law, "step", None):
        steps = np.array([first, interval]) * component.usage / step
        assume(np.allclose(steps, steps.round(), rtol=0, atol=1e-9), "inspections fall on the law's steps")
    goes_on, charged = _inspection(policy, component, law, span)

    def leg(time: float, inspected: bool = True) -> tuple[Floats, Floats]:
        moved, gained = _running(component, law, time)
        return (moved @ goes_on, gained + moved @ charged) if inspected else (moved, gained)

    (first_moves, first_gains), (moves, gains) = leg(first), leg(interval)
    if span is None:
        reached = np.linalg.matrix_power(np.eye(len(moves)) + moves, len(moves)).T @ first_moves[0] > 0
        moves, gains, start = moves[np.ix_(reached, reached)], gains[reached], first_moves[0, reached]
        assume(not len(moves) or np.abs(np.linalg.eigvals(moves)).max() < 1 - 1e-12, "every life ends in a renewal")
        return Figures(*(first_gains[0] + start @ np.linalg.solve(np.eye(len(moves)) - moves, gains)).tolist())
    assume_instant(component, "replace", "corrective")
    # Work due at the horizon does not start.
    count = max(math.ceil((span - first) / interval - 1e-12), 0)
    if count == 0:
        return Figures(*leg(span, inspected=False)[1][0].tolist())
    both = np.linalg.matrix_power(np.block([[moves, gains], [np.zeros((4, len(moves))), np.eye(4)]]), count - 1)
    state = np.append(first_moves[0], first_gains[0]) @ both
    last = leg(span - first - (count - 1) * interval, inspected=False)[1]
    return Figures(*(state[-4:] + state[:-4] @ last).tolist())


def _running(component: Component, law: GradeLaw, time: float) -> tuple[Floats, Floats]:
    """Where each state is after `time`, and what it gains meanwhile. An evident failure ends the life."""
    moved, spent = law.evolve(time * component.usage)
    moved, spent = moved.copy(), spent / component.usage
    gained = np.zeros((len(moved), 4))
    gained[:-1, FAILURES] = moved[:-1, -1]
    gained[:, COST] = gained[:, FAILURES] * component.failure_cost
    if component.failure == "hidden":
        gained[:, TIME], gained[:, DOWNTIME] = time, spent[:, -1]
    else:
        gained[:, TIME] = spent[:, :-1].sum(axis=1)
        gained += gained[:, [FAILURES]] * _job(component, "corrective", law.grades)
        moved[:, -1] = 0
    return moved, gained


def _job(component: Component, task: str, grade: int) -> Floats:
    return np.array([duration(component, task), price(component, task, grade), downtime(component, task), 0.0])


def _inspection(policy: Screening, component: Component, law: GradeLaw, span: float | None) -> tuple[Floats, Floats]:
    """The state in which each state goes on after an inspection and its work, and what those add."""
    errors, size, threshold = component.inspect, law.grades + 1, policy.threshold
    keep = policy.keep
    assume(keep is None or isinstance(keep, float), "keep is a number, not a distribution")
    assume(threshold > 1, "the threshold is above grade 1")
    assume(span is None or keep != 0, "a repair with keep = 0 is not used where assets have lives")
    if keep:
        assume_instant(component, "repair")
    goes_on, charged = np.eye(size), np.zeros((size, 4))
    charged[:, COST] = [price(component, "inspect", grade) for grade in range(1, size + 1)]
    charged[0, COST] += errors.false_alarm * errors.false_alarm_cost
    for grade in range(2, size + 1):
        if grade >= threshold or grade == size:
            task = "corrective" if grade == size else "replace" if keep is None else "repair"
            goes_on[grade - 1, grade - 1] -= errors.sensitivity
            charged[grade - 1] += errors.sensitivity * _job(component, task, grade)
            if task == "repair" and keep:
                goes_on[grade - 1, int(kept_grade(grade, 1, keep, 2)) - 1] += errors.sensitivity
    return goes_on, charged


def _proof_tests(policy: Screening, component: Component) -> Figures:
    law: Any = component.law
    errors, usage = component.inspect, component.usage
    hidden = component.failure == "hidden"
    assume(errors.sensitivity > 0 or not hidden, "a test can find a failure (sensitivity above 0)")
    count = law.distribution().isf(1e-13) / usage / policy.interval + 2
    assume(count < _MOST_INSPECTIONS, f"a life holds fewer than {_MOST_INSPECTIONS:,} inspections")
    times = policy.first + policy.interval * np.arange(int(count))
    working = np.exp(-hazard_of(component)(times * usage))
    up = end = law.mean_life() / usage
    tests = working.sum()
    if hidden:
        # A failure is there to be found from the first test after it, and takes 1 / sensitivity tests on average.
        end = -np.diff(working, prepend=1) @ times + policy.interval * (1 / errors.sensitivity - 1)
        tests += 1 / errors.sensitivity
    cost = tests * price(component, "inspect") + working.sum() * errors.false_alarm * errors.false_alarm_cost
    cost += component.failure_cost + price(component, "corrective")
    repair = duration(component, "corrective")
    return Figures(float(end + repair), float(cost), float(end - up + repair), 1.0)

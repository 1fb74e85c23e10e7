"""The assumptions that exact evaluators share, each refused by name, and the quantities they all need."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from fleetsim import Component
from fleetsim.component import CostRule
from fleetsim.formula import NotExact
from fleetsim.laws.variate import mean_of
from fleetsim.rules.costs import cost_parameters, job_cost


def assume(holds: object, assumption: str) -> None:
    if not holds:
        raise NotExact(f"the formula assumes that {assumption}")


def duration(component: Component, task: str) -> float:
    return mean_of(getattr(component, task).duration)


def downtime(component: Component, task: str) -> float:
    return duration(component, task) if task == "corrective" or getattr(component, task).stops else 0.0


def assume_instant(component: Component, *tasks: str) -> None:
    for task in tasks:
        assume(duration(component, task) == 0, f"{task} jobs take no time")


def assume_renewal_at_failure(component: Component) -> None:
    assume(component.corrective.keep == 0, "corrective work renews the component (keep = 0)")


def assume_long_run(span: float | None) -> None:
    assume(span is None, "assets stay in the fleet (no lives)")


def price(component: Component, task: str, grade: float | None = None, removed: float | None = None) -> float:
    """All that a job costs, where the evaluator knows the `grade` or the amount `removed` if the cost needs it."""
    cost = getattr(component, task).cost
    if isinstance(cost, CostRule):
        if task == "corrective" and cost.by_grade:
            grade = len(cost.by_grade)
        assume(grade is not None or not cost.by_grade, f"the {task} cost does not depend on the grade")
        known = removed is not None or not cost.per_unit or task == "inspect"
        assume(known, f"the {task} cost does not depend on the amount removed")
    occasion = 0.0 if task == "inspect" else component.occasion_cost
    return job_cost(cost_parameters(cost), grade or 1.0, removed or 0.0) + occasion


def hazard_of(component: Component) -> Callable[[Any], Any]:
    assume(hasattr(component.law, "hazard_by"), "the law is a lifetime law or has grades")
    return component.law.hazard_by  # type: ignore[attr-defined,no-any-return]


def time_alive(component: Component, start: float, end: float) -> float:
    """The mean running time between two virtual ages, for a component that works at the first."""
    from scipy.integrate import quad

    law: Any = component.law
    if hasattr(law, "evolve"):
        return float(law.evolve(end)[1][0, :-1].sum())
    hazard, distribution = hazard_of(component), law.distribution()
    base = float(hazard(start))
    # Quadrature is told where the survival falls, so that it cannot step over a sharp fall.
    with np.errstate(all="ignore"):
        marks = distribution.isf(np.exp(-base - np.array([1e-9, 1e-3, 0.1, 1, 3, 10, 20, 40])))
    ends = [start, *(mark for mark in marks if start < mark < end), end]
    pieces = pairwise(ends)
    return sum(quad(lambda age: math.exp(base - hazard(age)), *piece, full_output=True)[0] for piece in pieces)

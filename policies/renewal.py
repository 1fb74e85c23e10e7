"""Exact figures for running to failure and for replacement by age, by the renewal-reward theorem."""

import math
from typing import Any

from fleetsim import Component
from fleetsim.formula import Figures

from .assumptions import (
    assume,
    assume_instant,
    assume_renewal_at_failure,
    downtime,
    duration,
    hazard_of,
    price,
    time_alive,
)


def to_failure(component: Component, span: float | None) -> Figures:
    assume(component.failure == "evident", "failures are evident, since nothing would find a hidden one")
    assume_renewal_at_failure(component)
    if span is not None:
        return by_age(component, math.inf, span)
    law: Any = component.law
    life = law.mean_life() if hasattr(law, "mean_life") else None
    assume(life is not None and math.isfinite(life), "the law's mean life is finite and has a formula")
    repair = duration(component, "corrective")
    cost = component.failure_cost + price(component, "corrective")
    return Figures((life or 0.0) / component.usage + repair, cost, repair, 1.0)


def by_age(component: Component, age: float, span: float | None) -> Figures:
    """One cycle: it ends at `age` or at an evident failure. A hidden failure waits for the replacement."""
    assume_renewal_at_failure(component)
    replaced = span is None or age < span * component.usage
    if span is not None:
        assume_instant(component, "replace", "corrective")
        age = min(age, span * component.usage)
    law: Any = component.law
    failure = -math.expm1(-float(hazard_of(component)(age)))
    up = time_alive(component, 0.0, age) / component.usage
    hidden = age / component.usage - up if component.failure == "hidden" else 0.0
    cost = failure * component.failure_cost
    if replaced or component.failure == "evident":
        cost += failure * price(component, "corrective")
    if replaced and hasattr(law, "evolve"):
        chances = law.evolve(age)[0][0, :-1]
        cost += sum(chance * price(component, "replace", grade, age) for grade, chance in enumerate(chances, 1))
    elif replaced:
        cost += (1 - failure) * price(component, "replace", removed=age)
    work = failure * duration(component, "corrective") + (1 - failure) * duration(component, "replace")
    stopped = failure * downtime(component, "corrective") + (1 - failure) * downtime(component, "replace")
    return Figures(up + hidden + work, cost, hidden + stopped, failure)

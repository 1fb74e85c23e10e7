"""Exact figures for Kijima II repairs: the stabilised intensity, the renewal-reward rate, and one life's law."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq

from fleetsim import Component
from fleetsim.formula import Figures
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
    time_alive,
)

_MOST_REPAIRS = 1_000_000


def evaluate(
    component: Component, span: float | None, *, age: float, interval: float, keep: Any, kijima: int
) -> Figures:
    """One of `age` and `interval` is 0."""
    assume(isinstance(component.law, Lifetime), "the law is a lifetime law")
    assume(component.failure == "evident", "failures are evident")
    assume(kijima == 2, "repairs are Kijima II")
    assume(isinstance(keep, float), "keep is a number, not a distribution")
    if component.corrective.keep == 1:
        assume_long_run(span)
        assume(keep < 1, "keep is below 1, so that the virtual age settles")
        if interval:
            assume_instant(component, "repair", "corrective")
        return _stabilised(component, age or interval * component.usage / (1 - keep), keep)
    assume(age, "repairs on the calendar go with minimal repair at failure (corrective keep = 1)")
    assume_renewal_at_failure(component)
    return _renewing(component, age, keep) if span is None else _one_life(component, age, keep, span)


def _stabilised(component: Component, age: float, keep: float) -> Figures:
    """Section 2.2: the virtual age swings between keep × age and age, and failures leave it as it is."""
    failures = float(np.diff(hazard_of(component)([keep * age, age]))[0])
    assume(math.isfinite(failures), "the component can reach the virtual age at which it is repaired")
    repairing = failures * duration(component, "corrective")
    cost = price(component, "repair", removed=age * (1 - keep))
    cost += failures * (component.failure_cost + price(component, "corrective", removed=0.0))
    time = age * (1 - keep) / component.usage + duration(component, "repair") + repairing
    return Figures(time, cost, downtime(component, "repair") + repairing, failures)


def _renewing(component: Component, age: float, keep: float) -> Figures:
    """Section 4.1: a geometric number of repairs, then a failure that renews."""
    left, reached = hazard_of(component)([keep * age, age]).tolist()
    assume(reached > left, "the component can fail between two repairs")
    repairs = math.exp(-reached) / -math.expm1(left - reached) if math.isfinite(reached) else 0.0
    up = time_alive(component, 0.0, age)
    if repairs:
        up += repairs * time_alive(component, keep * age, age)
    cost = repairs * price(component, "repair", removed=age * (1 - keep))
    cost += component.failure_cost + price(component, "corrective")
    renewing = duration(component, "corrective")
    time = up / component.usage + repairs * duration(component, "repair") + renewing
    return Figures(time, cost, repairs * downtime(component, "repair") + renewing, 1.0)


def _one_life(component: Component, age: float, keep: float, span: float) -> Figures:
    """The life is cut into stretches: up to the first repair, between each two, and up to the horizon."""
    assume_instant(component, "repair", "corrective")
    hazard, usage, gap = hazard_of(component), component.usage, age * (1 - keep)
    left, reached = hazard([keep * age, age]).tolist()
    assume(math.isfinite(reached), "the component can reach the virtual age at which it is repaired")
    end = span * usage
    count = max(math.ceil((end - age) / gap - 1e-12), 0)
    count = min(count, math.ceil(40 / max(reached - left, 1e-300)) + 1)
    assume(count <= _MOST_REPAIRS, f"a life holds at most {_MOST_REPAIRS:,} repairs")
    done = np.arange(count + 1)
    starts, bases = np.where(done, age + (done - 1) * gap, 0), np.where(done, keep * age, 0)
    lengths = np.minimum(np.where(done, gap, age), end - starts)
    begun = np.where(done, np.exp(-reached - (done - 1).clip(0) * (reached - left)), 1.0)

    def ended(within: Any) -> Any:
        return begun * -np.expm1(np.where(done, left, 0) - hazard(bases + np.clip(within, 0, lengths)))

    repair, failure = price(component, "repair", removed=gap), component.failure_cost + price(component, "corrective")
    failures = float(ended(math.inf).sum())
    alive = {
        (base, length): time_alive(component, base, base + length)
        for base, length in {*zip(bases, lengths, strict=True)}
    }
    time = float(begun @ [alive[each] for each in zip(bases, lengths, strict=True)]) / usage
    figures = Figures(time, float(begun[1:].sum()) * repair + failures * failure, 0.0, failures)
    if failures < 1 - 1e-7 or not failure:
        return figures
    costs = (failure + done * repair) * usage

    def below(ratio: float) -> float:
        return float(ended(ratio * costs - starts).sum())

    def mean_at(share: float) -> float:
        """The mean of the ratio, as the integral of each stretch's survival over a share of its length."""
        return float(((ended(math.inf) - ended(share * lengths)) * lengths / costs).sum())

    top = float(((starts + lengths) / costs).max())
    ratios = {"mean": float(ended(math.inf) @ (starts / costs)) + quad(mean_at, 0, 1, full_output=True)[0]}
    for name, level in (("p10", 0.1), ("p50", 0.5), ("p90", 0.9)):
        ratios[name] = brentq(lambda ratio, level=level: below(ratio) - level, 0, top, xtol=1e-12 * top)
    return replace(figures, uptime_per_cost=ratios)

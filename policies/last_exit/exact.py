"""The long-run cost of the last-exit rule where each inspection restarts the process.

The paper's equations (2) and (4), with the exact density of paths that have not failed, by Nyström's method.
"""

from typing import Any, NamedTuple

import numpy as np

from fleetsim import Component
from fleetsim.formula import Figures
from fleetsim.jit import Floats
from fleetsim.laws import Bessel
from fleetsim.laws.bessel_formulas import first_hit, killed_density

from ..assumptions import assume, assume_instant, assume_long_run, assume_renewal_at_failure, price
from ..intervals import REACH, interval_at
from ..markov import steady_state

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)
_PANELS = 24


class Rule(NamedTuple):
    intervals: Floats
    switches: tuple[float, ...]
    keep: Any


def evaluate(policy: Rule, component: Component, span: float | None) -> Figures:
    law: Any = component.law
    assume(isinstance(law, Bessel) and law.inspection_restarts, 'the law is bessel with memory = "last_interval"')
    assume(isinstance(law.limit, float), "the limit is a number, not a law")
    assume(isinstance(policy.keep, float), "keep is a number, not a distribution")
    assume(component.failure == "evident", "failures are evident")
    assume(not component.inspect.noise, "readings have no noise")
    assume_long_run(span)
    assume_instant(component, "inspect", "repair", "corrective")
    assume_renewal_at_failure(component)
    coarse, fine = (_rates(policy, component, panels) for panels in (_PANELS, 2 * _PANELS))
    # The density has a kink where it is killed, so the error falls as the square of a panel's width.
    cost, failures = ((4 * fine - coarse) / 3).clip(0).tolist()
    return Figures(1.0, cost, 0.0, failures)


def _rates(policy: Rule, component: Component, panels: int) -> Floats:
    """The cost and the failures for each unit of time."""
    law: Any = component.law
    limit, errors = law.limit, component.inspect
    marks = [mark for mark in (*policy.switches, policy.intervals[REACH]) if 0 < mark < limit]
    edges = np.union1d(np.linspace(0, limit, panels + 1), marks)
    halves = np.diff(edges)[:, None] / 2
    readings, weights = (edges[:-1, None] + halves * (1 + _NODES)).ravel(), (halves * _WEIGHTS).ravel()
    repaired = np.searchsorted(policy.switches, readings, side="right") % 2 == 1
    # The chain's states are the new component, then the reading left after the decision at each node.
    left = np.append(0.0, np.where(repaired, readings * policy.keep, readings))
    times = np.array([interval_at(policy.intervals, each) for each in left]) * component.usage
    fails, lasts, moves = np.empty(len(left)), np.empty(len(left)), np.empty((len(left), len(readings)))
    for time in np.unique(times):
        rows = times == time
        scaled = law.dimensions, law.drift / law.sigma, (limit - left[rows]) / law.sigma
        fails[rows], lasts[rows] = first_hit(*scaled, time)
        moves[rows] = killed_density(*scaled, readings / law.sigma, time) * weights / law.sigma
    found = moves.sum(axis=1)
    moves *= ((1 - fails) / found.clip(1e-300))[:, None]
    moves = np.column_stack([1 - moves.sum(axis=1), moves])

    repair = [price(component, "repair", removed=removed) for removed in readings - left[1:]]
    inspect = price(component, "inspect") + errors.false_alarm * errors.false_alarm_cost
    costs = moves[:, 1:] @ (inspect + repaired * repair)
    costs += fails * (component.failure_cost + price(component, "corrective", removed=limit))
    steady = steady_state(moves)
    assume(steady @ np.abs(found + fails - 1) < 2e-3, "one interval's wear is spread widely enough for the quadrature")
    return np.asarray(np.array([steady @ costs, steady @ fails]) * component.usage / (steady @ lasts))

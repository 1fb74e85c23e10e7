"""Policy iteration for the semi-Markov decision process on the grid of wear × environment."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from fleetsim import Component
from fleetsim.formula import Figures
from fleetsim.jit import Floats

from ..assumptions import assume, assume_long_run, assume_renewal_at_failure, downtime
from ..covariates.grid import Grid, after_waiting, assume_textbook, cells_for, grid_of, long_run, prices, refined

_LONGEST_WAIT, _ITERATIONS = 2000, 60
_TABLES = ("replaces", "waits", "unseen")


@dataclass(frozen=True)
class Rule:
    """Each table has a row for each state of the environment and a column for each working cell."""

    step: float
    readings: Floats
    tops: Floats
    replaces: Any
    """Whether to replace on this reading."""
    waits: Any
    """Otherwise, the steps until the next job."""
    unseen: Any
    """Whether that job is a replacement, and not an inspection."""


def _chain(component: Component, grid: Grid, rule: Rule, inspect: Floats, renew: Floats) -> tuple[Floats, Floats]:
    """The moves and gains from each (z, cell) at which a wait begins, to the next such."""
    ends, broke, gains = after_waiting(component, grid, rule.waits)
    booked = rule.unseen.ravel()
    renewed = ends * (booked[:, None, None] | np.pad(rule.replaces, ((0, 0), (0, 1)), constant_values=True))
    gains[:, 1] += ~booked * (ends.sum(axis=1) @ inspect) + renewed.sum(axis=1) @ renew
    gains[:, 1] += broke.sum(axis=1) * (renew[-1] - prices(component, grid)[1][-1])
    moves = (ends - renewed)[:, :, :-1]
    moves[:, :, 0] += renewed.sum(axis=2) + broke
    return moves.reshape(len(moves), -1), gains


def _improved(
    component: Component,
    grid: Grid,
    values: Floats,
    rate: float,
    costs: tuple[Floats, Floats],
    longest: int,
    unseen: bool,
) -> Rule:
    """The best choices when `values` is the cost to go, less `rate` for each unit of time."""
    (inspect, renew), hidden = costs, component.failure == "hidden"
    renewing = renew + values[:, [0]]
    seen = np.minimum(renewing, np.pad(values, ((0, 0), (0, 1)), constant_values=np.inf))
    options = np.stack([inspect + seen, renewing][: 1 + unseen], axis=-1)
    fails = np.append(grid.wear[:, :-1, -1], np.zeros((len(values), 1)), axis=1)
    running = (
        fails * component.failure_cost - rate * grid.step + grid.lost * (component.downtime_cost if hidden else rate)
    )
    best, waits, booked = np.full(values.shape, np.inf), np.ones(values.shape, int), np.zeros(values.shape, bool)
    for wait in range(1, longest + 1):
        if not hidden:
            options[:, -1] = renewing[:, [-1]]
        options = grid.backward(options) + running[:, :, None]
        cost = options[:, :-1].min(axis=-1)
        better = cost < best - 1e-10 * (1 + np.abs(cost))
        best[better], waits[better], booked[better] = cost[better], wait, options[:, :-1].argmin(axis=-1)[better] > 0
    replaces = renew[:-1] + best[:, [0]] < best - 1e-9
    return Rule(grid.step, grid.readings[:-1], grid.tops, replaces, waits, booked)


def _longest_wait(grid: Grid) -> int:
    """The steps after which a new component has all but surely failed, from any state of the environment."""
    alive = np.ones(grid.wear.shape[:2])
    alive[:, -1] = 0
    for wait in range(1, _LONGEST_WAIT):
        if (alive := grid.backward(alive))[:, 0].max() < 1e-4:
            return wait
    return _LONGEST_WAIT


@lru_cache(maxsize=32)
def best_rule(component: Component, step: float, unseen: bool) -> Rule:
    """The time that a job stops the asset counts as part of its cost."""
    assume_renewal_at_failure(component)
    whole = grid_of(component, step, cells_for(component))
    reached = np.sort(breadth_first_order(whole.weather, whole.initial, return_predecessors=False))
    grid = replace(whole, wear=whole.wear[reached], weather=whole.weather[np.ix_(reached, reached)])
    inspect, renew = prices(component, grid)
    stops = [downtime(component, task) * component.downtime_cost for task in ("inspect", "replace", "corrective")]
    costs = inspect + stops[0], renew + np.where(np.arange(len(renew)) < len(renew) - 1, stops[1], stops[2])
    longest, shape = _longest_wait(grid), (len(reached), len(grid.tops))
    never, waits = np.zeros(shape, bool), np.full(shape, max(longest // 50, 1))
    rule = Rule(step, grid.readings[:-1], grid.tops, replaces=never, waits=waits, unseen=never)
    last = np.inf
    for _ in range(_ITERATIONS):
        moves, gains = _chain(component, grid, rule, *costs)
        # The first value is fixed at 0, and the cost rate takes its place among the unknowns.
        system = np.eye(len(moves)) - moves
        system[:, 0] = gains[:, 0]
        assume(np.linalg.cond(system, 1) < 1e13, "the environment settles into one pattern, whatever its luck")
        solved = np.linalg.solve(system, gains[:, 1] + gains[:, 2] * component.downtime_cost)
        rate, values = solved[0], np.append(0, solved[1:]).reshape(shape)
        before, rule = rule, _improved(component, grid, values, rate, costs, longest, unseen)
        unchanged = all((getattr(rule, key) == getattr(before, key)).all() for key in _TABLES)
        if unchanged or abs(last - rate) <= 1e-9 * abs(rate):
            break
        last = rate
    rows = np.searchsorted(reached, np.arange(len(whole.weather))).clip(0, len(reached) - 1)
    return replace(rule, replaces=rule.replaces[rows], waits=rule.waits[rows], unseen=rule.unseen[rows])


def evaluate(rule: Rule, component: Component, span: float | None) -> Figures:
    assume_long_run(span)
    assume_textbook(component)

    def on_grid(cells: int) -> Figures:
        grid = grid_of(component, rule.step, cells)
        places = np.searchsorted(rule.tops, grid.readings[:-1])
        tables = {key: getattr(rule, key)[:, places] for key in _TABLES}
        moves, gains = _chain(component, grid, replace(rule, **tables), *prices(component, grid))
        return long_run(moves, gains, grid.initial * len(places))

    return refined(component, on_grid)

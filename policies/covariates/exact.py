"""The long-run cost of a threshold rule, from a semi-Markov chain on a grid of wear × environment."""

import numpy as np

from fleetsim import Component
from fleetsim.formula import Figures
from fleetsim.jit import Floats
from fleetsim.laws import CovariateWalk, MarkovSteps

from ..assumptions import assume, assume_long_run
from ..intervals import changes_at, interval_at
from .grid import MOST_STATES, after_waiting, assume_textbook, grid_of, long_run, prices, refined

_MOST_STEPS = 2000


def evaluate(rules: Floats, step: float, component: Component, span: float | None) -> Figures:
    """`rules` has a row for each state of the environment: threshold, confirmations, then the interval."""
    assume(isinstance(component.law, CovariateWalk | MarkovSteps), "the law is covariate_walk or markov_steps")
    assume_long_run(span)
    assume_textbook(component)
    longest = max(interval_at(rule[2:], 0.0) for rule in rules)
    assume(longest <= _MOST_STEPS * step, f"no interval is longer than {_MOST_STEPS:,} steps")
    return refined(component, lambda cells: _on_grid(rules, step, component, cells))


def _on_grid(rules: Floats, step: float, component: Component, cells: int) -> Figures:
    """The chain's state is (readings in a row at the threshold, z, cell), just after a decision."""
    grid = grid_of(component, step, cells, [mark for rule in rules for mark in (rule[0], *changes_at(rule[2:]))])
    readings, depth = grid.readings[:-1], int(rules[:, 1].max()) + 1
    shape = len(rules), len(readings)
    size = shape[0] * shape[1]
    assume(depth * size <= MOST_STATES, f"the confirmations fit on a grid of {MOST_STATES:,} states")
    waits = np.array([[round(interval_at(rule[2:], each) / grid.step) for each in readings] for rule in rules])
    ends, broke, gains = after_waiting(component, grid, waits)
    inspect, renew = prices(component, grid)
    gains[:, 1] += ends.sum(axis=1) @ inspect + ends[:, :, -1].sum(axis=1) * renew[-1]
    working, high = ends[:, :, :-1], readings >= rules[:, [0]]
    moves, all_gains = np.zeros((depth, size, depth, *shape)), np.tile(gains, (depth, 1, 1))
    for count in range(depth):
        replaced = high & (count >= rules[:, [1]])
        moves[count, :, 0] = working * ~high
        moves[count, :, 0, :, 0] += (working * replaced).sum(axis=2) + ends[:, :, -1] + broke
        moves[count, :, min(count + 1, depth - 1)] += working * (high & ~replaced)
        all_gains[count, :, 1] += (working * replaced).sum(axis=1) @ renew[:-1]
    return long_run(moves.reshape(depth * size, -1), all_gains.reshape(-1, 4), grid.initial * shape[1])

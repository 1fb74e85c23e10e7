"""A component as a Markov chain on (state of the environment, cell of wear), and the cost of a rule on it."""

import math
from collections.abc import Callable, Iterable
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np
from scipy.sparse.csgraph import breadth_first_order, connected_components

from fleetsim import Component
from fleetsim.formula import Figures
from fleetsim.jit import Floats
from fleetsim.laws import CovariateWalk
from fleetsim.laws.chain import normalised
from fleetsim.laws.grades import GradeLaw
from fleetsim.laws.variate import mean_of

from ..assumptions import assume, assume_instant, assume_renewal_at_failure, price
from ..markov import steady_state

MOST_STATES = 4000


@dataclass(frozen=True)
class Grid:
    """Cell 0 is new, and the last cell is the failure. A grade is a cell of its own."""

    step: float
    wear: Floats
    """[z, from, to]: one step's moves between cells while the environment is in state z."""
    weather: Floats
    initial: int
    readings: Floats
    """The reading in the middle of each cell."""
    tops: Floats
    """The greatest reading in each working cell."""
    lost: Floats
    """From each cell, the mean time within one step that is spent failed."""

    def forward(self, chances: Floats) -> Floats:
        """One step on. The first axis is z, and the last is the cell."""
        return np.asarray(np.tensordot(self.weather.T, chances @ self.wear, 1))

    def backward(self, values: Floats) -> Floats:
        """[z, cell, ...]: the mean of `values` one step on."""
        mixed = np.tensordot(self.weather, values, 1)
        return np.asarray(self.wear @ mixed.reshape(*values.shape[:2], -1)).reshape(values.shape)


def assume_textbook(component: Component) -> None:
    assume_instant(component, "inspect", "replace", "corrective")
    assume_renewal_at_failure(component)
    errors = component.inspect
    assume(errors.sensitivity == 1 and not errors.noise, "inspections miss nothing and have no noise")


def cells_for(component: Component) -> int:
    """Enough cells that each is well within one step's gain."""
    law: Any = component.law
    if not isinstance(law, CovariateWalk):
        return 0
    assume(isinstance(law.limit, float), "the limit is a number, not a law")
    return max(150, math.ceil(2 * mean_of(law.limit) / (law.means()[0].min() * component.usage)))


def grid_of(component: Component, step: float, cells: int, marks: Iterable[float] = ()) -> Grid:
    """`marks` are readings at which a rule changes. They become edges, so that no cell straddles one."""
    law: Any = component.law
    if isinstance(law, GradeLaw):
        grades = np.arange(1.0, law.grades + 2)
        moves, spent = law.evolve(step * component.usage)
        return Grid(step, moves[None], np.ones((1, 1)), 0, grades, grades[:-1], spent[:, -1] / component.usage)
    weather = normalised(law.chain.transitions)
    edges = np.union1d(np.linspace(0, law.limit, cells + 1), [mark for mark in marks if 0 < mark < law.limit])
    assume(len(edges) * len(weather) <= MOST_STATES, f"wear and environment fit on a grid of {MOST_STATES:,} states")
    readings = np.concatenate([[0], (edges[1:] + edges[:-1]) / 2, [law.limit]])
    wear = np.zeros((len(weather), len(readings), len(readings)))
    wear[:, -1, -1] = 1
    change = edges - readings[:-1, None]
    for state, (up, down) in enumerate(np.array(law.means()).T * component.usage):
        # The gain less the loss has an asymmetric Laplace distribution.
        rises = 1 - up / (up + down) * np.exp(-change.clip(0) / up)
        falls = down / (up + down) * np.exp(change.clip(None, 0) / max(down, 1e-300))
        wear[state, :-1] = np.diff(np.where(change >= 0, rises, falls), prepend=0, append=1)
    return Grid(step, wear, weather, law.chain.initial - 1, readings, edges, step * (readings == law.limit))


def prices(component: Component, grid: Grid) -> tuple[Floats, Floats]:
    """For each cell: the cost of an inspection, false alarms included, and of the replacement or corrective job."""
    graded, errors = component.law.reads == "grade", component.inspect
    last = len(grid.readings) - 1

    def of(task: str, cell: int) -> float:
        return price(component, task, cell + 1, None if graded else float(grid.readings[cell]))

    inspect = np.array([price(component, "inspect", cell + 1) for cell in range(last + 1)])
    inspect[: 1 if graded else last] += errors.false_alarm * errors.false_alarm_cost
    return inspect, np.array([of("replace" if cell < last else "corrective", cell) for cell in range(last + 1)])


def after_waiting(component: Component, grid: Grid, waits: Any) -> tuple[Floats, Floats, Floats]:
    """From each working (z, cell), waiting its own number of steps, or until an evident failure.

    Returns the chances of each (z, cell) at the end; those of an evident failure in each z; and the time, cost,
    downtime and failures on the way.
    """
    (states, cells), hidden = grid.wear.shape[:2], component.failure == "hidden"
    order = np.argsort(-waits.ravel(), kind="stable")
    steps, count = waits.ravel()[order], order.size
    chances = np.zeros((states, count, cells))
    chances[order // (cells - 1), np.arange(count), order % (cells - 1)] = 1
    broke, gains = np.zeros((count, states)), np.zeros((count, 4))
    for step in range(steps[0]):
        live = int(np.sum(steps > step))
        present = chances[:, :live].sum(axis=0)
        gains[:live, 0] += present @ (grid.step - grid.lost * (not hidden))
        gains[:live, 2] += present @ grid.lost * hidden
        chances[:, :live] = grid.forward(chances[:, :live])
        if not hidden:
            broke[:live] += chances[:, :live, -1].T
            chances[:, :live, -1] = 0
    gains[:, 3] = broke.sum(axis=1) + chances[:, :, -1].sum(axis=0)
    gains[:, 1] = gains[:, 3] * component.failure_cost + broke.sum(axis=1) * prices(component, grid)[1][-1]
    back = np.argsort(order)
    return chances.transpose(1, 0, 2)[back], broke[back], gains[back]


def long_run(moves: Floats, gains: Floats, start: int) -> Figures:
    """The mean gains of a semi-Markov chain for each move, in its steady state."""
    reached = np.sort(breadth_first_order(moves > 0, start, return_predecessors=False))
    moves, gains = moves[np.ix_(reached, reached)], gains[reached]
    count, labels = connected_components(moves > 0, connection="strong")
    open_classes = np.unique(labels[((moves > 0) & (labels[:, None] != labels)).any(axis=1)])
    assume(count - len(open_classes) == 1, "the environment settles into one pattern, whatever its luck")
    return Figures(*(steady_state(moves) @ gains).tolist())


def refined(component: Component, on_grid: Callable[[int], Figures]) -> Figures:
    """The figures on ever finer grids, from those on two. `on_grid` takes the number of cells."""
    if not (cells := cells_for(component)):
        return on_grid(0)
    coarse, fine = (np.array(astuple(on_grid(size))[:4]) for size in (cells, 2 * cells))
    coarse, fine = coarse / coarse[0], fine / fine[0]
    costs = [each[1] + each[2] * component.downtime_cost for each in (coarse, fine)]
    assume(abs(costs[0] - costs[1]) <= 0.02 * costs[1], "the figures settle as the grid of wear is refined")
    # The error falls as the square of the cell's width, so Richardson's extrapolation removes most of it.
    return Figures(*((4 * fine - coarse) / 3).clip(0).tolist())

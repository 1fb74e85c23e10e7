"""A component as a Markov chain that moves once in each step of the plan, for `reschedule = "occasions"`."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fleetsim import Observation
from fleetsim.jit import Floats
from fleetsim.laws import Fixed
from fleetsim.laws.grades import GradeLaw
from fleetsim.laws.lifetime import Lifetime
from fleetsim.laws.survey import conditions, time_left
from fleetsim.laws.variate import mean_of

from .risk import Part, State

_WEAR_CELLS, _SAMPLE, _OLDEST = 24, 400, 1000


@dataclass(frozen=True)
class Chain:
    """State 0 is new and the last is the failure. The others are grades, cells of wear, or ages in steps."""

    part: Part
    moves: Floats
    edges: Floats
    """For wear: the lower edge of each working state."""

    def index(self, reading: float, age: float) -> int:
        """The state of a working component."""
        if self.part.law.reads == "grade":
            place = int(reading) - 1
        elif self.part.law.reads == "wear":
            place = int(np.searchsorted(self.edges, reading, side="right")) - 1
        elif isinstance(self.part.law, Fixed):
            place = math.ceil(age / self.part.running - 1e-6)
        else:
            place = round(age / self.part.running)
        return min(max(place, 0), len(self.moves) - 2)

    def known(self, seen: Observation) -> tuple[int, int]:
        """The state last seen, and how many steps ago."""
        since = seen.age - seen.read_at_age
        steps = min(round(since / self.part.running), self.part.steps)
        return self.index(seen.reading, seen.virtual_age - since), steps

    def belief(self, state: State) -> Floats:
        """The chance of each state now."""
        if isinstance(self.part.law, GradeLaw):
            return self.part.grades_after(state, 0.0)
        chances = np.eye(1, len(self.moves), self.index(state.reading, state.age))[0]
        alive, since = (round(time / self.part.running) for time in (state.alive, state.since))
        if alive:
            chances = chances @ np.linalg.matrix_power(self.moves, alive)
            chances[-2:] = chances[-2] + 1e-300, 0
        return np.asarray(chances / chances.sum() @ np.linalg.matrix_power(self.moves, since - alive))

    @cached_property
    def step_risk(self) -> Floats:
        """The expected cost of failures in one step from each state, without the work that a hidden one causes."""
        part, fails = self.part, np.append(self.moves[:-1, -1], 0)
        if isinstance(part.law, Fixed):
            return np.asarray(fails * 1e6 * (part.replace + part.occasion or 1))
        if not part.hidden:
            return np.asarray(fails * part.breakdown)
        down = fails * part.step / 2
        if isinstance(part.law, GradeLaw):
            down = part.law.evolve(part.running)[1][:, -1] / part.usage
        down[-1] = part.step
        return np.asarray(fails * part.component.failure_cost + down * part.unnoticed)

    @cached_property
    def life_left(self) -> Floats:
        """The value of each state at the plan's end: a new part's price, in proportion to the mean life left."""
        life = np.zeros(len(self.moves) - 1)
        for _ in range(self.part.reach):
            life = self.moves[:-1, :-1] @ (1 + life)
        share = (life / max(life[0], 1e-300)).clip(0, 1)
        return np.append(share * (self.part.replace + self.part.share), -self.part.extra)


def chain_of(part: Part) -> Chain:
    law = part.law
    if isinstance(law, GradeLaw):
        return Chain(part, law.evolve(part.running)[0], np.empty(0))
    if law.reads == "failure":
        return Chain(part, _by_age(part), np.empty(0))
    return _sampled(part)


def _by_age(part: Part) -> Floats:
    """The oldest age stays as it is, until it fails."""
    ages = min(part.reach, _OLDEST)
    if isinstance(part.law, Lifetime):
        hazard = part.law.hazard_by(part.running * np.arange(ages + 1)).clip(0, 1e300)
    else:
        hazard = -np.log((1 - part.failed_by(part.new, part.running, ages)).clip(1e-300))
    survives = np.where(hazard[1:] < 600, np.exp(-np.diff(hazard).clip(0)), 0.0)
    survives = survives[: np.argmin(np.append(survives * (hazard[:-1] < 20), 0) > 0) + 1]
    size = len(survives)
    moves = np.zeros((size + 1, size + 1))
    moves[np.arange(size), np.minimum(np.arange(size) + 1, size - 1)] = survives
    moves[:, -1] = np.append(1 - survives, 1)
    return moves


def _sampled(part: Part) -> Chain:
    """Cells of wear, or a user's grades, with the moves counted on a fixed sample of steps from each."""
    law, graded = part.law, part.law.reads == "grade"
    top = mean_of(law.limit) if hasattr(law, "limit") else _worst_reading(part)
    edges = np.arange(1, top + 1) if graded else np.append(-np.inf, np.linspace(0, top, _WEAR_CELLS + 1)[:-1] + 1e-12)
    moves = np.zeros((len(edges) + 1, len(edges) + 1))
    moves[-1, -1] = 1
    for state, low in enumerate(edges):
        # Starts are spread over the cell, or wear that gains less than half a cell a step would never leave it.
        starts = [max(low, 0.0)] * 8 if graded or not state else low + (np.arange(8) + 0.5) / 8 * top / _WEAR_CELLS
        for start in starts:
            for condition in conditions(law, _SAMPLE // 8, 0.0, float(start), int(moves[state].sum()), part.usage):
                if time_left(condition, part.running) <= part.running:
                    moves[state, -1] += 1
                else:
                    condition.run(part.running)
                    moves[state, max(np.searchsorted(edges, condition.reading, side="right") - 1, 0)] += 1
    return Chain(part, moves / moves.sum(axis=1, keepdims=True), edges)


def _worst_reading(part: Part) -> float:
    worst = 1.0 if part.law.reads == "grade" else 1e-9
    for condition in conditions(part.law, 50):
        condition.run(0.999 * min(time_left(condition, math.inf), part.reach * part.running))
        worst = max(worst, condition.reading)
    return worst

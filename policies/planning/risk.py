"""One component as the planner sees it: what its jobs cost, and what leaving it alone is expected to cost."""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.signal import fftconvolve, lfilter

from fleetsim import Component, Observation
from fleetsim.jit import Floats
from fleetsim.laws import Fixed, MarkovSteps
from fleetsim.laws.grades import GradeLaw
from fleetsim.laws.lifetime import Lifetime
from fleetsim.laws.survey import conditions, mean_life, sample_lives, time_left
from fleetsim.laws.variate import mean_of
from fleetsim.rules.costs import cost_parameters, job_cost

from ..assumptions import downtime

_FINE_POINTS, _LIVES, _LONGEST_TABLE = 3000, 2000, 1500


class State(NamedTuple):
    """What is known of a component. Times are running time."""

    reading: float
    age: float = 0.0
    """Its virtual age at that reading."""
    since: float = 0.0
    """How long ago that was."""
    alive: float = 0.0
    """How much of that time it is known to have survived."""


class Part:
    """`step` is calendar time. `occasion` is what a stop costs, and `share` this part's portion of it."""

    def __init__(self, component: Component, usage: float, step: float, steps: int, siblings: list[Component]) -> None:
        self.component, self.usage, self.step, self.steps = component, usage, step, steps
        self.law: Any = component.law
        self.running = step * usage
        self.hidden = component.failure == "hidden"
        self.new = State(0.0 if self.law.reads == "wear" else 1.0)
        # Jobs on one occasion overlap, so the occasion bears the shortest stop and each part only its excess.
        common = min(downtime(each, "replace") for each in siblings) * component.downtime_cost
        self.occasion = component.occasion_cost + common
        self.share = self.occasion / len(siblings)
        self.inspect, self.replace = self._price("inspect"), self._price("replace") - common
        self.extra = self._price("corrective") - self.replace - common
        """What corrective work costs above a replacement."""
        self.breakdown = component.failure_cost + self._price("corrective") + component.occasion_cost
        self.unnoticed = 0.0 if component.redundant else component.downtime_cost
        self._risks: dict[State, Floats] = {}

    def _price(self, task: str) -> float:
        """A cost that depends on the component's state is taken at the middle of its life."""
        component, law = self.component, self.law
        cost = cost_parameters(getattr(component, task).cost)
        middle = 0.0
        if cost[1] and task != "inspect":
            middle = (mean_of(law.limit) if hasattr(law, "limit") else min(self._mean_life, 1e15)) / 2
        price = job_cost(cost, len(cost) if task == "corrective" else 1 + (len(cost) - 3) // 2, middle)
        stopped = 0.0 if component.redundant and not getattr(component, task).stops else downtime(component, task)
        return price + stopped * component.downtime_cost

    @cached_property
    def _mean_life(self) -> float:
        return mean_life(self.law, _LONGEST_TABLE * self.running, usage=self.usage)

    @cached_property
    def reach(self) -> int:
        """How many steps the tables cover: well past the plan, for the value of the life left at its end."""
        return 2 * self.steps + int(min(2 * self._mean_life / self.running, _LONGEST_TABLE))

    def state(self, seen: Observation) -> State:
        """Rounded, so that like states share one solution: to a quarter of a step, and wear to two digits."""
        since = max(seen.age - seen.read_at_age, 0.0)
        first_age = -min(seen.renewed_at, 0.0) * self.usage
        alive = min(max(first_age - seen.read_at_age, 0.0), since) if self.hidden else since
        age, reading = max(seen.virtual_age - since, 0.0), seen.reading
        if isinstance(self.law, Lifetime):
            age, since, alive = age + alive, since - alive, 0.0
        elif isinstance(self.law, GradeLaw):
            age = 0.0
        if isinstance(self.law, Fixed):
            return State(1.0, (self.law.life - self.longest(State(1.0, age + since)) * self.running))
        if seen.time == 0:
            return State(reading, age, since, alive)
        reading = float(f"{reading:.2g}") if self.law.reads == "wear" else reading
        return State(reading, *(round(4 * each / self.running) * self.running / 4 for each in (age, since, alive)))

    def longest(self, state: State) -> int:
        """How many steps it may run from `state`: a fixed life may not be exceeded."""
        if not isinstance(self.law, Fixed):
            return 10**9
        return max(math.floor((self.law.life - state.age) / self.running + 1e-9), 0)

    def risk(self, state: State) -> Floats:
        """The expected cost of failures in a span of 0, 1, ... `reach` steps that starts from `state`."""
        if state not in self._risks:
            self._risks[state] = np.zeros(self.reach + 1) if isinstance(self.law, Fixed) else self._risk(state)
        return self._risks[state]

    def _risk(self, state: State) -> Floats:
        fine = max(_FINE_POINTS // self.reach, 1)
        if isinstance(self.law, MarkovSteps):
            moves = max(round(self.running / self.law.step), 1)
            fine = moves if abs(moves * self.law.step / self.running - 1) < 1e-9 and moves < 100 else fine
        width, count = self.running / fine, self.reach * fine
        if not self.hidden:
            return self.breakdown * self._failures(state, width, count)[::fine]
        failed = self.failed_by(state, width / 2, 2 * count)
        down = np.append(0, np.cumsum(failed[1::2]))[::fine] * width / self.usage
        failed = failed[:: 2 * fine]
        return np.asarray(
            self.component.failure_cost * (failed - failed[0]) + self.extra * failed + self.unnoticed * down
        )

    def _failures(self, state: State, width: float, count: int) -> Floats:
        """The expected number of evident failures by each of `count` + 1 times."""
        keep, times = mean_of(self.component.corrective.keep), np.linspace(0, width * count, count + 1)
        if keep == 1 and isinstance(self.law, Lifetime):
            hazard = self.law.hazard_by(state.age + state.since + times).clip(0, 1e9)
            return np.asarray(hazard - hazard[0])
        if keep > 0:
            return self._sampled_failures(state, times, keep)
        first, later = (self.failed_by(each, width, count) for each in (state, self.new))

        def weights(failed: Floats) -> Floats:
            """The chance of a failure in each cell: at its end on a law of steps, else shared between its ends."""
            masses = np.diff(failed, prepend=0)
            return masses if hasattr(self.law, "step") else (masses + np.append(masses[1:], 0)) / 2

        renewals = lfilter([1.0], np.eye(1, count + 1)[0] - weights(later), later)
        return np.asarray(first + fftconvolve(weights(first), renewals)[: count + 1].clip(0))

    def _sampled_failures(self, state: State, times: Floats, keep: float) -> Floats:
        failures, lives, end = [], _LIVES // 4, state.since + times[-1]
        for condition in conditions(self.law, lives, state.age, self._known(state), usage=self.usage):
            time = 0.0
            for _ in range(1000):
                if (time := time + (left := time_left(condition, end))) > end:
                    break
                failures.append(time - state.since)
                condition.run(left)
                condition.repair(keep, self.component.corrective.kijima, True)
        counts = np.searchsorted(np.sort(failures), times, side="right") / lives
        return np.asarray(counts - counts[0])

    def _known(self, state: State) -> float | None:
        limit = getattr(self.law, "limit", None)
        reading = max(state.reading, getattr(self.law, "floor", -math.inf))
        return (
            None
            if self.law.reads == "failure"
            else min(reading, 0.999 * limit if isinstance(limit, float) else reading)
        )

    def failed_by(self, state: State, width: float, count: int) -> Floats:
        """The chance that it has failed by each of the times 0, `width`, ... from now, with nothing done."""
        times = np.append(state.alive, state.since + width * np.arange(count + 1))
        if isinstance(self.law, Lifetime):
            hazard = self.law.hazard_by(state.age + times).clip(0, 1e300)
            return (
                np.asarray(-np.expm1(hazard[0] - hazard[1:]))
                if hazard[0] < 1e300
                else np.minimum(times[1:], 1e-9) * 1e9
            )
        if isinstance(self.law, GradeLaw):
            failed = np.append(self.grades_after(state, 0.0, True)[-1], self._graded(state, width, count))
        else:
            lives = np.sort(sample_lives(self.law, _LIVES, times[-1], state.age, self._known(state), self.usage))
            failed = np.searchsorted(lives, times * (1 + 1e-12), side="right") / _LIVES
        return np.asarray((failed[1:] - failed[0]) / (1 - failed[0]) if failed[0] < 1 else np.ones(count + 1))

    def grades_after(self, state: State, time: float, from_alive: bool = False) -> Floats:
        """The chance of each grade, the failure last, `time` from now."""
        row: Floats = self.law.evolve(state.alive)[0][int(state.reading) - 1].copy()
        if from_alive:
            return row
        row[-1] = 0
        row = row / row.sum() if row.sum() > 0 else np.eye(len(row))[-2]
        if isinstance(self.law, MarkovSteps):
            time += state.alive - math.floor(state.alive / self.law.step + 1e-9) * self.law.step
        return np.asarray(row @ self.law.evolve(state.since - state.alive + time)[0])

    def _graded(self, state: State, width: float, count: int) -> Floats:
        start, places = state.since, np.arange(count + 1)
        if isinstance(self.law, MarkovSteps):
            places = np.floor((start + width * places) / self.law.step + 1e-9).astype(int)
            start, width, places = places[0] * self.law.step, self.law.step, places - places[0]
        if places[-1] > 100 * _FINE_POINTS:
            return np.array([self.law.evolve(start + width * each)[0][int(state.reading) - 1, -1] for each in places])
        rows, leap = self.law.evolve(start)[0][[int(state.reading) - 1]], self.law.evolve(width)[0]
        while len(rows) <= places[-1]:
            rows, leap = np.vstack([rows, rows @ leap]), leap @ leap
        return np.asarray(rows[places, -1])

    @cached_property
    def rate(self) -> float:
        """The least long-run cost of one step, when it is replaced at a fixed interval."""
        spans = np.arange(1, self.reach + 1)
        if isinstance(self.law, Fixed):
            return (self.replace + self.share) / max(self.longest(self.new), 1)
        return float(((self.replace + self.share + self.risk(self.new)[1:]) / spans).min())

    def life_left(self, state: State) -> Floats:
        """The value of what is left after 0, 1, ... `steps` steps from `state`, from a new part's price down to 0.

        It is what running on to the best time saves, at the long-run cost of a step.
        """
        if isinstance(self.law, Fixed):
            return np.asarray(self.rate * (self.longest(state) - np.arange(self.steps + 1)).clip(0))
        gain = self.rate * np.arange(self.reach + 1) - self.risk(state)
        best_ahead = np.maximum.accumulate(gain[::-1])[::-1]
        return np.asarray(np.minimum(best_ahead - gain, self.replace + self.share)[: self.steps + 1])

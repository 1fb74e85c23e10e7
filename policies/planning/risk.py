"""One component as the planner sees it: what its jobs cost, and what leaving it alone is expected to cost."""

import math
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from fleetsim import Observation
from fleetsim.jit import Floats
from fleetsim.laws import Fixed, MarkovSteps
from fleetsim.laws.grades import GradeLaw
from fleetsim.laws.lifetime import Lifetime
from fleetsim.laws.survey import conditions, mean_life, sample_lives, time_left
from fleetsim.laws.variate import mean_of
from fleetsim.rules.costs import cost_parameters, job_cost

from .terms import Terms

_FINE_POINTS, _LIVES, _LONGEST_TABLE, _STATES_KEPT = 3000, 2000, 1500, 4096


class State(NamedTuple):
    """What is known of a component. Times are running time."""

    reading: float
    age: float = 0.0
    """Its virtual age at that reading."""
    since: float = 0.0
    """How long ago that was."""
    alive: float = 0.0
    """How much of that time it is known to have survived."""


class Exposure(NamedTuple):
    """What is expected in a span of 0, 1, ... steps."""

    failures: Floats
    found: Floats
    """The chance that the replacement at its end meets a hidden failure."""
    down: Floats


class Part:
    """`step` is calendar time. `occasion` is what a stop costs, and `share` this part's portion of it."""

    def __init__(self, terms: Terms, place: int, usage: float, step: float, steps: int) -> None:
        self.terms, self.place, self.step, self.steps = terms, place, step, steps
        self.component = component = terms.components[place]
        self.works = works = terms.works[place]
        self.law: Any = component.law
        self._full_usage = usage
        # Reserves do not take turns evenly, so a fixed life is taken to run all the time.
        self.usage = usage if isinstance(self.law, Fixed) else usage * terms.duty
        self.running = step * self.usage
        self.hidden = component.failure == "hidden"
        self.new = State(0.0 if self.law.reads == "wear" else 1.0)
        shared = terms.occasion_cost * terms.back_to_back
        self.occasion = shared + terms.common_stop * terms.stop_price
        self.share = self.occasion / len(terms.planned)
        self.prices = {task: self._price(task) for task in works}
        """Without the time that the asset stands."""
        stopped = {task: self.prices[task] + each.stop * terms.stop_price for task, each in works.items()}
        self.inspect = stopped["inspect"]
        self.replace = stopped["replace"] + terms.occasion_cost - self.occasion
        self.extra = stopped["corrective"] - stopped["replace"]
        """What corrective work costs above a replacement."""
        self.per_failure = component.failure_cost
        if not self.hidden:
            self.per_failure += self.prices["corrective"] + terms.occasion_cost
        self._exposures: dict[State, Exposure] = {}
        self._state = lru_cache(_STATES_KEPT)(self._work_out_state)

    def _price(self, task: str) -> float:
        """A cost that depends on the component's state is taken at the middle of its life."""
        law, cost = self.law, cost_parameters(getattr(self.component, task).cost)
        middle = 0.0
        if cost[1] and task != "inspect":
            middle = (mean_of(law.limit) if hasattr(law, "limit") else min(self._mean_life, 1e15)) / 2
        grade = len(cost) if task == "corrective" else 1 + (len(cost) - 3) // 2
        return job_cost(cost, grade, middle) + self.works[task].pay

    @cached_property
    def _mean_life(self) -> float:
        return mean_life(self.law, _LONGEST_TABLE * self.running, usage=self.usage)

    @cached_property
    def reach(self) -> int:
        """How many steps the tables cover: well past the plan, for the value of the life left at its end."""
        return 2 * self.steps + int(min(2 * self._mean_life / self.running, _LONGEST_TABLE))

    def state(self, seen: Observation) -> State:
        """Rounded, so that like states share one solution: to a quarter of a step, and wear to two digits."""
        first_age = -min(seen.renewed_at, 0.0) * self.usage
        return self._state(seen.reading, seen.age, seen.virtual_age, seen.read_at_age, first_age, seen.time == 0)

    def _work_out_state(
        self, reading: float, real_age: float, virtual_age: float, read_at_age: float, first_age: float, exact: bool
    ) -> State:
        since = max(real_age - read_at_age, 0.0)
        alive = min(max(first_age - read_at_age, 0.0), since) if self.hidden else since
        age = max(virtual_age - since, 0.0)
        if isinstance(self.law, Lifetime):
            age, since, alive = age + alive, since - alive, 0.0
        elif isinstance(self.law, GradeLaw):
            age = 0.0
        if isinstance(self.law, Fixed):
            return State(1.0, (self.law.life - self.longest(State(1.0, age + since)) * self.running))
        if exact:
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
        failures, found, down = self.exposure(state)
        return np.asarray(self.per_failure * failures + self.extra * found + self.terms.down_price * down)

    def exposure(self, state: State) -> Exposure:
        if state not in self._exposures:
            self._exposures[state] = self._exposure(state)
        return self._exposures[state]

    def _exposure(self, state: State) -> Exposure:
        nothing = np.zeros(self.reach + 1)
        if isinstance(self.law, Fixed):
            return Exposure(nothing, nothing, nothing)
        fine = max(_FINE_POINTS // self.reach, 1)
        if isinstance(self.law, MarkovSteps):
            moves = max(round(self.running / self.law.step), 1)
            if abs(moves * self.law.step / self.running - 1) < 1e-9 and moves < 100:
                fine = moves
        width, count = self.running / fine, self.reach * fine
        blame = self._blame(state.age + state.since + width * (np.arange(count) + 0.5))
        if not self.hidden:
            failures = self._failures(state, width, count)
            down = np.append(0, np.cumsum(np.diff(failures) * self._outage(blame)))
            return Exposure(failures[::fine], nothing, down[::fine])
        failed = self.failed_by(state, width / 2, 2 * count)
        down = np.append(0, np.cumsum(failed[1::2] * blame))[::fine] * width / self.usage
        return Exposure((failed - failed[0])[:: 2 * fine], failed[:: 2 * fine], down)

    def _outage(self, blame: Any) -> Any:
        """The downtime of one evident failure."""
        work = self.works["corrective"]
        return work.stop + (work.outage - work.stop) * blame

    def _blame(self, ages: Floats) -> Floats:
        """Its share of the asset's downtime while it is out, at each age. The others are taken to be as old as it is.

        Without redundancy that is all of it. With, those that are out together share it equally.
        """
        slack = len(self.terms.components) - self.terms.needs
        if not slack:
            return np.ones(len(ages))
        others_out = np.eye(len(self.terms.components), 1) * np.ones(len(ages))
        for other in self._others:
            out = other.chance_out(ages * other.usage / self.usage)
            others_out = others_out * (1 - out) + np.roll(others_out, 1, axis=0) * out
        return np.asarray((others_out / np.arange(1, len(others_out) + 1)[:, None])[slack:].sum(axis=0))

    @cached_property
    def _others(self) -> list["Part"]:
        places = (place for place in range(len(self.terms.components)) if place != self.place)
        return [Part(self.terms, place, self._full_usage, self.step, self.steps) for place in places]

    def chance_out(self, ages: Floats) -> Floats:
        """That it is not working, at so much running time since it was renewed."""
        if isinstance(self.law, Fixed) and self.place in self.terms.planned:
            return np.zeros(len(ages))
        if self.hidden:
            return np.asarray(np.interp(ages, self.running * np.arange(4 * self.reach + 1) / 4, self._failed_from_new))
        outage = self.works["corrective"].outage
        return np.full(len(ages), outage / (outage + self._mean_life / self.usage))

    @cached_property
    def _failed_from_new(self) -> Floats:
        return self.failed_by(self.new, self.running / 4, 4 * self.reach)

    @cached_property
    def _usual_blame(self) -> float:
        return float(self._blame(np.array([min(self.interval, self.steps) * self.running]))[0])

    @property
    def unnoticed(self) -> float:
        """The cost of each time unit for which a hidden failure lasts, at the age at which it is best replaced."""
        return self.terms.down_price * self._usual_blame

    @property
    def breakdown(self) -> float:
        """All that an evident failure costs, at that age."""
        return float(self.per_failure + self.terms.down_price * self._outage(self._usual_blame))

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

        from scipy.signal import fftconvolve, lfilter  # Takes most of a second, and hidden failures do without.

        renewals = lfilter([1.0], np.eye(1, count + 1)[0] - weights(later), later)
        return np.asarray(first + fftconvolve(weights(first), renewals)[: count + 1].clip(0))

    def _sampled_failures(self, state: State, times: Floats, keep: float) -> Floats:
        failures, lives, end = [], _LIVES // 4, state.since + times[-1]
        for condition in conditions(self.law, lives, state.age, self._known(state), usage=self.usage):
            time = 0.0
            for _ in range(1000):
                left = time_left(condition, end)
                time += left
                if time > end:
                    break
                failures.append(time - state.since)
                condition.run(left)
                condition.repair(keep, self.component.corrective.kijima, True)
        counts = np.searchsorted(np.sort(failures), times, side="right") / lives
        return np.asarray(counts - counts[0])

    def _known(self, state: State) -> float | None:
        if self.law.reads == "failure":
            return None
        limit = getattr(self.law, "limit", None)
        reading = max(state.reading, getattr(self.law, "floor", -math.inf))
        return min(reading, 0.999 * limit) if isinstance(limit, float) else reading

    def failed_by(self, state: State, width: float, count: int) -> Floats:
        """The chance that it has failed by each of the times 0, `width`, ... from now, with nothing done."""
        times = np.append(state.alive, state.since + width * np.arange(count + 1))
        if isinstance(self.law, Lifetime):
            hazard = self.law.hazard_by(state.age + times).clip(0, 1e300)
            if hazard[0] < 1e300:
                return np.asarray(-np.expm1(hazard[0] - hazard[1:]))
            return np.asarray(np.minimum(times[1:], 1e-9) * 1e9)
        if isinstance(self.law, GradeLaw):
            failed = np.append(self._grades_when_last_alive(state)[-1], self._graded(state, width, count))
        else:
            lives = np.sort(sample_lives(self.law, _LIVES, times[-1], state.age, self._known(state), self.usage))
            failed = np.searchsorted(lives, times * (1 + 1e-12), side="right") / _LIVES
        return np.asarray((failed[1:] - failed[0]) / (1 - failed[0]) if failed[0] < 1 else np.ones(count + 1))

    def _grades_when_last_alive(self, state: State) -> Floats:
        """As the reading alone foretells them, so with a chance of the failure."""
        return np.array(self.law.evolve(state.alive)[0][int(state.reading) - 1])

    def grades_after(self, state: State, time: float) -> Floats:
        """The chance of each grade, the failure last, `time` from now."""
        row = self._grades_when_last_alive(state)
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
    def interval(self) -> int:
        """The steps between replacements that cost least in the long run; `reach` if none pays."""
        if isinstance(self.law, Fixed):
            return max(self.longest(self.new), 1)
        return 1 + int(((self.replace + self.share + self.risk(self.new)[1:]) / np.arange(1, self.reach + 1)).argmin())

    @cached_property
    def rate(self) -> float:
        """The long-run cost of one step, at that interval."""
        return float(self.replace + self.share + self.risk(self.new)[min(self.interval, self.reach)]) / self.interval

    @property
    def failure_rate(self) -> float:
        """The failures in one time unit that call for work of their own, at that interval."""
        failures = 0.0 if self.hidden else self.exposure(self.new).failures[min(self.interval, self.reach)]
        return float(failures) / (self.interval * self.step)

    def life_left(self, state: State) -> Floats:
        """The value of what is left after 0, 1, ... `steps` steps from `state`, from a new part's price down to 0.

        It is what running on to the best time saves, at the long-run cost of a step.
        """
        if isinstance(self.law, Fixed):
            return np.asarray(self.rate * (self.longest(state) - np.arange(self.steps + 1)).clip(0))
        gain = self.rate * np.arange(self.reach + 1) - self.risk(state)
        best_ahead = np.maximum.accumulate(gain[::-1])[::-1]
        return np.asarray(np.minimum(best_ahead - gain, self.replace + self.share)[: self.steps + 1])

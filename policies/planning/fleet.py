"""Plans for many assets at once: apart where they share nothing, together where a crew is short."""

from collections import deque
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from fleetsim import Component
from fleetsim.jit import Floats
from fleetsim.laws.grades import GradeLaw
from fleetsim.laws.variate import mean_of

from .chain import chain_of
from .keys import PlanKeys
from .occasions import INSPECT, REPLACE, Occasions, Program, improve
from .program import Item
from .risk import Part, State
from .search import solve
from .spans import COSTS, NONE, Rescheduling, Spans, auto_steps, spans_of

Known = tuple[float, tuple[State, ...]]
"""An asset's usage, and the state of each of its components."""
Load = dict[str, Floats]
"""Each crew's hours in each step."""
_Value = TypeVar("_Value")
_REMEMBERED = 5000


@dataclass
class AssetPlan:
    parts: list[Part]
    paths: list[Spans]
    occasions: Occasions | None = None

    @cached_property
    def work(self) -> list[list[tuple[int, str, float]]]:
        """For each component: (step, task, chance that it is done), in time order."""
        if self.occasions:
            times, tasks = self.occasions.times.tolist(), ("inspect", "replace")
            return [
                [
                    (step, task, min(each, 1.0))
                    for step, row in zip(times, chances.tolist(), strict=True)
                    for task, each in zip(tasks, row, strict=True)
                    if each > 1e-9
                ]
                for chances in self._forecast[0]
            ]
        return [
            sorted(
                [(step, "inspect", 1.0) for step in path.inspection.tolist() if step != NONE]
                + [(step, "replace", 1.0) for step in path.end[:-1].tolist()]
            )
            for path in self.paths
        ]

    @cached_property
    def _forecast(self) -> tuple[list[Floats], dict[str, float]]:
        assert self.occasions is not None
        return self.occasions.forecast()

    @property
    def stops(self) -> set[int]:
        return {step for path in self.paths for step in path.end[:-1].tolist()}

    @cached_property
    def costs(self) -> dict[str, float]:
        if self.occasions:
            return self._forecast[1]
        sums = np.sum([path.costs.sum(axis=0) for path in self.paths], axis=0).tolist()
        return {"occasions": len(self.stops) * self.parts[0].occasion, **dict(zip(COSTS, sums, strict=True))}


@dataclass
class FleetPlan:
    assets: list[AssetPlan]
    bound: Callable[[], float]
    overload: Load = field(default_factory=dict)


class Solver:
    """Remembers what it has solved. Every answer depends on its question alone, so runs repeat."""

    def __init__(self, keys: PlanKeys, components: Sequence[Component], travel: Mapping[str, float]) -> None:
        self.keys, self.components, self.travel = keys, list(components), dict(travel)
        self.hours = [_hours(each, travel, keys.orders) for each in components]
        self.crews = sorted({crew for each in self.hours for crew, _ in each.values()})
        self._memory: dict[Hashable, Any] = {}

    def _remembered(self, key: Hashable, work: Callable[[], _Value]) -> _Value:
        if key not in self._memory:
            if len(self._memory) > _REMEMBERED:
                self._memory.clear()
            self._memory[key] = work()
        value: _Value = self._memory[key]
        return value

    def parts(self, usage: float) -> list[Part]:
        keys, every = self.keys, self.components
        return self._remembered(usage, lambda: [Part(each, usage, keys.step, keys.steps, every) for each in every])

    def rule(self, part: Part) -> Rescheduling | None:
        """P3's settings for a component; None where it is not inspected."""
        steps, gain = self.keys.setting("reschedule", part.component), self.keys.setting("delay_gain", part.component)
        if steps in (None, "occasions") or not isinstance(part.law, GradeLaw):
            return None
        gain = part.rate if gain in (None, "auto") else gain
        return self._remembered(
            ("rule", part), lambda: Rescheduling(auto_steps(part, gain) if steps == "auto" else steps, gain)
        )

    def plan(self, assets: list[Known], capacity: Load, earliest: int = 0) -> FleetPlan:
        """`earliest` is the first step that may be an occasion, where inspections keep to occasions."""
        apart = [self._remembered(each, lambda each=each: self._solve([each], {})) for each in assets]  # type: ignore[misc]
        plan = FleetPlan([each.assets[0] for each in apart], lambda: sum(each.bound() for each in apart))
        if not self._fits(plan.assets, capacity):
            key = (*assets, *(hours.round(9).tobytes() for hours in capacity.values()))
            plan = self._remembered(key, lambda: self._solve(assets, capacity))
        return self._on_occasions(assets, plan, capacity, earliest) if self.keys.reschedule == "occasions" else plan

    def _solve(self, assets: list[Known], capacity: Load) -> FleetPlan:
        models = [
            (self.parts(usage)[0].occasion, list(self._items(usage, states, bool(capacity))))
            for usage, states in assets
        ]
        nodes = self.keys.nodes or (200 if capacity and len(assets) > 3 else 200_000)
        found = solve(models, capacity, self.keys.gap, nodes)
        plans = [AssetPlan(self.parts(usage), paths) for (usage, _), paths in zip(assets, found.paths, strict=True)]
        return FleetPlan(plans, lambda: found.bound, found.overload)

    def _items(self, usage: float, states: tuple[State, ...], limited: bool) -> Iterator[Item]:
        for part, state, hours in zip(self.parts(usage), states, self.hours, strict=True):
            every_time = limited and "inspect" in hours
            spans = spans_of(part, state, self.keys.end_value == "remaining", self.rule(part), every_time)
            yield Item(spans if limited or spans.windows else spans.without_dominated(part.occasion), hours)

    def load(self, work: Sequence[Sequence[tuple[int, str, float]]]) -> Load:
        """The hours that one asset's work takes, if all of it is done."""
        load = {crew: np.zeros(self.keys.steps) for crew in self.crews}
        for jobs, hours in zip(work, self.hours, strict=True):
            for step, task, _ in jobs:
                if task in hours and 0 <= step < self.keys.steps:
                    load[hours[task][0]][step] += hours[task][1]
        return load

    def _fits(self, plans: list[AssetPlan], capacity: Load) -> bool:
        loads = [self.load(each.work) for each in plans] if capacity else []
        return all((sum(each[crew] for each in loads) <= hours + 1e-9).all() for crew, hours in capacity.items())

    def _on_occasions(self, assets: list[Known], first: FleetPlan, capacity: Load, earliest: int) -> FleetPlan:
        """Each asset in turn improves on its P2 plan, with the hours that the others' plans leave.

        An occasion is open to all work if all of it would fit; otherwise only to P2's own replacements.
        """
        steps, plans = self.keys.steps, []
        everything = self.load([[(0, "inspect", 1.0), (0, "replace", 1.0)]] * len(self.components))
        free = {
            crew: hours - sum(self.load(each.work)[crew] for each in first.assets) for crew, hours in capacity.items()
        }
        for known, plan in zip(assets, first.assets, strict=True):
            allowed = np.zeros((len(self.components), steps), np.int64)
            for row, path in zip(allowed, plan.paths, strict=True):
                row[path.end[:-1]] = REPLACE
            free = {crew: hours + self.load(plan.work)[crew] for crew, hours in free.items()}
            allowed[
                :, np.all([np.ones(steps), *(free[crew] >= everything[crew][0] - 1e-9 for crew in free)], axis=0)
            ] = INSPECT
            allowed[:, :earliest] = 0
            key = known, allowed.tobytes(), frozenset(plan.stops)
            plans.append(self._remembered(key, lambda k=known, p=plan, a=allowed: self._improved(k, p, a)))  # type: ignore[misc]
            free = {crew: hours - self.load(plans[-1].work)[crew] for crew, hours in free.items()}
        return FleetPlan(plans, lambda: sum(each.occasions.bound() for each in plans if each.occasions), first.overload)

    def _improved(self, known: Known, plan: AssetPlan, allowed: Any) -> AssetPlan:
        chains = self._remembered(("chains", known[0]), lambda: [chain_of(part) for part in plan.parts])
        end_value = self.keys.end_value == "remaining"
        programs = [Program(chain, state, end_value) for chain, state in zip(chains, known[1], strict=True)]
        return AssetPlan(plan.parts, plan.paths, improve(programs, allowed, plan.stops, plan.parts[0].occasion))


_solvers: deque[Solver] = deque(maxlen=8)


def solver_for(keys: PlanKeys, components: Sequence[Component], travel: Mapping[str, float]) -> Solver:
    """Alternatives and trials that pose the same problem share what this process has solved."""
    for each in tuple(_solvers):
        if (each.keys, each.components, each.travel) == (keys, list(components), dict(travel)):
            return each
    _solvers.append(solver := Solver(keys, components, travel))
    return solver


def _hours(component: Component, travel: Mapping[str, float], tasks: tuple[str, ...]) -> dict[str, tuple[str, float]]:
    named = {name: getattr(component, name) for name in tasks}
    needs = {name: (task.crew, mean_of(task.duration) + travel[task.crew]) for name, task in named.items() if task.crew}
    return {name: need for name, need in needs.items() if need[1] > 0}

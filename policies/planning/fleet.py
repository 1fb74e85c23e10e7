"""Plans for many assets at once: apart where nothing is short, and otherwise together."""

from collections import deque
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, TypeVar

import numpy as np

from fleetsim.laws.grades import GradeLaw

from .assets import Asset, Uses, load_of
from .chain import chain_of
from .keys import PlanKeys
from .limits import Limits
from .occasions import INSPECT, REPLACE, Program, improve
from .plans import AssetPlan, FleetPlan, Known
from .risk import Part
from .search import Solution, Watch, solve_alone, solve_together
from .spans import Rescheduling, auto_steps, spans_of
from .terms import Terms

_Value = TypeVar("_Value")
_REMEMBERED = 5000


class Solver:
    """Remembers what it has solved. Every answer depends on its question alone, so runs repeat."""

    def __init__(self, keys: PlanKeys, terms: Terms) -> None:
        self.keys, self.terms = keys, terms
        self._memory: dict[Hashable, Any] = {}
        self._no_limits = Limits(np.empty((0, keys.steps)), np.empty((0, keys.steps)), np.empty(0))
        self._parts: dict[float, list[Part]] = {}
        self._rules: dict[Part, Rescheduling | None] = {}

    def _remembered(self, key: Hashable, work: Callable[[], _Value]) -> _Value:
        value: _Value = self._memory[key] if key in self._memory else work()
        if len(self._memory) > _REMEMBERED:
            self._memory.clear()
        if not getattr(value, "interrupted", False):
            self._memory[key] = value
        return value

    def parts(self, usage: float) -> list[Part]:
        if usage not in self._parts:
            keys, terms = self.keys, self.terms
            self._parts[usage] = [Part(terms, place, usage, keys.step, keys.steps) for place in terms.planned]
        return self._parts[usage]

    def rule(self, part: Part) -> Rescheduling | None:
        """P3's settings for a component; None where it is not inspected."""
        if part not in self._rules:
            self._rules[part] = self._rule(part)
        return self._rules[part]

    def _rule(self, part: Part) -> Rescheduling | None:
        steps, gain = (self.keys.setting(key, part.component) for key in ("reschedule", "delay_gain"))
        if steps in (None, "occasions") or not isinstance(part.law, GradeLaw):
            return None
        if gain in (None, "auto"):
            gain = part.rate
        return Rescheduling(auto_steps(part, gain) if steps == "auto" else steps, gain)

    def plan(
        self, known: list[Known], uses: Uses, limits: Limits | None, earliest: int, watch: Watch | None
    ) -> FleetPlan:
        """`earliest` is the first step that may be an occasion, where inspections keep to occasions."""
        if not (limits or watch) and len(known) > 1:  # The same assets seldom meet again, but each one's state does.
            own = [self.plan([each], uses, None, earliest, None) for each in known]
            return FleetPlan(
                [each.assets[0] for each in own], lambda: sum(each.bound() for each in own), own[0].overflow, False
            )
        question = tuple(known), uses.key, limits and limits.key, earliest
        limits = limits or self._no_limits
        return self._remembered(
            question,
            lambda: self.plan_of(known, self.solve(self.assets(known, uses), limits, watch), uses, limits, earliest),
        )

    def assets(self, known: list[Known], uses: Uses) -> list[Asset]:
        distinct = {
            each: self._remembered((each, uses.key), partial(self._asset, each, uses)) for each in dict.fromkeys(known)
        }
        return [distinct[each] for each in known]

    def solve(self, assets: list[Asset], limits: Limits, watch: Watch | None) -> Solution:
        """They may be of several types."""
        return self._remembered(
            (tuple(assets), limits.key),
            lambda: (
                self._apart(assets, limits, watch)
                or solve_together(assets, limits, self.keys.gap, self.keys.nodes, watch)
            ),
        )

    def plan_of(self, known: list[Known], found: Solution, uses: Uses, limits: Limits, earliest: int) -> FleetPlan:
        plans = [
            self._remembered(column, partial(AssetPlan, self.parts(usage), states, column.paths))
            for (usage, states, _), column in zip(known, found.columns, strict=True)
        ]
        if len(limits.prices):
            overflow = limits.overflow(np.sum([each.load(uses) for each in plans], axis=0))
        else:
            overflow = limits.capacity  # It has no rows.
        if self.keys.reschedule != "occasions":
            return FleetPlan(plans, lambda: found.bound, overflow, found.interrupted)
        plans = self._on_occasions(known, plans, uses, limits, earliest)
        return FleetPlan(
            plans, lambda: sum(each.occasions.bound for each in plans if each.occasions), overflow, found.interrupted
        )

    def _asset(self, known: Known, uses: Uses) -> Asset:
        parts, end_value = self.parts(known[0]), self.keys.end_value == "remaining"
        spans = [
            self._remembered(
                (part, state, openings, looks.any()),
                partial(spans_of, part, state, openings, end_value, self.rule(part), looks.any()),
            )
            for part, state, openings, looks in zip(parts, known[1], known[2], uses.inspect, strict=True)
        ]
        return Asset(parts[0].occasion, spans, uses)

    def _apart(self, assets: list[Asset], limits: Limits, watch: Watch | None) -> Solution | None:
        """None unless the assets' own best plans fit together."""
        if limits.overflow(load_of(each.alone for each in assets)).any():
            return None
        found: dict[Asset, Solution] = {}
        interrupted, distinct = False, dict.fromkeys(assets)
        for asset in distinct:
            gap = np.inf if interrupted else self.keys.gap
            solve = partial(solve_alone, asset, gap, self.keys.nodes or 200_000, watch is not None)
            found[asset] = solve() if interrupted else self._remembered(asset, solve)
            interrupted |= found[asset].interrupted
            if watch:
                watch(len(found) / len(distinct))
        columns, bound = [found[each].columns[0] for each in assets], sum(found[each].bound for each in assets)
        if not limits.overflow(load_of(columns)).any():
            return Solution(columns, sum(each.cost for each in columns), bound, interrupted)
        first = Solution([each.alone for each in assets], sum(each.alone.cost for each in assets), bound, interrupted)
        return first if interrupted or first.is_within(self.keys.gap) else None

    def _on_occasions(
        self, known: list[Known], first: list[AssetPlan], uses: Uses, limits: Limits, earliest: int
    ) -> list[AssetPlan]:
        """Each asset in turn improves on its P2 plan, with the room that the others' plans leave.

        An occasion is open to all work if all of it would fit; otherwise only to P2's own replacements.
        """
        steps, plans = self.keys.steps, []
        visits = uses.visit[:, None] * np.eye(steps)[:, None, :]
        total = np.sum([each.load(uses) for each in first], axis=0)
        for own, plan in zip(known, first, strict=True):
            allowed = np.zeros((len(plan.paths), steps), np.int64)
            total = total - plan.load(uses)
            fits = limits.overflow(total + visits).sum(axis=(1, 2)) <= limits.overflow(total).sum()
            for row, path, openings in zip(allowed, plan.paths, own[2], strict=True):
                row[path.end[:-1]] = REPLACE
                row[fits] = INSPECT
                row[[*openings.closed, *range(earliest)]] = 0
            key = own, allowed.tobytes(), frozenset(plan.stops)
            plans.append(self._remembered(key, partial(self._improved, plan, allowed)))
            total = total + plans[-1].load(uses)
        return plans

    def _improved(self, plan: AssetPlan, allowed: Any) -> AssetPlan:
        end_value, programs = self.keys.end_value == "remaining", []
        for part, state in zip(plan.parts, plan.states, strict=True):
            chain = self._remembered(("chain", part), partial(chain_of, part))
            programs.append(self._remembered((part, state), partial(Program, chain, state, end_value)))
        occasions = improve(programs, allowed, plan.stops, plan.parts[0].occasion)
        return AssetPlan(plan.parts, plan.states, plan.paths, occasions)


_solvers: deque[Solver] = deque(maxlen=8)


def solver_for(keys: PlanKeys, terms: Terms) -> Solver:
    """Alternatives and trials that pose the same problem share what this process has solved."""
    for each in tuple(_solvers):
        if (each.keys, each.terms) == (keys, terms):
            return each
    _solvers.append(solver := Solver(keys, terms))
    return solver

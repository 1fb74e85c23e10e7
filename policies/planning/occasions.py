"""Inspections that keep to planned occasions. At each, dynamic programming leaves a part alone, replaces it, or
inspects it and then decides. The occasions themselves are improved by local search.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fleetsim.jit import Floats, kernel, shared

from .chain import Chain
from .risk import State

LEAVE, REPLACE, INSPECT = range(3)
"""The actions. What an occasion allows is the highest action open to the part."""
_NOW, _NEXT, _SPARE, _RISK, _RENEW, _LOOK, _END, _BELIEF, _STEP_RISK, _PRICE = range(10)


@shared
def _step_back(moves: Any, work: Any, row: int) -> None:
    """A row of values becomes its mean one step earlier."""
    work[_SPARE, :] = 0.0
    for move in range(len(moves)):
        work[_SPARE, int(moves[move, 0])] += moves[move, 2] * work[row, int(moves[move, 1])]
    for state in range(work.shape[1]):
        work[row, state] = work[_SPARE, state]


@shared
def _mix_start(work: Any, row: int) -> None:
    """The last column stands for the plan's start, which is a mixture of the true states."""
    mean = 0.0
    for state in range(work.shape[1] - 1):
        mean += work[_BELIEF, state] * work[row, state]
    work[row, -1] = mean


@shared
def _leave_alone(moves: Any, work: Any, values: Any, gap: int, reach: int, evident: bool) -> None:
    """`values` moves back over `gap` steps in which nothing is planned. An evident failure renews the part."""
    work[_RISK, :] = 0.0
    for step in range(gap):
        fresh = work[_RISK, 0] + values[step, 0] if evident else 0.0
        _step_back(moves, work, _RISK)
        for state in range(work.shape[1]):
            work[_RISK, state] += work[_STEP_RISK, state] + work[_NEXT, state] * fresh
    for since in range(reach + 1):
        for state in range(work.shape[1]):
            values[since, state] = values[min(since + gap, len(values) - 1), state] + work[_RISK, state]
        _step_back(moves, work, _RISK)


@kernel
def _program(
    moves: Any, work: Any, values: Any, times: Any, allowed: Any, actions: Any, look: float, evident: bool
) -> float:
    """values[n, k] is the cost to go when state k was seen n steps ago, times the chance of no evident failure since.

    Fills actions[occasion, n, k]; the last n is the choice just after an inspection. Returns the cost at the start.
    """
    steps, states = len(values) - 1, work.shape[1]
    for state in range(states):
        work[_NOW, state] = work[_END, state]
    for since in range(steps + 1):
        for state in range(states):
            values[since, state] = work[_NOW, state]
        _step_back(moves, work, _NOW)
    later = steps
    for place in range(len(times) - 1, -1, -1):
        _leave_alone(moves, work, values, later - times[place], times[place], evident)
        later = times[place]
        for state in range(states - 1):
            work[_RENEW, state] = work[_PRICE, state] + values[0, 0]
            renews = state == states - 2 or work[_RENEW, state] < values[0, state]
            work[_LOOK, state] = look + (work[_RENEW, state] if renews else values[0, state])
            actions[place, steps + 1, state] = renews
        _mix_start(work, _RENEW)
        _mix_start(work, _LOOK)
        for since in range(later + 1):
            for state in range(states):
                action, best = LEAVE, values[since, state]
                for option, cost in ((REPLACE, work[_RENEW, state]), (INSPECT, work[_LOOK, state])):
                    if option <= allowed[place] and cost < best - 1e-10 * abs(best):
                        action, best = option, cost
                values[since, state], actions[place, since, state] = best, action
            _step_back(moves, work, _RENEW)
            _step_back(moves, work, _LOOK)
    _leave_alone(moves, work, values, later, 0, evident)
    return float(values[0, -1])


class Program:
    """The dynamic program of one component, from one state."""

    def __init__(self, chain: Chain, state: State, end_value: bool) -> None:
        part, belief, size = chain.part, chain.belief(state), len(chain.moves)
        self.chain, self.evident, self.start = chain, not part.hidden, size
        self.moves = np.zeros((size + 1, size + 1))
        self.moves[:, :size] = np.vstack([chain.moves, belief @ chain.moves])
        work = self._work = np.zeros((10, size + 1))
        work[_BELIEF, :size], work[_STEP_RISK, :size] = belief, chain.step_risk
        work[_PRICE, :size] = [*[part.replace] * (size - 1), part.replace + part.extra]
        work[_END, :size] = -chain.life_left if end_value else 0
        work[[_STEP_RISK, _END], size] = work[[_STEP_RISK, _END], :size] @ belief
        if self.evident:
            work[_NEXT], self.moves[:, size - 1] = self.moves[:, size - 1], 0
        rows, columns = np.nonzero(self.moves)
        self._sparse = np.column_stack([rows, columns, self.moves[rows, columns]])
        self._values = np.zeros((part.steps + 1, size + 1))

    def solve(self, times: Any, allowed: Any) -> tuple[float, Any]:
        """`allowed` has an entry for each step. Returns the expected cost, without occasions, and the actions."""
        actions = np.zeros((len(times), len(self._values) + 1, self.start + 1), np.int8)
        arrays = self._sparse, self._work, self._values, times, allowed[times], actions
        return _program(*arrays, self.chain.part.inspect, self.evident), actions

    def forecast(self, times: Any, actions: Any) -> tuple[Floats, Floats]:
        """Follows the actions forward. Returns each occasion's chances of an inspection and of a replacement, and
        the expected cost of parts, inspections, risk and end value.
        """
        work, part, failed = self._work, self.chain.part, self.start - 1
        chances, costs = np.zeros((len(times), 2)), np.zeros(4)
        # One row of chances over the true states for each thing that may be known: (step when seen, state seen).
        known = {(0, self.start): work[_BELIEF].copy()}
        for step in range(part.steps):
            for place in np.flatnonzero(times == step):
                after: dict[tuple[int, int], Floats] = {}
                for (when, state), mass in known.items():
                    action = actions[place, step - when, state]
                    renewed = mass * (action == REPLACE or (action == INSPECT and actions[place, -1] > 0))
                    chances[place] += mass.sum() * (action == INSPECT), renewed.sum()
                    costs += (
                        renewed.sum() * part.replace,
                        mass.sum() * (action == INSPECT) * part.inspect,
                        renewed[failed] * part.extra,
                        0,
                    )
                    if action == LEAVE:
                        after[when, state] = after.get((when, state), 0) + mass
                        continue
                    seen = mass - renewed + np.eye(1, len(mass))[0] * renewed.sum()
                    for each in np.flatnonzero(seen).tolist():
                        after.setdefault((step, each), np.zeros(len(mass)))[each] += seen[each]
                known = after
            total = sum(known.values(), np.zeros(self.start + 1))
            costs[2] += total @ work[_STEP_RISK]
            known = {key: mass @ self.moves for key, mass in known.items()}
            if self.evident:
                known[step + 1, 0] = np.eye(1, len(total))[0] * (total @ work[_NEXT])
        costs[3] = sum(known.values(), np.zeros(self.start + 1)) @ work[_END]
        return chances, costs


@dataclass(frozen=True)
class Occasions:
    """One asset's occasions, and for each of its components the actions there."""

    times: Any
    actions: list[Any]
    programs: list[Program]
    occasion: float

    def forecast(self) -> tuple[list[Floats], dict[str, float]]:
        """Each component's chances of work at each occasion, and the expected costs."""
        pairs = [each.forecast(self.times, actions) for each, actions in zip(self.programs, self.actions, strict=True)]
        chances, costs = [pair[0] for pair in pairs], np.sum([pair[1] for pair in pairs], axis=0).tolist()
        used = 1 - np.prod([1 - each[:, 1] for each in chances], axis=0)
        names = "parts", "inspections", "risk", "end_value"
        return chances, {"occasions": self.occasion * float(used.sum()), **dict(zip(names, costs, strict=True))}

    @cached_property
    def bound(self) -> float:
        """No set of occasions does better than a free one at every step."""
        steps = self.programs[0].chain.part.steps
        return sum(each.solve(np.arange(steps), np.full(steps, INSPECT))[0] for each in self.programs)


def improve(programs: list[Program], allowed: Any, first: set[int], occasion: float) -> Occasions:
    """Start from the best of `first` and the regular patterns; add, drop and move occasions while that pays.

    `allowed[component, step]` is the highest action open there. The search pays for every occasion, used or not.
    """
    steps = allowed.shape[1]
    usable = frozenset(np.flatnonzero(allowed.max(axis=0)).tolist())
    tried: dict[frozenset[int], float] = {}

    def cost(chosen: frozenset[int]) -> float:
        if chosen not in tried:
            times = np.array(sorted(chosen), dtype=np.int64)
            parts = sum(each.solve(times, allowed[n])[0] for n, each in enumerate(programs))
            tried[chosen] = occasion * len(times) + parts
        return tried[chosen]

    regular = [usable & frozenset(range(gap, steps, gap)) for gap in range(1, steps + 1)]
    best = min([usable & frozenset(first), *regular], key=cost)
    while True:
        better = min((usable & each for each in _neighbours(best, steps)), key=cost)
        if not cost(better) < cost(best) - 1e-11 * abs(cost(best)):
            break
        best = better
    times = np.array(sorted(best), dtype=np.int64)
    return Occasions(times, [each.solve(times, allowed[n])[1] for n, each in enumerate(programs)], programs, occasion)


def _neighbours(chosen: frozenset[int], steps: int) -> Iterator[frozenset[int]]:
    for step in range(steps):
        yield chosen ^ {step}
    for step in sorted(chosen):
        for shift in (-1, 1):
            yield chosen - {step} | {step + shift}
            yield frozenset(each + shift * (each >= step) for each in chosen)

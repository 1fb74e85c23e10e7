"""Jit code for one asset alone: good occasions by local search, and a bound on the best by splitting their cost.

`spans[c, s + 1, e]` is the cost of component c's span from step s, or from the start, to step e, or to the end.
`extra[c, e]` is added for its replacement at e, and `occasions[e]` is paid once if any is replaced there.
"""

import math
from typing import Any

import numpy as np

from fleetsim.jit import Floats, kernel

_TIE = 1e-12
_PHASES, _PATIENCE, _TRY_EVERY = 4, 12, 40


@kernel
def _route(spans: Any, extra: Any, times: Any, count: int, onward: Any, after: Any) -> float:
    """One component's cheapest path through `count` occasions. Of spans that cost the same, the longest is taken."""
    steps = len(spans) - 1
    for place in range(count, -1, -1):
        row = times[place - 1] + 1 if place else 0
        best, choice = spans[row, steps], count
        for later in range(count - 1, place - 1, -1):
            cost = spans[row, times[later]] + extra[times[later]] + onward[later + 1]
            if cost + _TIE * abs(cost) < best:
                best, choice = cost, later
        onward[place], after[place] = best, choice
    return float(onward[0])


@kernel
def _list(chosen: Any, times: Any) -> int:
    """Fill in the steps that are chosen. Returns how many they are."""
    count = 0
    for step in range(len(chosen)):
        if chosen[step]:
            times[count] = step
            count += 1
    return count


@kernel
def _cost(spans: Any, extra: Any, occasions: Any, chosen: Any, work: Any, marks: Any) -> float:
    times, total = marks[0], 0.0
    count = _list(chosen, times)
    for place in range(count):
        total += occasions[times[place]]
    for part in range(len(spans)):
        total += _route(spans[part], extra[part], times, count, work, marks[1])
    return total


@kernel
def _follow(spans: Any, extra: Any, chosen: Any, replaced: Any, work: Any, marks: Any) -> float:
    """Fill in where each component is replaced. Returns the cost without the occasions."""
    times, total = marks[0], 0.0
    count = _list(chosen, times)
    for part in range(len(spans)):
        total += _route(spans[part], extra[part], times, count, work, marks[1])
        replaced[part, :] = False
        place = marks[1, 0]
        while place < count:
            replaced[part, times[place]] = True
            place = marks[1, place + 1]
    return total


@kernel
def _copy(source: Any, target: Any) -> None:
    for step in range(len(source)):
        target[step] = source[step]


@kernel
def _changed(chosen: Any, trial: Any, step: int, move: int) -> bool:
    """Move 0 adds or drops an occasion. The others shift it, it and all later, or it and all earlier."""
    _copy(chosen, trial)
    if not move:
        trial[step] = not chosen[step]
        return True
    if not chosen[step]:
        return False
    shift = (1, -1, 2, -2, 1, -1, 1, -1)[move - 1]
    first, last = 0 if move > 6 else step, len(chosen) - 1 if move in (5, 6) else step
    trial[first : last + 1] = False
    for each in range(first, last + 1):
        if chosen[each] and 0 <= each + shift < len(chosen):
            trial[each + shift] = True
    return True


@kernel
def _descend(spans: Any, extra: Any, occasions: Any, chosen: Any, trial: Any, work: Any, marks: Any) -> float:
    """Improve `chosen` for as long as one move does. Of two sets that cost the same, the later or smaller stands."""
    best, improved = _cost(spans, extra, occasions, chosen, work, marks), True
    while improved:
        improved = False
        for step in range(len(chosen)):
            for move in range(9):
                if _changed(chosen, trial, step, move):
                    cost = _cost(spans, extra, occasions, trial, work, marks)
                    welcome = chosen[step] and move in (0, 1) and cost <= best and cost < math.inf
                    if welcome or cost + _TIE * abs(cost) < best:
                        _copy(trial, chosen)
                        best, improved = cost, True
    return best


@kernel
def _search(spans: Any, extra: Any, occasions: Any, sets: Any, work: Any, marks: Any) -> float:
    """From `sets[0]`, and from the best regular pattern. The better of the two is left in `sets[0]`."""
    chosen, other, trial = sets[0], sets[1], sets[2]
    steps, least = len(chosen), math.inf
    other[:] = True
    for gap in range(1, steps + 1):
        for phase in range(min(gap, _PHASES)):
            trial[:] = False
            trial[gap - phase * gap // min(gap, _PHASES) :: gap] = True
            cost = _cost(spans, extra, occasions, trial, work, marks)
            if cost < least:
                least = cost
                _copy(trial, other)
    least = _descend(spans, extra, occasions, other, trial, work, marks)
    best = _descend(spans, extra, occasions, chosen, trial, work, marks)
    if least < best:
        _copy(other, chosen)
    return min(least, best)


@kernel
def _share_out(shares: Any, step: int, whole: float) -> None:
    """The nearest shares of one occasion that are not negative and add up to `whole`."""
    for _ in range(len(shares)):
        total, count = 0.0, 0
        for part in range(len(shares)):
            total += shares[part, step]
            count += shares[part, step] > 0
        if total <= whole * (1 + _TIE):
            return
        for part in range(len(shares)):
            shares[part, step] = max(shares[part, step] - (total - whole) / count, 0.0)


@kernel
def _prove(
    spans: Any,
    extra: Any,
    occasions: Any,
    sets: Any,
    planes: Any,
    replaced: Any,
    work: Any,
    marks: Any,
    gap: float,
    rounds: int,
) -> float:
    """A lower bound: each component goes its own way and pays a share of each occasion, however those are split.

    The shares follow a deflected subgradient. `sets[0]` is a plan, which is improved if the bound suggests how.
    """
    parts, steps = replaced.shape
    shares, heading, priced = planes[0], planes[1], planes[2]
    for step in range(steps):
        shares[:, step] = occasions[step] / parts
    upper, bound, pace, stalled = _cost(spans, extra, occasions, sets[0], work, marks), -math.inf, 1.0, 0
    for number in range(rounds):
        for part in range(parts):
            for step in range(steps):
                priced[part, step] = extra[part, step] + shares[part, step]
        sets[1, :] = True
        lower = _follow(spans, priced, sets[1], replaced, work, marks)
        stalled = 0 if lower > bound else stalled + 1
        bound, length = max(bound, lower), 0.0
        for step in range(steps):
            count = 0
            for part in range(parts):
                count += replaced[part, step]
            sets[1, step] = count > 0
            paying = 0
            for part in range(parts):
                paying += replaced[part, step] or shares[part, step] > 0
            for part in range(parts):
                pull = replaced[part, step] - count / paying if replaced[part, step] or shares[part, step] > 0 else 0.0
                heading[part, step] = 0.7 * heading[part, step] + pull * (occasions[step] > 0)
                length += heading[part, step] ** 2
        if number % _TRY_EVERY == 0 or not length:
            cost = _descend(spans, extra, occasions, sets[1], sets[2], work, marks)
            if cost + _TIE * abs(cost) < upper:
                upper = cost
                _copy(sets[1], sets[0])
        if upper - bound <= (gap + 1e-10) * abs(upper) or not length or pace < 1e-3:
            break
        if stalled >= _PATIENCE:
            pace, stalled = 0.7 * pace, 0
        for step in range(steps):
            for part in range(parts):
                shares[part, step] = max(
                    shares[part, step] + pace * (upper - lower) / length * heading[part, step], 0.0
                )
            _share_out(shares, step, occasions[step])
    return min(bound, upper)


class Paths:
    """The arrays of one asset at one set of prices."""

    def __init__(self, spans: Floats, extra: Floats, occasions: Floats, start: Any) -> None:
        steps = len(occasions)
        self._costs = spans, extra, occasions
        self._scratch = np.zeros(steps + 2), np.zeros((2, steps + 2), np.int64)
        self._sets = np.zeros((3, steps), bool)
        self._sets[0] = start
        _search(*self._costs, self._sets, *self._scratch)

    def bound(self, gap: float, rounds: int) -> float:
        extra = self._costs[1]
        planes, replaced = np.zeros((3, *extra.shape)), np.zeros(extra.shape, bool)
        return _prove(*self._costs, self._sets, planes, replaced, *self._scratch, gap, rounds)

    def replacements(self) -> Any:
        """For each component and step, whether the best plan found replaces it."""
        spans, extra, _ = self._costs
        _follow(spans, extra, self._sets[0], replaced := np.zeros(extra.shape, bool), *self._scratch)
        return replaced

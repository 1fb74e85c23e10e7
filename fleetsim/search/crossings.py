"""Break-even values: where, along one key, the cheapest policy changes."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from ..analysis.statistics import Estimate
from ..analysis.verdict import COST
from .points import Point, Values

_ROUNDS, _MOST_REFINED = 10, 8
_NEAR_ENOUGH = 0.25
"""A difference within this share of its own noise is as near to 0 as more points could bring it."""


class BreakEven(NamedTuple):
    at: float
    """For a whole number, the first at which the cheapest is `after`."""
    low: float
    high: float
    """With `low`, how far the two cannot be told apart at 95 %, within the range that was swept."""
    before: str
    after: str


class _Change(NamedTuple):
    place: int
    """That of the last point before it."""
    before: str
    after: str


def break_evens(
    grid: Sequence[Point], whole: bool, more: Callable[[Sequence[Values]], Iterable[Point]]
) -> list[BreakEven]:
    """`more` simulates further points. They are put where a change seems to lie, so that a coarse grid does no harm."""
    points, tried = [each for each in grid if each.samples], {each.values for each in grid}
    for number in range(_ROUNDS):
        guesses = (_next_value(points, each, whole, halve=number % 2 == 1) for each in _changes(points)[:_MOST_REFINED])
        if not (wanted := sorted({(each,) for each in guesses if each is not None} - tried)):
            break
        tried |= {*wanted}
        points = sorted([*points, *(each for each in more(wanted) if each.samples)], key=lambda each: each.values)
    return [_break_even(points, each, whole) for each in _changes(points)]


def _excess(point: Point, policy: str, over: str) -> Estimate:
    return point.samples[policy].estimate(COST, point.samples[over])


def _cheapest(point: Point) -> list[str]:
    """Several, where they cost exactly the same."""
    costs = {name: each.mean(COST) for name, each in point.samples.items()}
    return [name for name, cost in costs.items() if math.isclose(cost, min(costs.values()), rel_tol=1e-12)]


def _changes(points: Sequence[Point]) -> list[_Change]:
    """A tie is no change. Nor is a lead that comes and goes within the noise."""
    tied = [_cheapest(each) for each in points]
    leaders = [max(tied[0], key=lambda name: [name in each for each in tied])]
    for each in tied[1:]:
        leaders.append(leaders[-1] if leaders[-1] in each else each[0])
    runs: list[tuple[str, list[int]]] = []
    for name, group in groupby(range(len(points)), leaders.__getitem__):
        places = list(group)
        if len(runs) > 1 and runs[-2][0] == name:
            between, passed = runs[-1]
            if not any(_excess(points[place], between, name).high < 0 for place in passed):
                places = [*runs[-2][1], *passed, *places]
                del runs[-2:]
        runs.append((name, places))
    return [_Change(places[-1], before, after) for (before, places), (after, _) in pairwise(runs)]


def _zero(left: Point, right: Point, heights: tuple[float, float]) -> float:
    """Where the straight line between two points is 0."""
    share = heights[0] / (heights[0] - heights[1]) if heights[0] != heights[1] else 0.5
    return left.values[0] + min(max(share, 0), 1) * (right.values[0] - left.values[0])


def _next_value(points: Sequence[Point], change: _Change, whole: bool, halve: bool) -> float | None:
    left, right = points[change.place : change.place + 2]
    ends = [_excess(each, change.before, change.after) for each in (left, right)]
    middle = (left.values[0] + right.values[0]) / 2
    if whole:
        return math.floor(middle)
    if any(0 < abs(each.mean) <= _NEAR_ENOUGH * each.margin for each in ends):
        return None
    straight = _zero(left, right, (ends[0].mean, ends[1].mean))
    return middle if halve or not left.values[0] < straight < right.values[0] else straight


def _break_even(points: Sequence[Point], change: _Change, whole: bool) -> BreakEven:
    found = [_excess(each, change.before, change.after) for each in points]

    def crossing(place: int, figure: str) -> float:
        heights = getattr(found[place], figure), getattr(found[place + 1], figure)
        return points[place + 1].values[0] if whole else _zero(points[place], points[place + 1], heights)

    at = crossing(change.place, "mean")
    if math.isnan(found[change.place].low):
        return BreakEven(at, math.nan, math.nan, change.before, change.after)
    sure_before = [place for place in range(change.place + 1) if found[place].high <= 0]
    sure_after = [place for place in range(change.place + 1, len(points)) if found[place].low >= 0]
    low = crossing(sure_before[-1], "high") if sure_before else points[0].values[0]
    high = crossing(sure_after[0] - 1, "low") if sure_after else points[-1].values[0]
    return BreakEven(at, min(low, at), max(high, at), change.before, change.after)

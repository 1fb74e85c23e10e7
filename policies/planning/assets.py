"""One asset's planning problem, and its plans."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fleetsim.jit import Floats

from .paths import Paths
from .spans import NONE, START, Spans

_Table = tuple[Floats, Any]
"""By start and end: the cost of a component's cheapest span, and its place among its `Spans`."""


@dataclass(frozen=True)
class Uses:
    """What one asset's work pours into each of the `Limits`' buckets. The last two have a row for each component."""

    occasion: Floats
    replace: Floats
    inspect: Floats

    @property
    def visit(self) -> Floats:
        """What one that does everything pours."""
        return np.asarray(self.occasion + self.replace.sum(axis=0) + self.inspect.sum(axis=0))

    @cached_property
    def key(self) -> bytes:
        return self.occasion.tobytes() + self.replace.tobytes() + self.inspect.tobytes()


@dataclass(frozen=True, eq=False)
class Column:
    """One plan of one asset."""

    paths: list[Spans]
    replaced: Any
    """By component and step."""
    cost: float
    load: Floats

    @property
    def stops(self) -> Any:
        """For each step, whether it is an occasion."""
        return self.replaced.any(axis=0)

    @property
    def key(self) -> bytes:
        return b"|".join(each.end.tobytes() + each.inspection.tobytes() for each in self.paths)


def load_of(columns: Iterable[Column]) -> Floats:
    """What these plans pour into the buckets together."""
    return np.asarray(np.sum([each.load for each in columns], axis=0))


class Asset:
    def __init__(self, occasion: float, spans: list[Spans], uses: Uses) -> None:
        self.occasion, self.spans, self.uses, self.steps = occasion, spans, uses, spans[0].steps
        self._plain = [self._table(each, each.total) for each in spans]

    def _table(self, spans: Spans, costs: Floats) -> _Table:
        order = np.argsort(-costs, kind="stable")
        places = np.full((self.steps + 1, self.steps + 1), -1, np.int32)
        places[spans.start[order] + 1, spans.end[order]] = order
        return np.append(costs, np.inf)[places], places

    def column(self, paths: list[Spans]) -> Column:
        replaced, inspected = np.zeros((2, len(paths), self.steps))
        for place, path in enumerate(paths):
            replaced[place, path.end[:-1]] = 1
            inspected[place, path.inspection[path.inspection != NONE]] = 1
        stops, uses = replaced.any(axis=0), self.uses
        load = np.outer(uses.occasion, stops) + uses.replace.T @ replaced + uses.inspect.T @ inspected
        cost = float(sum(each.costs.sum() for each in paths) + self.occasion * stops.sum())
        return Column(paths, replaced > 0, cost, load)

    def tables(self, prices: Floats) -> list[_Table]:
        """For each component. Its inspections are priced, and its replacements are not."""
        tables = list(self._plain)
        for place, spans in enumerate(self.spans):
            if (looks := self.uses.inspect[place] @ prices).any() and (spans.inspection != NONE).any():
                tables[place] = self._table(spans, spans.total + np.append(looks, 0)[spans.inspection])
        return tables

    def following(self, tables: list[_Table], replaced: Any) -> Column:
        """The plan that replaces each component at these steps."""
        paths = []
        for spans, (_, places), row in zip(self.spans, tables, replaced, strict=True):
            marks = np.array([START, *np.flatnonzero(row), self.steps])
            paths.append(spans.only(places[marks[:-1] + 1, marks[1:]]))
        return self.column(paths)

    def plan(self, prices: Floats, start: Any = False, gap: float = 0.0, rounds: int = 0) -> tuple[Column, float]:
        """A good plan where the buckets have these prices; and after so many `rounds`, a bound on the priced cost."""
        tables, uses = self.tables(prices), self.uses
        costs = np.array([each for each, _ in tables])
        found = Paths(costs, uses.replace @ prices, self.occasion + uses.occasion @ prices, start)
        bound = found.bound(gap, rounds) if rounds else -np.inf
        return self.following(tables, found.replacements()), bound

    @cached_property
    def free(self) -> Floats:
        """No prices."""
        return np.zeros((len(self.uses.occasion), self.steps))

    @cached_property
    def alone(self) -> Column:
        """A good plan, were it the only asset."""
        return self.plan(self.free)[0]

    @cached_property
    def size(self) -> float:
        """About what its plan costs, before credits. The solver is given costs in proportion to this."""
        return float(
            sum(np.abs(each.costs).sum() for each in self.alone.paths) + self.occasion * self.alone.stops.sum()
        )

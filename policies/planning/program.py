"""The integer program, solved by HiGHS. It stops by gap and node count, never by the clock, so that runs repeat."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, sparse
from scipy.optimize import Bounds, LinearConstraint

from fleetsim.jit import Floats

from .patience import interruptibly
from .spans import NONE, START, Spans


def milp(*arguments: Any, **options: Any) -> Any:
    return interruptibly(lambda: optimize.milp(*arguments, **options))


def linprog(*arguments: Any, **options: Any) -> Any:
    return interruptibly(lambda: optimize.linprog(*arguments, **options))


@dataclass(frozen=True)
class Item:
    """One component of one asset. `hours` maps "inspect" and "replace" to (crew, working time), where they take any."""

    spans: Spans
    hours: dict[str, tuple[str, float]]


Asset = tuple[float, list[Item]]
"""Its occasion cost, and its components."""


class Found(NamedTuple):
    values: Floats
    cost: float
    bound: float


class Relaxation(NamedTuple):
    cost: float
    reduced: Floats
    """By how much each variable would raise the cost."""
    prices: Floats
    """The worth of an hour, for each crew and step."""


class Model:
    """A z for each asset and step, an x for each component and step, and a variable for each span."""

    def __init__(self, assets: Sequence[Asset], capacity: dict[str, Floats]) -> None:
        self.assets = assets
        self.steps, self.limited = assets[0][1][0].spans.steps, bool(capacity)
        self._blocks: list[tuple[Any, ...]] = []
        self._columns: list[tuple[Floats, Any]] = []
        self._rows: list[tuple[Any, Any]] = []
        self.width = self.height = 0
        self.crew_rows = {crew: self._constraints(self.steps, -np.inf, hours) for crew, hours in capacity.items()}
        self.shared = self.height
        """The crews' rows come first, and there are this many."""
        self.places = []
        for occasion, items in assets:
            z = self._variables(np.full(self.steps, occasion), True)
            self.places.append((z, [self._add(item, z) for item in items]))
        self.slack = {crew: self._variables(np.zeros(self.steps), False) for crew in capacity}
        for crew, columns in self.slack.items():
            self._put(self.crew_rows[crew], columns, -1.0)
        rows, columns, values = (np.concatenate(each) for each in zip(*self._blocks, strict=True))
        self.matrix = sparse.csr_array((values, (rows, columns)), shape=(self.height, self.width))
        self.cost, self.whole = (np.concatenate(each) for each in zip(*self._columns, strict=True))
        self.low, self.high = (np.concatenate(each) for each in zip(*self._rows, strict=True))
        self.upper = np.ones(self.width)
        self.slacks = np.concatenate([*self.slack.values(), np.empty(0, int)])
        self.upper[self.slacks] = 0

    def _variables(self, cost: Floats, whole: Any) -> Any:
        self._columns.append((cost, np.broadcast_to(whole, len(cost))))
        self.width += len(cost)
        return np.arange(self.width - len(cost), self.width)

    def _constraints(self, count: int, low: Any, high: Any) -> Any:
        self._rows.append((np.broadcast_to(low, count), np.broadcast_to(high, count)))
        self.height += count
        return np.arange(self.height - count, self.height)

    def _put(self, rows: Any, columns: Any, value: float) -> None:
        rows, columns = np.broadcast_arrays(rows, columns)
        self._blocks.append((rows.ravel(), columns.ravel(), np.full(rows.size, value)))

    def _add(self, item: Item, z: Any) -> tuple[Any, Any]:
        spans, steps = item.spans, self.steps
        price = spans.costs[:, 0].max() if spans.windows else 0.0
        x = self._variables(np.full(steps, price), self.limited)
        on_occasion = self._constraints(steps, -np.inf, 0.0)
        self._put(on_occasion, x, 1.0)
        self._put(on_occasion, z, -1.0)
        inspected = spans.inspection != NONE
        columns = (
            self._windows(spans, x) if spans.windows else self._path(spans, x, inspected & ("inspect" in item.hours))
        )
        for task, (crew, hours) in item.hours.items():
            if crew in self.crew_rows and task == "replace":
                self._put(self.crew_rows[crew], x, hours)
            elif crew in self.crew_rows and inspected.any():
                self._put(self.crew_rows[crew][spans.inspection[inspected]], columns[inspected], hours)
        return x, columns

    def _path(self, spans: Spans, x: Any, whole: Any) -> Any:
        """The spans form a path through time, which passes through the steps at which x is 1."""
        columns = self._variables(spans.total, whole & self.limited)
        leaving = self._constraints(self.steps + 1, *[np.eye(1, self.steps + 1)[0]] * 2)
        arriving = self._constraints(self.steps, 0.0, 0.0)
        inner = spans.end < self.steps
        self._put(leaving[spans.start + 1], columns, 1.0)
        self._put(arriving[spans.end[inner]], columns[inner], 1.0)
        self._put(leaving[1:], x, -1.0)
        self._put(arriving, x, -1.0)
        return columns

    def _windows(self, spans: Spans, x: Any) -> Any:
        """For a fixed life: every window of one life holds a replacement. Only the last span needs a variable."""
        assert spans.windows is not None
        first, life = spans.windows
        if first < self.steps:
            self._put(self._constraints(1, 1.0, np.inf), x[: first + 1], 1.0)
        if len(starts := np.arange(1, self.steps - life + 1)):
            self._put(self._constraints(len(starts), 1.0, np.inf)[:, None], x[starts[:, None] + np.arange(life)], 1.0)
        last = spans.only(spans.end == self.steps)
        if last.total.any():
            columns, after = self._variables(last.total, False), last.start != START
            self._put(self._constraints(1, 1.0, 1.0), columns, 1.0)
            needs = self._constraints(int(after.sum()), -np.inf, 0.0)
            self._put(needs, columns[after], 1.0)
            self._put(needs, x[last.start[after]], -1.0)
        return None

    def solve(self, gap: float, nodes: int, kept: Any = None) -> Found | None:
        """The best solution found among the `kept` variables, its cost and the bound; None if there is none."""
        kept = self.upper > 0 if kept is None else kept & (self.upper > 0)
        while True:
            found = milp(
                self.cost[kept],
                integrality=self.whole[kept],
                bounds=Bounds(0, self.upper[kept]),
                constraints=LinearConstraint(self.matrix[:, kept], self.low, self.high),
                options={"mip_rel_gap": gap, "node_limit": nodes},
            )
            if found.x is not None:
                values = np.zeros(self.width)
                values[kept] = found.x
                return Found(values, found.fun, min(found.mip_dual_bound, found.fun))
            if found.status == 2 or nodes > 10**8:
                return None
            nodes *= 10

    def dive(self, kept: Any) -> Found | None:
        """A good solution, quickly: round the relaxation up one variable at a time, the nearest to 1 first."""
        kept = kept & (self.upper > 0)
        rows = LinearConstraint(self.matrix[:, kept], self.low, self.high)
        low, high, whole, last = np.zeros(kept.sum()), self.upper[kept], self.whole[kept], -1
        while True:
            found = milp(self.cost[kept], bounds=Bounds(low, high), constraints=rows)
            if found.x is None:
                if last < 0:
                    return None
                low[last], high[last], last = 0, 0, -1
                continue
            fractions = np.where(whole & (found.x < 1 - 1e-6), found.x, 0)
            if fractions.max() < 1e-6:
                values = np.zeros(self.width)
                values[kept] = found.x
                return Found(values, found.fun, -np.inf)
            low[last := int(fractions.argmax())] = 1

    def relax(self) -> Relaxation | None:
        """The linear relaxation, by the interior-point method: the simplex method stalls on like assets."""
        equal = self.low == self.high
        above, below = ~equal & np.isfinite(self.high), ~equal & np.isfinite(self.low)
        found = linprog(
            self.cost,
            sparse.vstack([self.matrix[above], -self.matrix[below]]),
            np.append(self.high[above], -self.low[below]),
            self.matrix[equal],
            self.low[equal],
            bounds=np.column_stack([np.zeros(self.width), self.upper]),
            method="highs-ipm",
        )
        if found.status != 0:
            return None
        return Relaxation(found.fun, found.lower.marginals, -found.ineqlin.marginals[: self.shared])

    def paths(self, values: Floats) -> list[list[Spans]]:
        """The spans of a solution. Ties that the solver split between spans are settled by a shortest path."""
        paths: list[list[Spans]] = []
        for (_, items), (z, places) in zip(self.assets, self.places, strict=True):
            paths.append([])
            for item, (x, columns) in zip(items, places, strict=True):
                spans = item.spans
                if self.limited and "inspect" in item.hours and columns is not None:
                    spans = spans.only((spans.inspection == NONE) | (values[columns] > 0.5))
                paths[-1].append(spans.best_path(values[x if self.limited else z] > 0.5))
        return paths

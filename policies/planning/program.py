"""The whole integer program, solved by HiGHS. It stops by gap and node count, never by the clock, so runs repeat."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import optimize, sparse
from scipy.optimize import Bounds, LinearConstraint

from fleetsim.jit import Floats

from .assets import Asset, Column
from .limits import Limits
from .patience import interruptibly
from .spans import NONE, START, Spans

_SIZE, _DEAREST = 1e3, 1e9
"""HiGHS's tolerances are absolute. So it is given costs in a unit that makes a plan cost about the first of these, and
none above the second."""


def unit_for(assets: Sequence[Asset]) -> float:
    return max(each.size for each in assets) / _SIZE or 1.0


def scaled(costs: Floats, unit: float) -> Floats:
    """Rounded, so that the unit of money does not settle ties."""
    return np.minimum(costs / unit, _DEAREST).round(8)


class Model:
    """A z for each asset and step, an x for each component and step, and a variable for each span."""

    def __init__(self, assets: Sequence[Asset], limits: Limits | None) -> None:
        self.assets, self.steps, self.limited = assets, assets[0].steps, limits is not None
        self._blocks: list[tuple[Any, ...]] = []
        self._columns: list[tuple[Any, ...]] = []
        self._rows: list[tuple[Any, Any]] = []
        self.width = self.height = 0
        self._buckets = np.empty((0, self.steps), int)
        if limits:
            matrix, costs, upper = limits.rows()
            rows = self._constraints(limits.capacity.size, -np.inf, limits.capacity.ravel())
            self._buckets = rows.reshape(-1, self.steps)
            self._variables(costs, False, upper)
            self._blocks.append(sparse.find(matrix))
        self.places = [self._add_asset(each) for each in assets]

    def _add_asset(self, asset: Asset) -> tuple[Any, list[tuple[Any, Any]]]:
        z, places = self._variables(np.full(self.steps, asset.occasion), True), []
        self._pour(asset.uses.occasion, np.arange(self.steps), z)
        for spans, replace, inspect in zip(asset.spans, asset.uses.replace, asset.uses.inspect, strict=True):
            if not self.limited and spans.reach is None:
                spans = spans.without_dominated(asset.occasion)
            price = spans.costs[:, 0].max() if spans.reach is not None else 0.0
            x = self._variables(np.full(self.steps, price), self.limited, np.isin(np.arange(self.steps), spans.end))
            on_occasion = self._constraints(self.steps, -np.inf, 0.0)
            self._put(on_occasion, x, 1.0)
            self._put(on_occasion, z, -1.0)
            self._pour(replace, np.arange(self.steps), x)
            inspected = (spans.inspection != NONE) & (self.limited and inspect.any())
            if spans.reach is None:
                columns = self._path(spans, x, inspected)
                self._pour(inspect, spans.inspection[inspected], columns[inspected])
            else:
                self._windows(spans, spans.reach, x)
            places.append((x, columns if inspected.any() else None))
        return z, places

    def _pour(self, uses: Floats, steps: Any, columns: Any) -> None:
        for rows, amount in zip(self._buckets, uses, strict=False):
            if amount:
                self._put(rows[steps], columns, amount)

    def _variables(self, cost: Floats, whole: Any, upper: Any = 1.0) -> Any:
        self._columns.append(tuple(np.broadcast_arrays(cost, whole, upper)))
        self.width += len(cost)
        return np.arange(self.width - len(cost), self.width)

    def _constraints(self, count: int, low: Any, high: Any) -> Any:
        self._rows.append((np.broadcast_to(low, count), np.broadcast_to(high, count)))
        self.height += count
        return np.arange(self.height - count, self.height)

    def _put(self, rows: Any, columns: Any, value: float) -> None:
        rows, columns = np.broadcast_arrays(rows, columns)
        self._blocks.append((rows.ravel(), columns.ravel(), np.full(rows.size, value)))

    def _path(self, spans: Spans, x: Any, whole: Any) -> Any:
        """The spans form a path through time, which passes through the steps at which x is 1."""
        columns = self._variables(spans.total, whole)
        begins = np.eye(1, self.steps + 1)[0]
        leaving = self._constraints(self.steps + 1, begins, begins)
        arriving = self._constraints(self.steps, 0.0, 0.0)
        inner = spans.end < self.steps
        self._put(leaving[spans.start + 1], columns, 1.0)
        self._put(arriving[spans.end[inner]], columns[inner], 1.0)
        self._put(leaving[1:], x, -1.0)
        self._put(arriving, x, -1.0)
        return columns

    def _windows(self, spans: Spans, reach: Any, x: Any) -> None:
        """For a fixed life: every window of one life holds a replacement. Only the last span needs a variable."""
        for first, final in enumerate(reach.tolist()):
            if final < self.steps:
                self._put(self._constraints(1, 1.0, np.inf), x[first : final + 1], 1.0)
        last = spans.only(spans.end == self.steps)
        if last.total.any():
            columns, after = self._variables(last.total, False), last.start != START
            self._put(self._constraints(1, 1.0, 1.0), columns, 1.0)
            needs = self._constraints(int(after.sum()), -np.inf, 0.0)
            self._put(needs, columns[after], 1.0)
            self._put(needs, x[last.start[after]], -1.0)

    def solve(self, gap: float, nodes: int) -> tuple[list[Column], float] | None:
        """The best plans found, and the bound; None if none was found within so many nodes."""
        rows, columns, values = (np.concatenate(each) for each in zip(*self._blocks, strict=True))
        matrix = sparse.csr_array((values, (rows, columns)), shape=(self.height, self.width))
        costs, whole, upper = (np.concatenate(each) for each in zip(*self._columns, strict=True))
        low, high = (np.concatenate(each) for each in zip(*self._rows, strict=True))
        unit = unit_for(self.assets)
        keys = {"integrality": whole, "bounds": Bounds(0, upper), "constraints": LinearConstraint(matrix, low, high)}
        options = {"mip_rel_gap": gap, "node_limit": nodes}
        found = interruptibly(lambda: optimize.milp(scaled(costs, unit), **keys, options=options))
        if found.x is None:
            return None
        plans = [
            self._column(asset, *places, found.x > 0.5) for asset, places in zip(self.assets, self.places, strict=True)
        ]
        return plans, float(found.mip_dual_bound * unit)

    def _column(self, asset: Asset, z: Any, places: list[tuple[Any, Any]], chosen: Any) -> Column:
        """Ties that the solver split between spans are settled by a shortest path."""
        paths = []
        for spans, (x, columns) in zip(asset.spans, places, strict=True):
            usable = spans if columns is None else spans.only((spans.inspection == NONE) | chosen[columns])
            paths.append(usable.best_path(chosen[x if self.limited else z]))
        return asset.column(paths)

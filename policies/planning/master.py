"""Choosing one plan for each asset from those found so far, so that together they keep to the limits."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import optimize, sparse
from scipy.optimize import LinearConstraint

from fleetsim.jit import Floats

from .assets import Asset, Column
from .limits import Limits
from .patience import interruptibly
from .program import milp, scaled, unit_for

_PASSES = 6


class Master:
    """Equal assets are one object, and share their plans."""

    def __init__(self, assets: Sequence[Asset], limits: Limits) -> None:
        self.assets, self.limits, self._unit = assets, limits, unit_for(assets)
        self.counts = {each: assets.count(each) for each in dict.fromkeys(assets)}
        self.pools: dict[Asset, dict[bytes, Column]] = {each: {each.alone.key: each.alone} for each in self.counts}

    def add(self, asset: Asset, column: Column) -> bool:
        """Returns whether it is new."""
        return self.pools[asset].setdefault(column.key, column) is column

    def cost(self, columns: Sequence[Column]) -> float:
        return float(
            sum(each.cost for each in columns) + self.limits.penalty(np.sum([each.load for each in columns], 0))
        )

    def _program(self, pools: Sequence[Sequence[Column]]) -> tuple[Floats, Floats, Any, Any]:
        """The costs and upper bounds of the plans and then of the buckets; the buckets' rows; and the assets'."""
        columns = [each for pool in pools for each in pool]
        matrix, costs, upper = self.limits.rows()
        loads = sparse.csr_array(np.array([each.load.ravel() for each in columns]).T)
        owners = np.repeat(np.arange(len(pools)), list(map(len, pools)))
        choices = sparse.csr_array(
            (np.ones(len(columns)), (owners, np.arange(len(columns)))), (len(pools), len(columns) + len(costs))
        )
        costs = scaled(np.append([each.cost for each in columns], costs), self._unit)
        return costs, np.append(np.full(len(columns), np.inf), upper), sparse.hstack([loads, matrix]), choices

    def relax(self) -> tuple[float, Floats] | None:
        """If an asset could follow a mixture of plans: the least cost, and what a unit of each bucket is then worth."""
        costs, upper, buckets, choices = self._program([list(each.values()) for each in self.pools.values()])
        rows = buckets, self.limits.capacity.ravel(), choices, list(self.counts.values())
        bounds = np.column_stack([np.zeros(len(upper)), upper])
        found = interruptibly(lambda: optimize.linprog(costs, *rows, bounds=bounds, method="highs-ipm"))
        if found.status:
            return None
        prices = -found.ineqlin.marginals.reshape(self.limits.capacity.shape) * self._unit
        return found.fun * self._unit, prices.clip(0, self.limits.prices[:, None])

    def choose(self, prices: Floats, within: float, gap: float, nodes: int) -> list[Column] | None:
        """By integer programming, among the plans whose priced cost is `within` so much of their asset's least."""
        pools = []
        for pool in self.pools.values():
            priced = np.array([each.cost + np.vdot(prices, each.load) for each in pool.values()])
            pools.append(
                [each for each, cost in zip(pool.values(), priced, strict=True) if cost <= priced.min() + within]
            )
        costs, upper, buckets, choices = self._program(pools)
        counts, capacity = list(self.counts.values()), self.limits.capacity.ravel()
        low, high = np.append(np.full(len(capacity), -np.inf), counts), np.append(capacity, counts)
        whole = np.arange(len(costs)) < sum(map(len, pools))
        found = milp(costs, whole, upper, LinearConstraint(sparse.vstack([buckets, choices]), low, high), gap, nodes)
        if found.x is None:
            return None
        times = iter(found.x.round().astype(int).tolist())
        chosen = {
            asset: [each for each in pool for _ in range(next(times))]
            for asset, pool in zip(self.pools, pools, strict=True)
        }
        return [chosen[each].pop() for each in self.assets]

    def repair(self, prices: Floats, start: Sequence[Column] = ()) -> list[Column]:
        """Each asset in turn takes the plan that is cheapest beside the others', until none changes.

        With no `start` they come in one by one, and the prices stand for those that are still to come.
        """
        tables = {
            asset: (
                list(pool.values()),
                np.array([each.cost for each in pool.values()]),
                np.array([each.load for each in pool.values()]),
            )
            for asset, pool in self.pools.items()
        }
        chosen, total = dict(enumerate(start)), sum((each.load for each in start), np.zeros(prices.shape))
        for _ in range(_PASSES):
            before = dict(chosen)
            for place, asset in enumerate(self.assets):
                columns, costs, loads = tables[asset]
                total = total - (chosen[place].load if before else 0)
                costs = costs + self.limits.penalty(total + loads) + (0 if before else np.tensordot(loads, prices))
                chosen[place] = columns[int(costs.argmin())]
                total = total + chosen[place].load
            if chosen == before:
                break
        return list(chosen.values())

"""The plans found so far for each asset, and the prices at which a mixture of them keeps to the limits."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse

from fleetsim.jit import Floats

from .assets import Asset, Column, load_of
from .limits import Limits
from .patience import interruptibly
from .program import scaled, unit_for


class Mixture(NamedTuple):
    cost: float
    prices: Floats
    """What a unit of each bucket is worth in each step."""
    rounded: list[Column]
    """One plan for each asset. They may overflow."""


class Master:
    """Equal assets are one object, and share their plans."""

    def __init__(self, assets: Sequence[Asset], limits: Limits) -> None:
        self.assets, self.limits, self._unit = assets, limits, unit_for(assets)
        self.counts = Counter(assets)
        self.pools: dict[Asset, dict[bytes, Column]] = {each: {each.alone.key: each.alone} for each in self.counts}

    def add(self, asset: Asset, column: Column) -> bool:
        """Returns whether it is new."""
        return self.pools[asset].setdefault(column.key, column) is column

    def cost(self, columns: Sequence[Column]) -> float:
        return float(sum(each.cost for each in columns) + self.limits.penalty(load_of(columns)))

    def relax(self) -> Mixture | None:
        """The cheapest fleet, if an asset could follow a mixture of its plans. HiGHS finds it."""
        pools = [list(each.values()) for each in self.pools.values()]
        columns = [each for pool in pools for each in pool]
        matrix, costs, upper = self.limits.rows()
        buckets = sparse.hstack([sparse.csr_array(np.array([each.load.ravel() for each in columns]).T), matrix])
        costs = scaled(np.append([each.cost for each in columns], costs), self._unit)
        owners = np.repeat(np.arange(len(pools)), list(map(len, pools)))
        choices = sparse.csr_array((np.ones(len(columns)), (owners, np.arange(len(columns)))), (len(pools), len(costs)))
        rows = buckets, self.limits.capacity.ravel(), choices, list(self.counts.values())
        bounds = np.column_stack([np.zeros(len(costs)), np.append(np.full(len(columns), np.inf), upper)])
        found = interruptibly(lambda: optimize.linprog(costs, *rows, bounds=bounds, method="highs-ipm"))
        if found.status:
            return None
        prices = -found.ineqlin.marginals.reshape(self.limits.capacity.shape) * self._unit
        chosen = {}
        for place, (asset, count) in enumerate(self.counts.items()):
            shares = found.x[: len(columns)][owners == place]
            places = np.searchsorted(np.cumsum(shares) * count / shares.sum(), np.arange(count) + 0.5)
            chosen[asset] = [pools[place][each] for each in places]
        rounded = [chosen[each].pop() for each in self.assets]
        return Mixture(found.fun * self._unit, prices.clip(0, self.limits.prices[:, None]), rounded)

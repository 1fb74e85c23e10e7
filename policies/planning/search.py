"""Finding plans and proving them: for one asset alone, and by column generation where assets share what is short."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fleetsim.jit import Floats

from .annealing import annealed
from .assets import Asset, Column, load_of
from .limits import Limits
from .master import Master
from .program import Model

Watch = Callable[[float], None]
"""Is told of the share of the work that is done."""

_PROOF_ROUNDS, _PRICE_ROUNDS = 1500, 60
_EFFORTS, _MOST_MOVES = (100, 500, 2500), 30_000_000
"""In each round of annealing, the moves for each asset, component and step; and a limit on them all."""
_SMALL = 3000
"""Up to this many spans, the whole program is worth solving."""


@dataclass(frozen=True)
class Solution:
    columns: list[Column]
    cost: float
    """With what overflows."""
    bound: float
    interrupted: bool = False

    def is_within(self, gap: float) -> bool:
        return self.cost - self.bound <= (gap + 1e-9) * abs(self.cost)

    def bettered(self, columns: list[Column], cost: float, bound: float = -np.inf) -> "Solution":
        best = Solution(columns, cost, self.bound) if cost < self.cost - 1e-12 * abs(cost) else self
        return replace(best, bound=min(max(self.bound, bound), best.cost))


def solve_alone(asset: Asset, gap: float, nodes: int, watched: bool) -> Solution:
    """Local search, and the whole program only if the bound does not show that to be within the gap."""
    column, bound = asset.plan(asset.free, asset.alone.stops, gap, _PROOF_ROUNDS)
    best = Solution([column], column.cost, bound)
    try:
        if not best.is_within(gap) and (found := Model([asset], None).solve(gap, nodes)):
            best = best.bettered(found[0], found[0][0].cost, found[1])
    except KeyboardInterrupt:
        if not watched:
            raise
        return replace(best, interrupted=True)
    return best


def solve_together(
    assets: Sequence[Asset], limits: Limits, gap: float, nodes: int | None, watch: Watch | None
) -> Solution:
    """Someone who watches may press Ctrl-C, and gets the best plans so far."""
    search = _Search(assets, _with_overtime(assets, limits), gap, nodes, watch or (lambda _: None))
    try:
        search.run()
    except KeyboardInterrupt:
        if not watch:
            raise
        search.finish()
        return replace(search.best, interrupted=True)
    return search.best


def _with_overtime(assets: Sequence[Asset], limits: Limits) -> Limits:
    """What may not overflow does so at a price far above anything that it could save, so that some plan exists."""
    amounts = np.vstack([row for each in assets for row in (each.uses.occasion, each.uses.replace, each.uses.inspect)])
    least = np.where(amounts > 0, amounts, np.inf).min(axis=0)
    size = max(each.size for each in assets) or 1.0
    dearest = max(np.abs(spans.total).max() for each in dict.fromkeys(assets) for spans in each.spans)
    return replace(limits, prices=np.minimum(limits.prices, 100 * np.clip(dearest, size, 100 * size) / least))


class _Search:
    def __init__(self, assets: Sequence[Asset], limits: Limits, gap: float, nodes: int | None, watch: Watch) -> None:
        self.master, self.gap, self.nodes, self.watch = Master(assets, limits), gap, nodes, watch
        self.prices = assets[0].free
        self._latest = {each: each.alone for each in assets}
        self._rounded = apart = [each.alone for each in assets]
        self._done, self._cells = 0, sum(each.replaced.size for each in apart)
        self.best = Solution(apart, self.master.cost(apart), -np.inf)
        self._generate(np.broadcast_to(limits.prices[:, None], self.prices.shape))

    def run(self) -> None:
        self._find_prices()
        self.prove(self.gap / 10, _PROOF_ROUNDS)
        small = sum(len(each.end) for asset in self.master.assets for each in asset.spans) <= _SMALL
        for effort in _EFFORTS[:1] if small else _EFFORTS:
            if not self.best.is_within(self.gap) and (effort == _EFFORTS[0] or effort * self._cells <= _MOST_MOVES):
                self.repair(effort)
        if small and not self.best.is_within(self.gap):
            found = Model(self.master.assets, self.master.limits).solve(self.gap, self.nodes or 20_000)
            columns, bound = found or (self.best.columns, self.best.bound)
            self._offer(columns, bound)

    def finish(self) -> None:
        """In haste: a bound if there is none yet, and plans that fit if those so far do not."""
        if self.best.bound == -np.inf:
            self.prove(self.gap, _PROOF_ROUNDS // 10)
        if self.master.limits.overflow(load_of(self.best.columns)).any():
            self.repair(_EFFORTS[0] // 2)

    def _advance(self) -> None:
        """How long the work will take is not known, so the share that is told never quite reaches the end."""
        self._done += 1
        self.watch(self._done / (self._done + _PRICE_ROUNDS))

    def _generate(self, prices: Floats) -> tuple[float, bool]:
        """Plan each asset alone at these prices. Returns about the bound that they give, and if any plan is new."""
        value, new = -self.master.limits.worth(prices), False
        for asset, count in self.master.counts.items():
            self._latest[asset] = column = asset.plan(prices, self._latest[asset].stops)[0]
            value += count * (column.cost + float(np.vdot(prices, column.load)))
            new |= self.master.add(asset, column)
        return value, new

    def _find_prices(self) -> None:
        """The master's prices swing widely, so assets are planned halfway between them and the best so far."""
        best = self._generate(self.prices)[0]
        for _ in range(_PRICE_ROUNDS):
            self._advance()
            if not (relaxed := self.master.relax()):
                return
            self._rounded = relaxed.rounded
            if relaxed.cost - best <= max(self.gap / 10, 1e-5) * abs(relaxed.cost):
                return
            for weight in (0.1, 0.4, 1.0):
                prices = self.prices + weight * (relaxed.prices - self.prices)
                value, new = self._generate(prices)
                if value > best:
                    best, self.prices = value, prices
                elif new:
                    break

    def prove(self, gap: float, rounds: int) -> None:
        """Lagrange's bound, at the best prices: each asset's own, less the worth of the buckets."""
        bound = -self.master.limits.worth(self.prices)
        for asset, count in self.master.counts.items():
            bound += count * asset.plan(self.prices, self._latest[asset].stops, gap, rounds)[1]
        self._offer(self._rounded, bound)

    def repair(self, effort: int) -> None:
        master, moves = self.master, min(effort * self._cells, _MOST_MOVES)
        self._offer(annealed(master.assets, self._rounded, master.limits, self.prices, moves, self._advance))

    def _offer(self, columns: list[Column], bound: float = -np.inf) -> None:
        self.best = self.best.bettered(columns, self.master.cost(columns), bound)

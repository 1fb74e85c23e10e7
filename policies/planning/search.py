"""Finding plans and proving them: for one asset alone, and by column generation where assets share what is short."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fleetsim.jit import Floats

from .assets import Asset, Column
from .limits import Limits
from .master import Master
from .program import Model

Watch = Callable[[float], None]
"""Is told of the share of the work that is done."""

_PROOF_ROUNDS, _PRICE_ROUNDS, _WIDER_ROUNDS = 1500, 60, 4
_NEW_PLANS = 1500
"""How many plans each wider round tries, over all assets."""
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
        search.settle(gap, _PROOF_ROUNDS // 10)
        return replace(search.best, interrupted=True)
    return search.best


def _with_overtime(assets: Sequence[Asset], limits: Limits) -> Limits:
    """What may not overflow does so at a price far above anything that it could save, so that some plan exists."""
    uses = assets[0].uses
    amounts = np.vstack([uses.occasion, uses.replace, uses.inspect])
    least = np.where(amounts > 0, amounts, np.inf).min(axis=0)
    size = max(each.size for each in assets) or 1.0
    dearest = max(np.abs(spans.total).max() for each in dict.fromkeys(assets) for spans in each.spans)
    return replace(limits, prices=np.minimum(limits.prices, 100 * np.clip(dearest, size, 100 * size) / least))


class _Search:
    def __init__(self, assets: Sequence[Asset], limits: Limits, gap: float, nodes: int | None, watch: Watch) -> None:
        self.master, self.gap, self.nodes, self.watch = Master(assets, limits), gap, nodes, watch
        self.prices = assets[0].free
        self._latest = {each: each.alone for each in assets}
        apart = [each.alone for each in assets]
        self.best = Solution(apart, self.master.cost(apart), -np.inf)
        self._generate(np.broadcast_to(limits.prices[:, None], self.prices.shape))

    def run(self) -> None:
        self._find_prices()
        self.settle(self.gap / 10, _PROOF_ROUNDS)
        spans = sum(len(each.end) for asset in self.master.assets for each in asset.spans)
        for number in range(0 if spans <= _SMALL else _WIDER_ROUNDS):
            if not self.best.is_within(self.gap):
                self.watch((1 + number / _WIDER_ROUNDS) / 2)
                self._widen(number)
        open_question = spans <= _SMALL and not self.best.is_within(self.gap)
        if open_question and (
            found := Model(self.master.assets, self.master.limits).solve(self.gap, self.nodes or 20_000)
        ):
            self._offer(*found)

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
        for number in range(_PRICE_ROUNDS):
            self.watch(number / _PRICE_ROUNDS / 2)
            if not (relaxed := self.master.relax()) or relaxed[0] - best <= max(self.gap / 10, 1e-5) * abs(relaxed[0]):
                return
            for weight in (0.1, 0.4, 1.0):
                prices = self.prices + weight * (relaxed[1] - self.prices)
                value, new = self._generate(prices)
                if value > best:
                    best, self.prices = value, prices
                elif new:
                    break

    def settle(self, gap: float, rounds: int) -> None:
        """Prove a bound at the best prices, and make a workable plan."""
        bound = -self.master.limits.worth(self.prices)
        for asset, count in self.master.counts.items():
            column, least = asset.plan(self.prices, self._latest[asset].stops, gap, rounds)
            self.master.add(asset, column)
            bound += count * least
        self._offer(self.master.repair(self.prices), bound)

    def _widen(self, number: int) -> None:
        """More plans, at prices that are a little off; and the best choice among all that could better the best."""
        generator, master = np.random.default_rng(number), self.master
        for _ in range(min(_NEW_PLANS // len(master.counts), 40)):
            self._generate(self.prices * generator.lognormal(0, 0.1 * (1 + number), self.prices.shape))
        self._offer(master.repair(self.prices, self.best.columns))
        room = (self.best.cost - self.best.bound) * min((2 + 2 * number) / len(master.assets), 1)
        if not self.best.is_within(self.gap) and (
            chosen := master.choose(self.prices, room, self.gap / 2, self.nodes or 50)
        ):
            self._offer(master.repair(self.prices, chosen))

    def _offer(self, columns: list[Column], bound: float = -np.inf) -> None:
        self.best = self.best.bettered(columns, self.master.cost(columns), bound)

"""What the wear laws share: a limit, which may be random, and jit code for paths between grid points."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from ..jit import Floats, kernel, pack, part, shared
from ..keys import Positive
from ..native import by_handle, handle
from ..streams import fold, normal, uniform
from .kernel import AGE, BASE_READING, OWN, READING, KernelLaw, after_repair, begin_life, kept
from .lifetime import Lifetime
from .protocol import Reads
from .variate import draw, variate

TIME, FAILS_AT = OWN, OWN + 1
"""Running time since the path last started afresh, and the failure on that clock."""
_RESTART, _LIMITS, FIRST = range(3)
"""The parameters of every wear law. Its own follow from `FIRST`."""
_BRIDGE_DEPTH = 10

Restart = Callable[[Floats, Floats], None]
_restart: Callable[[float], Restart] = by_handle(Restart)


@kernel
def begin_wear(law: Floats, state: Floats, key: float, age: float, reading: float) -> float:
    """Start a life. A random limit is drawn until it lies above the wear that the component has survived."""
    limit, stream = 0.0, fold(int(key), 3)
    for attempt in range(1000):
        limit = draw(part(law, _LIMITS), stream, attempt)
        if limit > reading:
            break
    begin_life(state, key, age, reading, max(limit, reading))
    _restart(law[_RESTART])(law, state)
    return 0.0


@kernel
def mend_wear(law: Floats, state: Floats, keep: float, kijima: float, _: float) -> float:
    after_repair(state, kept(state[READING], state[BASE_READING], keep, kijima), keep, kijima)
    _restart(law[_RESTART])(law, state)
    return 0.0


@shared
def pass_time(state: Floats, elapsed: float) -> None:
    state[AGE] += elapsed
    state[TIME] += elapsed


@kernel
def known_failure(law: Floats, state: Floats, _a: float, _b: float, _c: float) -> float:
    """`ahead` for a law that works out its failure whenever its path starts."""
    return float(max(state[FAILS_AT] - state[TIME], 0.0))


@kernel
def bridge(key: int, at: float) -> float:
    """A standard Brownian bridge on [0, 1], by halving. Its value at a point does not depend on who else looks."""
    left = right = 0.0
    node, width = 1, 1.0
    for _ in range(_BRIDGE_DEPTH):
        middle = (left + right + math.sqrt(width) * normal(key, node)) / 2
        width, at, node = width / 2, 2 * at, 2 * node
        if at < 1:
            right = middle
        else:
            left, at, node = middle, at - 1, node + 1
    return left + at * (right - left) + math.sqrt(max(width * at * (1 - at), 0.0)) * normal(key, node)


@kernel
def inverse_gaussian(key: int, mean: float, shape: float) -> float:
    """By the method of Michael, Schucany and Haas (1976), arranged so that nothing cancels."""
    half = mean * normal(key, 0) ** 2 / (2 * shape)
    ratio = 1 + half + math.sqrt(half * (half + 2))
    return mean / ratio if uniform(key, 1) * (1 + ratio) <= ratio else mean * ratio


@dataclass(frozen=True, kw_only=True)
class WearLaw(KernelLaw):
    reads: ClassVar[Reads] = "wear"
    floor: ClassVar[float] = 0.0

    limit: Positive | Lifetime
    """The wear at which it fails: a number, or a law drawn once a life."""

    def _packed(self, restart: Restart, *own: float | Floats) -> Floats:
        """The parameters. `restart` starts the path afresh from the present reading, when new or repaired."""
        return pack(handle(restart), variate(self.limit), *own)

    def over_limit(self, figure: Callable[[float], float]) -> float:
        """The mean of a figure that depends on the limit."""
        if not isinstance(self.limit, Lifetime):
            return figure(self.limit)
        from scipy.integrate import quad

        above = self.limit.distribution().isf
        return float(quad(lambda h: figure(float(above(math.exp(-h)))) * math.exp(-h), 0, 40, points=(1e-3, 1, 5))[0])

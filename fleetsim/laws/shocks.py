"""Wear from shocks: a compound Poisson process."""

import math
from dataclasses import dataclass

import numpy as np

from ..jit import Floats, kernel, part, shared
from ..keys import Positive
from ..streams import exponential
from .exponential import Exponential
from .gamma import Gamma
from .kernel import KEY, LIMIT, OWN, READING, Kernels
from .lifetime import Lifetime
from .variate import draw, mean_of, variate
from .wear import FIRST, TIME, WearLaw, begin_wear, mend_wear, pass_time

_NEXT, _COUNT = OWN + 1, OWN + 2
_RATE, _SIZES = range(FIRST, FIRST + 2)


@shared
def _shock(law: Floats, key: int, count: int, time: float, wear: float) -> tuple[int, float, float]:
    """Take the shock due at `time`. Returns the count, the time of the next one, and the wear."""
    return (
        count + 1,
        time + exponential(key, 2 * count + 2) / law[_RATE],
        wear + draw(part(law, _SIZES), key, 2 * count + 1),
    )


@kernel
def _restart(law: Floats, state: Floats) -> None:
    state[TIME], state[_COUNT], state[_NEXT] = 0.0, 0.0, exponential(int(state[KEY]), 0) / law[_RATE]


@kernel
def _ahead(law: Floats, state: Floats, span: float, _b: float, _c: float) -> float:
    count, time, wear = int(state[_COUNT]), state[_NEXT], state[READING]
    while time - state[TIME] <= span:
        count, following, wear = _shock(law, int(state[KEY]), count, time, wear)
        if wear >= state[LIMIT] * (1 - 1e-12):
            return float(max(time - state[TIME], 0.0))
        time = following
    return math.inf


@kernel
def _run(law: Floats, state: Floats, elapsed: float, _b: float, _c: float) -> float:
    pass_time(state, elapsed)
    while state[_NEXT] <= state[TIME] and state[READING] < state[LIMIT]:
        state[_COUNT], state[_NEXT], wear = _shock(
            law, int(state[KEY]), int(state[_COUNT]), state[_NEXT], state[READING]
        )
        state[READING] = min(wear, state[LIMIT])
    return 0.0


@dataclass(frozen=True, kw_only=True)
class Shocks(WearLaw):
    """Shocks come at random, and each adds to the wear."""

    rate: Positive
    """Shocks for each unit of running time."""
    size: Positive | Lifetime
    """The wear that one shock adds."""

    kernels = Kernels(begin_wear, _ahead, _run, mend_wear)

    def parameters(self) -> Floats:
        return self._packed(_restart, self.rate, variate(self.size))

    @property
    def moves_per_time(self) -> float:
        return self.rate

    def mean_life(self) -> float | None:
        size = self.size
        if isinstance(size, Exponential):
            return (1 + mean_of(self.limit) / size.mean) / self.rate
        if not isinstance(size, Gamma) or mean_of(self.limit) > 1e4 * size.mean_value():
            return None
        from scipy.special import gammainc

        def shocks_to_reach(limit: float) -> float:
            counts = np.arange(1, (3 * limit / size.scale + 50) / size.shape + 2)
            return 1 + float(gammainc(counts * size.shape, limit / size.scale).sum())

        return self.over_limit(shocks_to_reach) / self.rate

    def last_exit(self, distance: float, time: float) -> float:
        """The compound Poisson sum on a fine grid, by Fourier transform; damping keeps it from wrapping round."""
        cells, size = 2048, self.size
        edges = (np.arange(cells) + 0.5) * distance / (cells - 0.5)
        below = size.distribution().cdf(edges) if isinstance(size, Lifetime) else (edges > size).astype(float)
        damping = np.exp(-5.0 * np.arange(cells) / cells)
        transform = np.fft.rfft(np.diff(below, prepend=0) * damping, 4 * cells)
        return float(1 - (np.fft.irfft(np.exp(self.rate * time * (transform - 1)))[:cells] / damping).sum())

"""Wear from shocks: a compound Poisson process."""

import math
from dataclasses import dataclass

import numpy as np

from ..jit import Floats, kernel, pack, part, shared
from ..keys import Positive
from ..streams import exponential
from .exponential import Exponential
from .gamma import Gamma
from .kernel import KEY, LIMIT, OWN, READING, Kernels
from .lifetime import Lifetime
from .variate import draw, mean_of, variate
from .wear import TIME, WearLaw, begin_wear, pass_time, scale_wear

_NEXT, _COUNT = OWN + 1, OWN + 2


@shared
def _shock(p: Floats, key: int, count: int, time: float, wear: float) -> tuple[int, float, float]:
    """Take the shock due at `time`. Returns the count, the time of the next one, and the wear."""
    return count + 1, time + exponential(key, 2 * count + 2) / p[0], wear + draw(part(p, 1), key, 2 * count + 1)


@shared
def _restart(p: Floats, s: Floats) -> None:
    s[TIME], s[_COUNT], s[_NEXT] = 0.0, 0.0, exponential(int(s[KEY]), 0) / p[0]


@kernel
def _begin(p: Floats, s: Floats, key: float, age: float, reading: float) -> float:
    begin_wear(s, part(p, 2), key, age, reading)
    _restart(p, s)
    return 0.0


@kernel
def _ahead(p: Floats, s: Floats, span: float, _b: float, _c: float) -> float:
    count, time, wear = int(s[_COUNT]), s[_NEXT], s[READING]
    while time - s[TIME] <= span:
        count, following, wear = _shock(p, int(s[KEY]), count, time, wear)
        if wear >= s[LIMIT] * (1 - 1e-12):
            return float(max(time - s[TIME], 0.0))
        time = following
    return math.inf


@kernel
def _run(p: Floats, s: Floats, elapsed: float, _b: float, _c: float) -> float:
    pass_time(s, elapsed)
    while s[_NEXT] <= s[TIME] and s[READING] < s[LIMIT]:
        s[_COUNT], s[_NEXT], wear = _shock(p, int(s[KEY]), int(s[_COUNT]), s[_NEXT], s[READING])
        s[READING] = min(wear, s[LIMIT])
    return 0.0


@kernel
def _mend(p: Floats, s: Floats, keep: float, kijima: float, _: float) -> float:
    scale_wear(s, keep, kijima)
    _restart(p, s)
    return 0.0


@dataclass(frozen=True, kw_only=True)
class Shocks(WearLaw):
    """Shocks come at random, and each adds to the wear."""

    rate: Positive
    """Shocks for each unit of running time."""
    size: Positive | Lifetime
    """The wear that one shock adds."""

    kernels = Kernels(_begin, _ahead, _run, _mend)

    def parameters(self) -> Floats:
        return pack(self.rate, variate(self.size), variate(self.limit))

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

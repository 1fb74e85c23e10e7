"""Brownian wear with drift.

The failure time is drawn first, from its inverse Gaussian law, so no crossing is missed. Given that time, the
distance to the limit is the length of a three-dimensional Brownian bridge to the origin (Williams, 1974).
"""

import math
from dataclasses import dataclass
from typing import ClassVar

from ..jit import Floats, kernel, pack, part, shared
from ..keys import Positive
from ..streams import fold
from .kernel import BASE_READING, KEY, LIMIT, READING, Kernels
from .variate import mean_of, variate
from .wear import FAILS_AT, TIME, WearLaw, begin_wear, bridge, inverse_gaussian, known_failure, pass_time, scale_wear


@shared
def _restart(p: Floats, s: Floats) -> None:
    distance = s[LIMIT] - s[READING]
    s[TIME] = s[FAILS_AT] = 0.0
    if distance > 0:
        s[FAILS_AT] = inverse_gaussian(int(s[KEY]), distance / p[0], (distance / p[1]) ** 2)


@kernel
def _begin(p: Floats, s: Floats, key: float, age: float, reading: float) -> float:
    begin_wear(s, part(p, 2), key, age, reading)
    _restart(p, s)
    return 0.0


@kernel
def _run(p: Floats, s: Floats, elapsed: float, _b: float, _c: float) -> float:
    if elapsed > 0:
        pass_time(s, elapsed)
        share, spread = min(s[TIME] / s[FAILS_AT], 1.0), p[1] * math.sqrt(s[FAILS_AT])
        squares = 0.0
        for axis in range(3):
            start = (s[LIMIT] - s[BASE_READING]) * (1 - share) if axis == 0 else 0.0
            squares += (start + spread * bridge(fold(int(s[KEY]), 10 + axis), share)) ** 2
        s[READING] = s[LIMIT] - math.sqrt(squares)
    return 0.0


@kernel
def _mend(p: Floats, s: Floats, keep: float, kijima: float, _: float) -> float:
    scale_wear(s, keep, kijima)
    _restart(p, s)
    return 0.0


@dataclass(frozen=True, kw_only=True)
class Wiener(WearLaw):
    """Wear is drift × time + sigma × Brownian motion. It may fall, and has no floor."""

    drift: Positive
    """Mean wear for each unit of running time."""
    sigma: Positive
    """The standard deviation of the wear after one unit of running time."""

    kernels = Kernels(_begin, known_failure, _run, _mend)
    floor: ClassVar[float] = -math.inf

    def parameters(self) -> Floats:
        return pack(self.drift, self.sigma, variate(self.limit))

    def mean_life(self) -> float:
        return mean_of(self.limit) / self.drift

    def last_exit(self, distance: float, time: float) -> float:
        """The chance that a new process has left `distance` behind for good by `time`."""
        from .bessel_formulas import last_exit

        return last_exit(1, self.drift / self.sigma, distance / self.sigma, time)

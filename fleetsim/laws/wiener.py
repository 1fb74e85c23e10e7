"""Brownian wear with drift.

The failure time is drawn first, from its inverse Gaussian law, so no crossing is missed. Given that time, the
distance to the limit is the length of a three-dimensional Brownian bridge to the origin (Williams, 1974).
"""

import math
from dataclasses import dataclass
from typing import ClassVar

from ..jit import Floats, kernel
from ..keys import Positive
from ..streams import fold
from .kernel import BASE_READING, KEY, LIMIT, READING, Kernels
from .variate import mean_of
from .wear import (
    FAILS_AT,
    FIRST,
    TIME,
    WearLaw,
    begin_wear,
    bridge,
    inverse_gaussian,
    known_failure,
    mend_wear,
    pass_time,
)

_DRIFT, _SIGMA = range(FIRST, FIRST + 2)


@kernel
def _restart(law: Floats, state: Floats) -> None:
    distance = state[LIMIT] - state[READING]
    state[TIME] = state[FAILS_AT] = 0.0
    if distance > 0:
        state[FAILS_AT] = inverse_gaussian(int(state[KEY]), distance / law[_DRIFT], (distance / law[_SIGMA]) ** 2)


@kernel
def _run(law: Floats, state: Floats, elapsed: float, _b: float, _c: float) -> float:
    if elapsed > 0:
        pass_time(state, elapsed)
        share, spread = min(state[TIME] / state[FAILS_AT], 1.0), law[_SIGMA] * math.sqrt(state[FAILS_AT])
        squares = 0.0
        for axis in range(3):
            start = (state[LIMIT] - state[BASE_READING]) * (1 - share) if axis == 0 else 0.0
            squares += (start + spread * bridge(fold(int(state[KEY]), 10 + axis), share)) ** 2
        state[READING] = state[LIMIT] - math.sqrt(squares)
    return 0.0


@dataclass(frozen=True, kw_only=True)
class Wiener(WearLaw):
    """Wear is drift × time + sigma × Brownian motion. It may fall, and has no floor."""

    drift: Positive
    """Mean wear for each unit of running time."""
    sigma: Positive
    """The standard deviation of the wear after one unit of running time."""

    kernels = Kernels(begin_wear, known_failure, _run, mend_wear)
    floor: ClassVar[float] = -math.inf

    def parameters(self) -> Floats:
        return self._packed(_restart, self.drift, self.sigma)

    def mean_life(self) -> float:
        return mean_of(self.limit) / self.drift

    def last_exit(self, distance: float, time: float) -> float:
        """The chance that a new process has left `distance` behind for good by `time`."""
        from .bessel_formulas import last_exit

        return last_exit(1, self.drift / self.sigma, distance / self.sigma, time)

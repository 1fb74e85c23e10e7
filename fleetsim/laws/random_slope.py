"""Wear that follows a curve, steeper in some lives than in others."""

import math
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from ..jit import Floats, kernel, part, shared
from ..keys import Positive
from ..streams import fold
from .kernel import AGE, BASE_AGE, LIMIT, OWN, READING, Kernels
from .lifetime import Lifetime
from .variate import draw, is_certain, variate
from .wear import FIRST, WearLaw, begin_wear, mend_wear

_SLOPE = OWN
_POWER, _SLOPES = range(FIRST, FIRST + 2)


@shared
def _age_at(law: Floats, state: Floats, wear: float) -> float:
    return math.pow(wear / state[_SLOPE], 1 / law[_POWER])


@kernel
def _restart(law: Floats, state: Floats) -> None:
    state[AGE] = state[BASE_AGE] = _age_at(law, state, state[READING])


@kernel
def _begin(law: Floats, state: Floats, key: float, age: float, reading: float) -> float:
    if age > 0 and reading > 0:  # Together they tell the slope.
        state[_SLOPE] = reading / math.pow(age, law[_POWER])
    else:
        state[_SLOPE] = max(draw(part(law, _SLOPES), fold(int(key), 4), 0), 1e-300)
    return begin_wear(law, state, key, age, reading)


@kernel
def _ahead(law: Floats, state: Floats, _a: float, _b: float, _c: float) -> float:
    return float(max(_age_at(law, state, state[LIMIT]) - state[AGE], 0.0))


@kernel
def _run(law: Floats, state: Floats, elapsed: float, _b: float, _c: float) -> float:
    state[AGE] += elapsed
    state[READING] = min(state[_SLOPE] * math.pow(state[AGE], law[_POWER]), state[LIMIT])
    return 0.0


@dataclass(frozen=True, kw_only=True)
class RandomSlope(WearLaw):
    """Wear is slope × virtual age^power. A repair scales the wear, and sets the virtual age to match."""

    slope: Positive | Lifetime
    """Drawn once a life."""
    power: Annotated[float, Field(ge=0.05, le=20)] = 1.0
    """Above 1, wear speeds up with age."""

    kernels = Kernels(_begin, _ahead, _run, mend_wear)

    def parameters(self) -> Floats:
        return self._packed(_restart, self.power, variate(self.slope))

    @property
    def certain(self) -> bool:
        return all(map(is_certain, (self.slope, self.limit)))

    def mean_life(self) -> float:
        """Infinite where slopes near 0 are likely enough, as they are under an exponential law."""
        root = 1 / self.power
        if isinstance(self.slope, Lifetime):
            from scipy.integrate import quad

            below = self.slope.distribution().ppf

            def density(depth: float) -> float:
                return math.exp(min(-root * math.log(max(below(math.exp(-depth)), 1e-300)) - depth, 300))

            slowness = quad(density, 0, 200, points=(1e-3, 1, 10))[0] if density(200) < 1e-9 * density(1) else math.inf
        else:
            slowness = math.exp(min(-root * math.log(self.slope), 300))
        return float(slowness * self.over_limit(lambda limit: math.exp(min(root * math.log(limit + 1e-300), 300))))

    def last_exit(self, distance: float, time: float) -> float:
        needed = distance / time**self.power
        slope = self.slope
        return float(slope.distribution().sf(needed) if isinstance(slope, Lifetime) else slope >= needed)

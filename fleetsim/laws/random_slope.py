"""Wear that follows a curve, steeper in some lives than in others."""

import math
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from ..jit import Floats, kernel, pack, part, shared
from ..keys import Positive
from ..streams import fold
from .kernel import AGE, BASE_AGE, LIMIT, OWN, READING, Kernels
from .lifetime import Lifetime
from .variate import draw, is_certain, variate
from .wear import WearLaw, begin_wear, scale_wear

_SLOPE = OWN


@shared
def _age_at(p: Floats, s: Floats, wear: float) -> float:
    return math.pow(wear / s[_SLOPE], 1 / p[0])


@kernel
def _begin(p: Floats, s: Floats, key: float, age: float, reading: float) -> float:
    begin_wear(s, part(p, 2), key, age, reading)
    # An age and a reading together tell the slope.
    known = age > 0 and reading > 0
    s[_SLOPE] = reading / math.pow(age, p[0]) if known else max(draw(part(p, 1), fold(int(key), 4), 0), 1e-300)
    s[AGE] = s[BASE_AGE] = _age_at(p, s, reading)
    return 0.0


@kernel
def _ahead(p: Floats, s: Floats, _a: float, _b: float, _c: float) -> float:
    return float(max(_age_at(p, s, s[LIMIT]) - s[AGE], 0.0))


@kernel
def _run(p: Floats, s: Floats, elapsed: float, _b: float, _c: float) -> float:
    s[AGE] += elapsed
    s[READING] = min(s[_SLOPE] * math.pow(s[AGE], p[0]), s[LIMIT])
    return 0.0


@kernel
def _mend(p: Floats, s: Floats, keep: float, kijima: float, _: float) -> float:
    scale_wear(s, keep, kijima)
    s[AGE] = s[BASE_AGE] = _age_at(p, s, s[READING])
    return 0.0


@dataclass(frozen=True, kw_only=True)
class RandomSlope(WearLaw):
    """Wear is slope × virtual age^power. A repair scales the wear, and sets the virtual age to match."""

    slope: Positive | Lifetime
    """Drawn once a life."""
    power: Annotated[float, Field(ge=0.05, le=20)] = 1.0
    """Above 1, wear speeds up with age."""

    kernels = Kernels(_begin, _ahead, _run, _mend)

    def parameters(self) -> Floats:
        return pack(self.power, variate(self.slope), variate(self.limit))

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

"""The lognormal law."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field

from ..errors import KeyFault
from ..jit import Floats, kernel
from ..keys import Positive, Time
from ..special import log_ndtr, ndtri_exp
from .lifetime import Lifetime


@kernel
def _cumulative(law: Floats, age: float) -> float:
    mu, sigma = law
    return -log_ndtr((mu - math.log(age)) / sigma, 0) if age > 0 else 0.0


@kernel
def _inverse(law: Floats, hazard: float) -> float:
    mu, sigma = law
    return math.exp(mu - sigma * ndtri_exp(-hazard, 0))


@dataclass(frozen=True, kw_only=True)
class Lognormal(Lifetime):
    """The logarithm of the life, in `time_unit`, is normal. Give `mu` and `sigma`, or `mean` and `sd`."""

    mu: Annotated[float, Field(ge=-100, le=100)] | None = None
    """The mean of the logarithm."""
    sigma: Positive | None = None
    """Its standard deviation."""
    mean: Time | None = None
    """The mean of the time itself."""
    sd: Time | None = None
    """The standard deviation of the time itself."""

    cumulative, inverse = (_cumulative,), (_inverse,)

    def faults(self) -> Iterator[KeyFault]:
        given = {key for key in ("mu", "sigma", "mean", "sd") if getattr(self, key) is not None}
        pair = ("mean", "sd") if given & {"mean", "sd"} else ("mu", "sigma")
        for key in sorted(given - set(pair)):
            yield KeyFault(key, "cannot stand beside mean or sd; give either mu and sigma, or mean and sd")
        for key in pair if given <= set(pair) else ():
            if key not in given:
                yield KeyFault(key, "is missing; give either mu and sigma, or mean and sd")

    def values(self) -> tuple[float, ...]:
        if self.mean and self.sd:
            variance = math.log1p((self.sd / self.mean) ** 2)
            return math.log(self.mean) - variance / 2, math.sqrt(variance)
        if self.mu is None or self.sigma is None:
            raise TypeError("a Lognormal needs either mu and sigma, or mean and sd")
        return self.mu, self.sigma

    def distribution(self) -> Any:
        from scipy import stats

        mu, sigma = self.values()
        return stats.lognorm(sigma, scale=math.exp(mu))

    def mean_value(self) -> float:
        mu, sigma = self.values()
        return math.exp(min(mu + sigma**2 / 2, 600))

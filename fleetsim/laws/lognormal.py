"""The lognormal law."""

import math
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field

from ..jit import Floats, kernel
from ..keys import Positive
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
    """The logarithm of the life, in `time_unit`, is normal."""

    mu: Annotated[float, Field(ge=-100, le=100)]
    """The mean of the logarithm."""
    sigma: Positive
    """Its standard deviation."""

    cumulative, inverse = (_cumulative,), (_inverse,)

    def distribution(self) -> Any:
        from scipy import stats

        return stats.lognorm(self.sigma, scale=math.exp(self.mu))

    def mean_value(self) -> float:
        return math.exp(min(self.mu + self.sigma**2 / 2, 600))

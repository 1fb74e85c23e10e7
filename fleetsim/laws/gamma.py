"""The gamma law."""

import math
from dataclasses import dataclass
from typing import Any

from ..jit import Floats, kernel
from ..keys import Positive, Time
from ..special import gammainc, gammaincc, gammainccinv, gammaincinv
from .lifetime import Lifetime


@kernel
def _cumulative(p: Floats, age: float) -> float:
    shape, x = p[0], age / p[1]
    if x < shape:
        return -math.log1p(-gammainc(shape, x, 0))
    survival = gammaincc(shape, x, 0)
    if survival > 1e-280:
        return -math.log(survival)
    # The survival underflows, so use its asymptotic form.
    return float(x - shape * math.log(x) + math.lgamma(shape) + math.log(x - shape + 1))


@kernel
def _inverse(p: Floats, hazard: float) -> float:
    if hazard < 0.5:
        return float(p[1] * gammaincinv(p[0], -math.expm1(-hazard), 0))
    age: float = p[1] * gammainccinv(p[0], math.exp(-min(hazard, 600.0)), 0)
    if hazard > 600:
        for _ in range(8):  # Newton's method, with the hazard rate of the far tail.
            age += p[1] * (hazard - _cumulative(p, age)) / (1 - (p[0] - 1) * p[1] / age)
    return age


@dataclass(frozen=True, kw_only=True)
class Gamma(Lifetime):
    """A gamma life, of mean shape × scale."""

    shape: Positive
    """Above 1, the hazard rises with age."""
    scale: Time
    """The mean life divided by `shape`."""

    cumulative, inverse = (_cumulative,), (_inverse,)

    def values(self) -> tuple[float, ...]:
        return self.shape, self.scale

    def distribution(self) -> Any:
        from scipy import stats

        return stats.gamma(self.shape, scale=self.scale)

    def mean_value(self) -> float:
        return self.shape * self.scale

"""The gamma law."""

import math
from dataclasses import dataclass
from typing import Any

from ..jit import Floats, kernel
from ..keys import Positive, Time
from ..special import gammainc, gammaincc, gammainccinv, gammaincinv
from .lifetime import Lifetime


@kernel
def _cumulative(law: Floats, age: float) -> float:
    shape, scale = law
    x = age / scale
    if x < shape:
        return -math.log1p(-gammainc(shape, x, 0))
    survival = gammaincc(shape, x, 0)
    if survival > 1e-280:
        return -math.log(survival)
    # The survival underflows, so use its asymptotic form.
    return float(x - shape * math.log(x) + math.lgamma(shape) + math.log(x - shape + 1))


@kernel
def _inverse(law: Floats, hazard: float) -> float:
    shape, scale = law
    if hazard < 0.5:
        return float(scale * gammaincinv(shape, -math.expm1(-hazard), 0))
    age: float = scale * gammainccinv(shape, math.exp(-min(hazard, 600.0)), 0)
    if hazard > 600:
        for _ in range(8):  # Newton's method, with the hazard rate of the far tail.
            age += scale * (hazard - _cumulative(law, age)) / (1 - (shape - 1) * scale / age)
    return age


@dataclass(frozen=True, kw_only=True)
class Gamma(Lifetime):
    """A gamma life, of mean shape × scale."""

    shape: Positive
    """Above 1, the hazard rises with age."""
    scale: Time
    """The mean life divided by `shape`."""

    cumulative, inverse = (_cumulative,), (_inverse,)

    def distribution(self) -> Any:
        from scipy import stats

        return stats.gamma(self.shape, scale=self.scale)

    def mean_value(self) -> float:
        return self.shape * self.scale

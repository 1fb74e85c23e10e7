"""The Weibull law."""

import math
from dataclasses import dataclass
from typing import Any

from ..jit import Floats, kernel
from ..keys import Positive, Time
from .lifetime import Lifetime


@kernel
def _cumulative(law: Floats, age: float) -> float:
    shape, scale = law
    return math.pow(age / scale, shape)


@kernel
def _inverse(law: Floats, hazard: float) -> float:
    shape, scale = law
    return float(scale * math.pow(hazard, 1 / shape))


@dataclass(frozen=True, kw_only=True)
class Weibull(Lifetime):
    """Survival is exp(-(age / scale)^shape)."""

    shape: Positive
    """Above 1, the hazard rises with age."""
    scale: Time
    """The age by which 63 % have failed."""

    cumulative, inverse = (_cumulative,), (_inverse,)

    def distribution(self) -> Any:
        from scipy import stats

        return stats.weibull_min(self.shape, scale=self.scale)

    def mean_value(self) -> float:
        return self.scale * math.exp(min(math.lgamma(1 + 1 / self.shape), 600))

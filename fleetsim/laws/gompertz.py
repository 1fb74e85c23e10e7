"""The Gompertz law."""

import math
from dataclasses import dataclass
from typing import Any

from ..jit import Floats, kernel
from ..keys import Positive
from .lifetime import Lifetime


@kernel
def _cumulative(p: Floats, age: float) -> float:
    return float(p[0] / p[1] * math.expm1(p[1] * age))


@kernel
def _inverse(p: Floats, hazard: float) -> float:
    return float(math.log1p(hazard * p[1] / p[0]) / p[1])


@dataclass(frozen=True, kw_only=True)
class Gompertz(Lifetime):
    """The hazard is rate × e^(growth × age)."""

    rate: Positive
    """The hazard when new, for each `time_unit`."""
    growth: Positive
    """How fast the hazard grows, for each `time_unit`."""

    cumulative, inverse = (_cumulative,), (_inverse,)

    def values(self) -> tuple[float, ...]:
        return self.rate, self.growth

    def distribution(self) -> Any:
        from scipy import stats

        return stats.gompertz(self.rate / self.growth, scale=1 / self.growth)

    def mean_value(self) -> float:
        from scipy.special import exp1

        ratio = self.rate / self.growth
        return 1 / self.rate if ratio > 700 else math.exp(ratio) * float(exp1(ratio)) / self.growth

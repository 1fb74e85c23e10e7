"""The Gompertz law."""

import math
from dataclasses import dataclass
from typing import Any

from ..jit import Floats, kernel
from ..keys import Positive
from .lifetime import Lifetime


@kernel
def _cumulative(law: Floats, age: float) -> float:
    rate, growth = law
    return float(rate / growth * math.expm1(growth * age))


@kernel
def _inverse(law: Floats, hazard: float) -> float:
    rate, growth = law
    return float(math.log1p(hazard * growth / rate) / growth)


@dataclass(frozen=True, kw_only=True)
class Gompertz(Lifetime):
    """The hazard is rate × e^(growth × age)."""

    rate: Positive
    """The hazard when new, for each `time_unit`."""
    growth: Positive
    """How fast the hazard grows, for each `time_unit`."""

    cumulative, inverse = (_cumulative,), (_inverse,)

    def distribution(self) -> Any:
        from scipy import stats

        return stats.gompertz(self.rate / self.growth, scale=1 / self.growth)

    def mean_value(self) -> float:
        from scipy.special import exp1

        ratio = self.rate / self.growth
        return 1 / self.rate if ratio > 700 else math.exp(ratio) * float(exp1(ratio)) / self.growth

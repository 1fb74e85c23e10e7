"""The exponential law."""

from dataclasses import dataclass
from typing import Any

from ..jit import Floats, kernel
from ..keys import Time
from .lifetime import Lifetime


@kernel
def _cumulative(law: Floats, age: float) -> float:
    (mean,) = law
    return float(age / mean)


@kernel
def _inverse(law: Floats, hazard: float) -> float:
    (mean,) = law
    return float(mean * hazard)


@dataclass(frozen=True, kw_only=True)
class Exponential(Lifetime):
    """A constant hazard: old is as good as new."""

    mean: Time
    """The mean life."""

    cumulative, inverse = (_cumulative,), (_inverse,)

    def distribution(self) -> Any:
        from scipy import stats

        return stats.expon(scale=self.mean)

    def mean_value(self) -> float:
        return self.mean

"""The exponential law."""

from dataclasses import dataclass
from typing import Any

from ..jit import Floats, kernel
from ..keys import Time
from .lifetime import Lifetime


@kernel
def _cumulative(p: Floats, age: float) -> float:
    return float(age / p[0])


@kernel
def _inverse(p: Floats, hazard: float) -> float:
    return float(p[0] * hazard)


@dataclass(frozen=True, kw_only=True)
class Exponential(Lifetime):
    """A constant hazard: old is as good as new."""

    mean: Time
    """The mean life."""

    cumulative, inverse = (_cumulative,), (_inverse,)

    def values(self) -> tuple[float, ...]:
        return (self.mean,)

    def distribution(self) -> Any:
        from scipy import stats

        return stats.expon(scale=self.mean)

    def mean_value(self) -> float:
        return self.mean

"""A life known in advance."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..jit import Floats, kernel
from ..keys import Time
from .kernel import AGE, TICK
from .lifetime import Lifetime


@kernel
def _cumulative(p: Floats, age: float) -> float:
    return 0.0


@kernel
def _inverse(p: Floats, hazard: float) -> float:
    return float(p[0])


@kernel
def _ahead(p: Floats, s: Floats, _a: float, _b: float, _c: float) -> float:
    return float(max(p[2] - s[AGE], 0.0) + s[TICK])


@dataclass(frozen=True, kw_only=True)
class Fixed(Lifetime):
    """It fails one tick of the clock after `life`, so a job due exactly then is in time."""

    life: Time
    """The running age it lasts."""

    cumulative, inverse = (_cumulative,), (_inverse,)
    certain = True
    kernels = Lifetime.kernels._replace(ahead=_ahead)

    def values(self) -> tuple[float, ...]:
        return (self.life,)

    def distribution(self) -> Any:
        from scipy import stats

        return stats.uniform(self.life * (1 + 1e-12), self.life * 1e-12)

    def mean_value(self) -> float:
        return self.life

    def hazard_by(self, ages: Any) -> Floats:
        return np.where(np.asarray(ages) > self.life * (1 + 1e-12), np.inf, 0.0)

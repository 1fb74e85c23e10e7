"""A life known in advance."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..jit import Floats, kernel
from ..keys import Time
from .kernel import AGE, TICK
from .lifetime import VALUES, Lifetime


@kernel
def _cumulative(law: Floats, age: float) -> float:
    return 0.0


@kernel
def _inverse(law: Floats, hazard: float) -> float:
    (life,) = law
    return float(life)


@kernel
def _ahead(law: Floats, state: Floats, _a: float, _b: float, _c: float) -> float:
    return float(max(law[VALUES] - state[AGE], 0.0) + state[TICK])


@dataclass(frozen=True, kw_only=True)
class Fixed(Lifetime):
    """It fails one tick of the clock after `life`, so a job due exactly then is in time."""

    life: Time
    """The running age it lasts."""

    cumulative, inverse = (_cumulative,), (_inverse,)
    certain = True
    kernels = Lifetime.kernels._replace(ahead=_ahead)

    def distribution(self) -> Any:
        from scipy import stats

        return stats.uniform(self.life * (1 + 1e-12), self.life * 1e-12)

    def mean_value(self) -> float:
        return self.life

    def hazard_by(self, ages: Any) -> Floats:
        return np.where(np.asarray(ages) > self.life * (1 + 1e-12), np.inf, 0.0)

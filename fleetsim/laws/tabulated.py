"""A frozen scipy.stats distribution as a lifetime law or a duration. Its quantiles are tabled for the jit kernels."""

import math
from typing import Any

import numpy as np

from ..jit import Floats, kernel
from .lifetime import Lifetime

_KNOTS, _FIRST, _LAST = 16384, math.log(1e-12), math.log(700.0)
_SPACING = (_LAST - _FIRST) / (_KNOTS - 1)
"""The table holds ages at even steps of the logarithm of the cumulative hazard."""


@kernel
def _cumulative(ages: Floats, age: float) -> float:
    if age <= ages[0]:
        return 0.0
    low, high = 0, _KNOTS - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if ages[middle] < age else (low, middle)
    if age > ages[high]:
        return float(math.exp(_LAST) * (1 + (age - ages[high]) / max(ages[high] - ages[low], 1e-290) * _SPACING))
    return math.exp(_FIRST + _SPACING * (low + (age - ages[low]) / (ages[high] - ages[low])))


@kernel
def _inverse(ages: Floats, hazard: float) -> float:
    place = max((math.log(hazard) - _FIRST) / _SPACING, 0.0)
    if place >= _KNOTS - 1:  # Beyond the table the hazard rate stays as it last was.
        return float(
            ages[_KNOTS - 1] + (ages[_KNOTS - 1] - ages[_KNOTS - 2]) * (hazard / math.exp(_LAST) - 1) / _SPACING
        )
    return float(ages[int(place)] + (place - int(place)) * (ages[int(place) + 1] - ages[int(place)]))


def is_frozen(value: object) -> bool:
    return type(value).__module__.startswith("scipy.stats") and hasattr(value, "dist") and hasattr(value, "isf")


class Tabulated(Lifetime):
    cumulative, inverse = (_cumulative,), (_inverse,)

    def __init__(self, frozen: Any) -> None:
        """Raises ValueError for a distribution that cannot be one of times."""
        if not hasattr(frozen, "pdf") or np.ndim(frozen.cdf(0)) or not frozen.cdf(0) <= 1e-9:
            cure = "choose a continuous one with sound parameters and no negative values, such as truncnorm"
            raise ValueError(f"scipy.stats.{frozen.dist.name} cannot be a distribution of time here; {cure}")
        hazards = np.exp(np.linspace(_FIRST, _LAST, _KNOTS))
        with np.errstate(all="ignore"):
            ages = np.append(frozen.ppf(-np.expm1(-hazards[hazards < 1])), frozen.isf(np.exp(-hazards[hazards >= 1])))
        self._frozen = frozen
        self._ages = tuple(np.maximum.accumulate(np.where(np.isfinite(ages), ages, 0).clip(0)).tolist())

    def values(self) -> tuple[float, ...]:
        return self._ages

    def distribution(self) -> Any:
        return self._frozen

    def __repr__(self) -> str:
        given = [*map(str, self._frozen.args), *(f"{key}={each}" for key, each in self._frozen.kwds.items())]
        return f"scipy.stats.{self._frozen.dist.name}({', '.join(given)})"

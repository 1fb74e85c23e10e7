"""Times as planners estimate them: between two bounds, with or without a most likely value."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ..errors import KeyFault
from ..jit import Floats, kernel
from ..keys import Time, TimeOrZero
from .lifetime import Lifetime
from .shares import uniform_inverse


@kernel
def _uniform_cumulative(law: Floats, age: float) -> float:
    low, high = law
    return math.inf if age >= high else -math.log1p(-max(age - low, 0.0) / (high - low))


@dataclass(frozen=True, kw_only=True)
class UniformTime(Lifetime):
    """Any time between two bounds is as likely as another."""

    low: TimeOrZero = 0.0
    """The shortest."""
    high: Time
    """The longest."""

    cumulative, inverse = (_uniform_cumulative,), (uniform_inverse,)

    def faults(self) -> Iterator[KeyFault]:
        if self.low >= self.high:
            yield KeyFault("low", f"must be below high ({self.high:g}); for a fixed time write that alone")

    def distribution(self) -> Any:
        from scipy import stats

        return stats.uniform(self.low, self.high - self.low)

    def mean_value(self) -> float:
        return (self.low + self.high) / 2


@kernel
def _triangular_cumulative(law: Floats, age: float) -> float:
    low, mode, high = law
    if age <= low or age >= high:
        return 0.0 if age <= low else math.inf
    if age < mode:
        return -math.log1p(-((age - low) ** 2) / ((high - low) * (mode - low)))
    return -math.log((high - age) ** 2 / ((high - low) * (high - mode)))


@kernel
def _triangular_inverse(law: Floats, hazard: float) -> float:
    low, mode, high = law
    below = -math.expm1(-hazard)
    if below * (high - low) <= mode - low:
        return float(low + math.sqrt(below * (high - low) * (mode - low)))
    return float(high - math.sqrt(math.exp(-hazard) * (high - low) * (high - mode)))


@dataclass(frozen=True, kw_only=True)
class Triangular(Lifetime):
    """A three-point estimate. Its mean is (low + mode + high) / 3."""

    low: TimeOrZero
    """The shortest."""
    mode: TimeOrZero
    """The most likely."""
    high: Time
    """The longest."""

    cumulative, inverse = (_triangular_cumulative,), (_triangular_inverse,)

    def faults(self) -> Iterator[KeyFault]:
        if self.low >= self.high:
            yield KeyFault("low", f"must be below high ({self.high:g}); for a fixed time write that alone")
        elif not self.low <= self.mode <= self.high:
            yield KeyFault("mode", f"is outside the bounds; put it between {self.low:g} and {self.high:g}")

    def distribution(self) -> Any:
        from scipy import stats

        return stats.triang((self.mode - self.low) / (self.high - self.low), self.low, self.high - self.low)

    def mean_value(self) -> float:
        return (self.low + self.mode + self.high) / 3

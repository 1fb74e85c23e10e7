"""Distributions on [0, 1], for a `keep` that differs from repair to repair."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ..errors import KeyFault
from ..jit import Floats, kernel
from ..keys import Positive, Share
from ..special import betaincinv
from .variate import Variate


@kernel
def _beta(law: Floats, hazard: float) -> float:
    a, b = law
    return betaincinv(a, b, -math.expm1(-hazard), 0)


@kernel
def uniform_inverse(law: Floats, hazard: float) -> float:
    low, high = law
    return float(low - (high - low) * math.expm1(-hazard))


class RandomShare(Variate):
    """A share drawn afresh for each job."""


@dataclass(frozen=True, kw_only=True)
class Beta(RandomShare):
    """A beta distribution, of mean a / (a + b)."""

    a: Positive
    """The first shape."""
    b: Positive
    """The second shape."""

    kind, inverse = "beta", (_beta,)

    def distribution(self) -> Any:
        from scipy import stats

        return stats.beta(self.a, self.b)


@dataclass(frozen=True, kw_only=True)
class Uniform(RandomShare):
    """Any share between two bounds is as likely as another."""

    low: Share = 0.0
    """The least share."""
    high: Share = 1.0
    """The greatest share."""

    kind, inverse = "uniform", (uniform_inverse,)

    def faults(self) -> Iterator[KeyFault]:
        if self.low >= self.high:
            yield KeyFault("low", f"must be below high ({self.high:g}); for a fixed share write the number alone")

    def distribution(self) -> Any:
        from scipy import stats

        return stats.uniform(self.low, self.high - self.low)


SHARES: dict[str, type[RandomShare]] = {Beta.kind: Beta, Uniform.kind: Uniform}
Keep = Share | RandomShare

"""Random quantities inside jit code: durations, lead times, limits, slopes and `keep`.

A variate's parameters are the address of its inverse cumulative hazard, then that kernel's own parameters.
A plain number has address 0.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from ..jit import FLOAT, FLOATS, Floats, Signature, kernel
from ..streams import exponential

CURVE = Signature(FLOAT, FLOATS, FLOAT)
call_curve = CURVE.call
Curve = Callable[[Floats, float], float]


class Variate(ABC):
    """A distribution that kernels can draw from."""

    inverse: ClassVar[tuple[Curve]]
    """(parameters, h) -> the value that is exceeded with probability e^-h. In a tuple, so it binds no `self`."""

    @abstractmethod
    def values(self) -> tuple[float, ...]:
        """The parameters of the curves."""

    @abstractmethod
    def distribution(self) -> Any:
        """The same distribution, frozen, from scipy.stats."""

    def mean_value(self) -> float:
        return float(self.distribution().mean())


def variate(quantity: "float | Variate") -> Floats:
    """The parameters that `draw` takes."""
    if isinstance(quantity, Variate):
        return np.array([CURVE.address(quantity.inverse[0]), *quantity.values()], dtype=np.float64)
    return np.array([0.0, quantity])


def mean_of(quantity: "float | Variate") -> float:
    return quantity.mean_value() if isinstance(quantity, Variate) else quantity


def is_certain(thing: object) -> bool:
    """Whether a number, a distribution or a law leaves nothing to luck."""
    return isinstance(thing, int | float) or getattr(thing, "certain", False)


@kernel
def draw(p: Floats, key: int, number: int) -> float:
    return float(p[1]) if p[0] == 0 else call_curve(int(p[0]), (p[1:], exponential(key, number)))

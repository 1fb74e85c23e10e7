"""Random quantities inside jit code: durations, lead times, limits, slopes and `keep`.

A variate's parameters are the handle of its inverse cumulative hazard, then that kernel's own parameters.
A plain number has the handle 0, and is its own parameter.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import astuple
from typing import Any, ClassVar, cast

import numpy as np

from ..jit import Floats, kernel, shared
from ..native import by_handle, handle
from ..streams import exponential, fold

Curve = Callable[[Floats, float], float]
curve: Callable[[float], Curve] = by_handle(Curve)
_INVERSE, _VALUES = range(2)


class Variate(ABC):
    """A distribution that kernels can draw from."""

    inverse: ClassVar[tuple[Curve]]
    """(parameters, h) -> the value that is exceeded with probability e^-h. In a tuple, so it binds no `self`."""

    def values(self) -> tuple[float, ...]:
        """The parameters of the curves: its keys, in order."""
        return astuple(cast(Any, self))

    @abstractmethod
    def distribution(self) -> Any:
        """The same distribution, frozen, from scipy.stats."""

    def value_at(self, hazard: float) -> float:
        """The value that is exceeded with probability e^-hazard."""
        return self.inverse[0](np.array(self.values(), dtype=np.float64), hazard)

    def mean_value(self) -> float:
        return float(self.distribution().mean())


def variate(quantity: "float | Variate") -> Floats:
    """The parameters that `draw` takes."""
    if isinstance(quantity, Variate):
        return np.array([handle(quantity.inverse[0]), *quantity.values()], dtype=np.float64)
    return np.array([0.0, quantity], dtype=np.float64)


def mean_of(quantity: "float | Variate") -> float:
    return quantity.mean_value() if isinstance(quantity, Variate) else quantity


def is_certain(thing: object) -> bool:
    """Whether a number, a distribution or a law leaves nothing to luck."""
    return isinstance(thing, int | float) or getattr(thing, "certain", False)


@kernel
def draw(quantity: Floats, key: int, number: int) -> float:
    """The draw at `number` of the stream `key`."""
    if not quantity[_INVERSE]:
        return float(quantity[_VALUES])
    return curve(quantity[_INVERSE])(quantity[_VALUES:], exponential(key, number))


@shared
def draw_for(quantity: Floats, key: int, purpose: int, occurrence: int) -> float:
    """A draw from the stream that `key` keeps for one purpose."""
    return draw(quantity, fold(key, purpose), occurrence) if quantity[_INVERSE] else float(quantity[_VALUES])

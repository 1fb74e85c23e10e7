"""Draws from a number or a distribution, keyed by purpose and occurrence, for Python and for jit code."""

from collections.abc import Callable
from functools import partial

from numba import types

from ..jit import FLOAT, FLOATS, Floats, Signature, kernel
from ..streams import fold
from .variate import Variate, draw, variate

Sampler = Callable[[int, int, int], float]
"""(key, purpose, occurrence) -> the value."""

_SIGNATURE = Signature(FLOAT, FLOATS, types.int64, types.int64, types.int64)


@kernel
def draw_for(p: Floats, key: int, purpose: int, occurrence: int) -> float:
    return float(p[1]) if p[0] == 0 else draw(p, fold(key, purpose), occurrence)


def sampler(quantity: float | Variate) -> Sampler:
    if isinstance(quantity, Variate):
        return partial(_SIGNATURE.direct(draw_for), variate(quantity))
    return lambda key, purpose, occurrence: quantity

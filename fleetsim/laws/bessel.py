"""The length of a Wiener vector with drift (Newby and Barker).

The vector is drawn on a grid of its own. Between grid points the limit is crossed with a Brownian bridge's
probability, at a time drawn from that bridge's law; the sphere is taken as flat over one step.
"""

import math
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from ..jit import Floats, kernel, pack, part, shared
from ..keys import NonNegative, Positive
from ..streams import exponential, fold, normal
from .kernel import BASE_READING, FAILED, KEY, LIMIT, OWN, READING, Kernels
from .variate import variate
from .wear import FAILS_AT, TIME, WearLaw, begin_wear, bridge, inverse_gaussian, known_failure, pass_time, scale_wear

_STEP, _CELL, _LENGTH, _VECTORS = range(OWN + 2, OWN + 6)
"""The grid's step; the present cell; the vector's length; then the vector at the cell's start, and the vector now."""
_DIMENSIONS, _DRIFT, _SIGMA, _FORGETS, _LIMITS = range(5)
_STEPS_A_LIFE = 96


@shared
def _move(p: Floats, s: Floats, cell: int, axis: int) -> float:
    """One coordinate's change over one cell. The drift lies along the first axis."""
    noise = p[_SIGMA] * math.sqrt(s[_STEP]) * normal(int(s[KEY]), cell * int(p[_DIMENSIONS]) + axis)
    return float(noise + p[_DRIFT] * s[_STEP] if axis == 0 else noise)


@shared
def _level(p: Floats, s: Floats) -> float:
    return float(s[LIMIT] - s[BASE_READING] if p[_FORGETS] else s[LIMIT])


@shared
def _first_crossing(p: Floats, s: Floats, level: float) -> float:
    """Walks the second vector from the first to the failure."""
    size, variance, chances = int(p[_DIMENSIONS]), p[_SIGMA] ** 2 * s[_STEP], fold(int(s[KEY]), 10)
    before, cell = level - s[_LENGTH], 0
    while True:
        squares = 0.0
        for axis in range(size):
            s[_VECTORS + size + axis] += _move(p, s, cell, axis)
            squares += s[_VECTORS + size + axis] ** 2
        after = level - math.sqrt(squares)
        exponent = 2 * before * after / variance
        if exponent < 40 and exponential(chances, cell) > exponent:
            odds = inverse_gaussian(fold(chances, cell), before / max(abs(after), 1e-12 * before), before**2 / variance)
            return float((cell + odds / (1 + odds)) * s[_STEP])
        before, cell = after, cell + 1


@shared
def _restart(p: Floats, s: Floats) -> None:
    """Start a new path from the present vector, stretched to the reading; or from the origin, if the law forgets."""
    size, level = int(p[_DIMENSIONS]), _level(p, s)
    length = 0.0 if p[_FORGETS] else s[READING]
    for axis in range(size):
        direction = s[_VECTORS + size + axis] / s[_LENGTH] if s[_LENGTH] > 0 else 1.0 if axis == 0 else 0.0
        s[_VECTORS + axis] = s[_VECTORS + size + axis] = direction * length
    s[TIME] = s[_CELL] = s[FAILS_AT] = 0.0
    s[_LENGTH], s[_STEP] = length, min(level / p[_DRIFT], (level / p[_SIGMA]) ** 2 / size) / _STEPS_A_LIFE
    if level > length:
        s[FAILS_AT] = _first_crossing(p, s, level)
        for axis in range(size):
            s[_VECTORS + size + axis] = s[_VECTORS + axis]


@kernel
def _begin(p: Floats, s: Floats, key: float, age: float, reading: float) -> float:
    begin_wear(s, part(p, _LIMITS), key, age, reading)
    s[_LENGTH] = 0.0
    _restart(p, s)
    return 0.0


@kernel
def _run(p: Floats, s: Floats, elapsed: float, _b: float, _c: float) -> float:
    pass_time(s, elapsed)
    if elapsed <= 0 or s[FAILS_AT] <= 0:
        return 0.0
    size, cells, squares = int(p[_DIMENSIONS]), min(s[TIME], s[FAILS_AT]) / s[_STEP], 0.0
    cell, spread = int(cells), p[_SIGMA] * math.sqrt(s[_STEP])
    for axis in range(size):
        for passed in range(int(s[_CELL]), cell):
            s[_VECTORS + axis] += _move(p, s, passed, axis)
        wobble = spread * bridge(fold(int(s[KEY]), 11 + cell * size + axis), cells - cell)
        s[_VECTORS + size + axis] = s[_VECTORS + axis] + (cells - cell) * _move(p, s, cell, axis) + wobble
        squares += s[_VECTORS + size + axis] ** 2
    s[_CELL], s[_LENGTH] = cell, math.sqrt(squares)
    s[READING] = max(_shown(p, s), s[BASE_READING]) if p[_FORGETS] else _shown(p, s)
    return 0.0


@shared
def _shown(p: Floats, s: Floats) -> float:
    """The path is known not to have crossed yet, so a bridged point beyond the limit is reflected."""
    return float(max(min(s[_LENGTH], 2 * _level(p, s) - s[_LENGTH]), 0.0))


@kernel
def _mend(p: Floats, s: Floats, keep: float, kijima: float, _: float) -> float:
    scale_wear(s, keep, 2.0 if p[_FORGETS] else kijima)
    _restart(p, s)
    return 0.0


@kernel
def _look(p: Floats, s: Floats, _a: float, _b: float, _c: float) -> float:
    if p[_FORGETS] and not s[FAILED] and s[TIME] > 0:
        s[READING] = s[BASE_READING] = _shown(p, s)
        s[KEY] = fold(int(s[KEY]), 1)
        _restart(p, s)
    return float(s[READING])


@dataclass(frozen=True, kw_only=True)
class Bessel(WearLaw):
    """Wear is the length of a Wiener vector with drift. A repair scales the vector."""

    dimensions: Annotated[int, Field(ge=1, le=50)]
    """The paper's N."""
    drift: NonNegative
    """The length of the drift vector, the paper's μ."""
    sigma: Positive = 1.0
    """Each coordinate's standard deviation after one unit of running time."""
    memory: Literal["full", "last_interval"] = "full"
    """With the paper's `last_interval`, an inspection restarts the process and lowers the limit by the reading."""

    kernels = Kernels(_begin, known_failure, _run, _mend, _look)

    def parameters(self) -> Floats:
        return pack(self.dimensions, self.drift, self.sigma, self.inspection_restarts, variate(self.limit))

    @property
    def slots(self) -> int:
        return 5 + 2 * self.dimensions

    @property
    def inspection_restarts(self) -> bool:
        return self.memory == "last_interval"

    def mean_life(self) -> float:
        from .bessel_formulas import mean_hit

        return self.over_limit(lambda limit: mean_hit(self.dimensions, self.drift / self.sigma, limit / self.sigma))

    def last_exit(self, distance: float, time: float) -> float:
        from .bessel_formulas import last_exit

        return last_exit(self.dimensions, self.drift / self.sigma, distance / self.sigma, time)

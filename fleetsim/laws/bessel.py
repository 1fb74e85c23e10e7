"""The length of a Wiener vector with drift (Newby and Barker).

The vector is drawn on a grid of its own. Between grid points the limit is crossed with a Brownian bridge's
probability, at a time drawn from that bridge's law; the sphere is taken as flat over one step.
"""

import math
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from ..jit import Floats, kernel, shared
from ..keys import NonNegative, Positive
from ..streams import exponential, fold, normal
from .kernel import BASE_READING, FAILED, KEY, LIMIT, OWN, READING, Kernels
from .wear import (
    FAILS_AT,
    FIRST,
    TIME,
    WearLaw,
    begin_wear,
    bridge,
    inverse_gaussian,
    known_failure,
    mend_wear,
    pass_time,
)

_STEP, _CELL, _LENGTH, _VECTORS = range(OWN + 2, OWN + 6)
"""The grid's step; the present cell; the vector's length; then the vector at the cell's start, and the vector now."""
_DIMENSIONS, _DRIFT, _SIGMA, _FORGETS = range(FIRST, FIRST + 4)
_STEPS_A_LIFE = 96


@shared
def _move(law: Floats, state: Floats, cell: int, axis: int) -> float:
    """One coordinate's change over one cell. The drift lies along the first axis."""
    noise = law[_SIGMA] * math.sqrt(state[_STEP]) * normal(int(state[KEY]), cell * int(law[_DIMENSIONS]) + axis)
    return float(noise + law[_DRIFT] * state[_STEP] if axis == 0 else noise)


@shared
def _level(law: Floats, state: Floats) -> float:
    return float(state[LIMIT] - state[BASE_READING] if law[_FORGETS] else state[LIMIT])


@shared
def _first_crossing(law: Floats, state: Floats, level: float) -> float:
    """Walks the second vector from the first to the failure."""
    size, variance, chances = int(law[_DIMENSIONS]), law[_SIGMA] ** 2 * state[_STEP], fold(int(state[KEY]), 10)
    before, cell = level - state[_LENGTH], 0
    while True:
        squares = 0.0
        for axis in range(size):
            state[_VECTORS + size + axis] += _move(law, state, cell, axis)
            squares += state[_VECTORS + size + axis] ** 2
        after = level - math.sqrt(squares)
        exponent = 2 * before * after / variance
        if exponent < 40 and exponential(chances, cell) > exponent:
            odds = inverse_gaussian(fold(chances, cell), before / max(abs(after), 1e-12 * before), before**2 / variance)
            return float((cell + odds / (1 + odds)) * state[_STEP])
        before, cell = after, cell + 1


@kernel
def _restart(law: Floats, state: Floats) -> None:
    """Start a new path from the present vector, stretched to the reading; or from the origin, if the law forgets."""
    size, level = int(law[_DIMENSIONS]), _level(law, state)
    length = 0.0 if law[_FORGETS] else state[READING]
    for axis in range(size):
        direction = state[_VECTORS + size + axis] / state[_LENGTH] if state[_LENGTH] > 0 else 1.0 if axis == 0 else 0.0
        state[_VECTORS + axis] = state[_VECTORS + size + axis] = direction * length
    state[TIME] = state[_CELL] = state[FAILS_AT] = 0.0
    state[_LENGTH], state[_STEP] = length, min(level / law[_DRIFT], (level / law[_SIGMA]) ** 2 / size) / _STEPS_A_LIFE
    if level > length:
        state[FAILS_AT] = _first_crossing(law, state, level)
        for axis in range(size):
            state[_VECTORS + size + axis] = state[_VECTORS + axis]


@kernel
def _begin(law: Floats, state: Floats, key: float, age: float, reading: float) -> float:
    state[_LENGTH] = 0.0
    return begin_wear(law, state, key, age, reading)


@kernel
def _run(law: Floats, state: Floats, elapsed: float, _b: float, _c: float) -> float:
    pass_time(state, elapsed)
    if elapsed <= 0 or state[FAILS_AT] <= 0:
        return 0.0
    size, cells, squares = int(law[_DIMENSIONS]), min(state[TIME], state[FAILS_AT]) / state[_STEP], 0.0
    cell, spread = int(cells), law[_SIGMA] * math.sqrt(state[_STEP])
    for axis in range(size):
        for passed in range(int(state[_CELL]), cell):
            state[_VECTORS + axis] += _move(law, state, passed, axis)
        wobble = spread * bridge(fold(int(state[KEY]), 11 + cell * size + axis), cells - cell)
        state[_VECTORS + size + axis] = state[_VECTORS + axis] + (cells - cell) * _move(law, state, cell, axis) + wobble
        squares += state[_VECTORS + size + axis] ** 2
    state[_CELL], state[_LENGTH] = cell, math.sqrt(squares)
    state[READING] = max(_shown(law, state), state[BASE_READING]) if law[_FORGETS] else _shown(law, state)
    return 0.0


@shared
def _shown(law: Floats, state: Floats) -> float:
    """The path is known not to have crossed yet, so a bridged point beyond the limit is reflected."""
    return float(max(min(state[_LENGTH], 2 * _level(law, state) - state[_LENGTH]), 0.0))


@kernel
def _mend(law: Floats, state: Floats, keep: float, kijima: float, _: float) -> float:
    return mend_wear(law, state, keep, 2.0 if law[_FORGETS] else kijima, 0.0)


@kernel
def _look(law: Floats, state: Floats, _a: float, _b: float, _c: float) -> float:
    if law[_FORGETS] and not state[FAILED] and state[TIME] > 0:
        state[READING] = state[BASE_READING] = _shown(law, state)
        state[KEY] = fold(int(state[KEY]), 1)
        _restart(law, state)
    return float(state[READING])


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
        return self._packed(_restart, self.dimensions, self.drift, self.sigma, self.inspection_restarts)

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

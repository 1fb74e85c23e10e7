"""Wear that grows by countless small jumps.

Time is cut into cells of gamma-distributed wear. A cell is halved, by beta draws, down to leaves whose shape is 1.
Within a leaf the jumps are a uniform stick-breaking of its wear, at uniform times. So the whole path is a function
of the key alone, and the failure falls on the very jump that crosses the limit.
"""

import math
from dataclasses import dataclass

from ..jit import Floats, kernel, shared
from ..keys import Positive
from ..streams import exponential, fold, normal, uniform
from .kernel import KEY, LIMIT, OWN, READING, Kernels
from .wear import FAILS_AT, FIRST, TIME, WearLaw, begin_wear, known_failure, mend_wear, pass_time

_WIDTH, _CELL, _BELOW, _DUST = range(OWN + 2, OWN + 6)
"""A cell's shape; the present cell; the wear before it; and the wear too small to be split into jumps.

Kernels count wear in units of `scale`, and time in units of 1 / `shape_rate`."""
_SHAPE_RATE, _SCALE = range(FIRST, FIRST + 2)
_CELLS_A_LIFE = 32


@shared
def _gamma(key: int, number: int, shape: float) -> float:
    """Marsaglia and Tsang's method (2000), for a shape of at least 1."""
    if shape == 1:
        return exponential(key, number)
    stream, centre, attempt = fold(key, -1 - number), shape - 1 / 3, 0
    while True:
        z = normal(stream, attempt)
        cube = (1 + z / math.sqrt(9 * centre)) ** 3
        if cube > 0 and -exponential(stream, attempt + 1) < z * z / 2 + centre * (1 - cube + math.log(cube)):
            return centre * cube
        attempt += 2


@shared
def _first_half(key: int, width: float, wear: float) -> float:
    first = _gamma(key, 0, width / 2)
    return wear * first / (first + _gamma(key, 1, width / 2))


@shared
def _jump(key: int, number: int, left: float) -> tuple[float, float]:
    """A jump's time within its leaf, and its size. The low bits of one draw serve as a second."""
    time = uniform(key, number)
    return time, left * (time * 2.0**26 - math.floor(time * 2.0**26))


@shared
def _within_leaf(key: int, wear: float, dust: float, at: float) -> float:
    gained, number = 0.0, 0
    while wear > dust:
        time, size = _jump(key, number, wear)
        gained += size if time <= at else 0.0
        wear, number = wear - size, number + 1
    return gained + wear * at


@shared
def _crossing_in_leaf(key: int, wear: float, dust: float, level: float) -> float:
    before, after, left, number = 0.0, 1.0, wear, 0
    while left > dust:
        time, size = _jump(key, number, left)
        if before < time < after:
            if _within_leaf(key, wear, dust, time) >= level:
                after = time
            else:
                before = time
        left, number = left - size, number + 1
    return after


@kernel
def _restart(law: Floats, state: Floats) -> None:
    key, level = int(state[KEY]), (state[LIMIT] - state[READING]) / law[_SCALE]
    width = 1.0 if level <= _CELLS_A_LIFE else 2.0 ** math.ceil(math.log2(level / _CELLS_A_LIFE))
    state[TIME] = state[_CELL] = state[FAILS_AT] = 0.0
    state[_WIDTH], state[_BELOW], state[_DUST] = width, state[READING] / law[_SCALE], 1e-5 * min(max(level, 1e-30), 1.0)
    if level <= 0:
        return
    cell, wear = 0, _gamma(key, 0, width)
    while wear < level:
        level, cell = level - wear, cell + 1
        wear = _gamma(key, cell, width)
    key, time = fold(key, 10 + cell), cell * width
    while width > 1:
        first, width = _first_half(key, width, wear), width / 2
        if first >= level:
            key, wear = fold(key, 0), first
        else:
            key, wear, level, time = fold(key, 1), wear - first, level - first, time + width
    state[FAILS_AT] = (time + _crossing_in_leaf(key, wear, state[_DUST], level)) / law[_SHAPE_RATE]


@kernel
def _run(law: Floats, state: Floats, elapsed: float, _b: float, _c: float) -> float:
    if elapsed <= 0:
        return 0.0
    pass_time(state, elapsed)
    key, width, time = int(state[KEY]), state[_WIDTH], min(state[TIME], state[FAILS_AT]) * law[_SHAPE_RATE]
    wear = _gamma(key, int(state[_CELL]), width)
    while time >= (state[_CELL] + 1) * width:
        state[_BELOW] += wear
        state[_CELL] += 1
        wear = _gamma(key, int(state[_CELL]), width)
    key, time, below = fold(key, 10 + int(state[_CELL])), time - state[_CELL] * width, state[_BELOW]
    while width > 1:
        first, width = _first_half(key, width, wear), width / 2
        if time < width:
            key, wear = fold(key, 0), first
        else:
            key, wear, below, time = fold(key, 1), wear - first, below + first, time - width
    state[READING] = min((below + _within_leaf(key, wear, state[_DUST], time)) * law[_SCALE], state[LIMIT])
    return 0.0


@dataclass(frozen=True, kw_only=True)
class GammaProcess(WearLaw):
    """The wear gained in a time t is gamma, of shape `shape_rate` × t. It never falls."""

    shape_rate: Positive
    """The shape gained in each unit of running time."""
    scale: Positive
    """Mean wear for each unit of running time is shape_rate × scale."""

    kernels = Kernels(begin_wear, known_failure, _run, mend_wear)

    def parameters(self) -> Floats:
        return self._packed(_restart, self.shape_rate, self.scale)

    @property
    def slots(self) -> int:
        return 6

    def mean_life(self) -> float:
        def shape_to_reach(limit: float) -> float:
            level = limit / self.scale
            if level > 30:
                return level + 0.5
            from scipy.integrate import quad
            from scipy.special import gammainc

            return float(quad(lambda shape: gammainc(shape, level), 0, 3 * level + 30)[0])

        return self.over_limit(shape_to_reach) / self.shape_rate

    def last_exit(self, distance: float, time: float) -> float:
        from scipy.special import gammaincc

        return float(gammaincc(self.shape_rate * time, distance / self.scale))

"""Grades passed through in turn, each for an exponential time (Aldirawi)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .. import limits
from ..errors import KeyFault
from ..jit import Floats, kernel, pack, shared
from ..keys import Positive, Time
from ..streams import exponential
from .grades import GradeLaw, scale_grade
from .kernel import AGE, KEY, LIMIT, OWN, READING, Kernels, begin_life

_LEFT = OWN
"""Running time until the next grade."""


@shared
def _sojourn(means: Floats, state: Floats, grade: int) -> float:
    return float(means[grade - 1] * exponential(int(state[KEY]), grade))


@kernel
def _begin(means: Floats, state: Floats, key: float, age: float, grade: float) -> float:
    begin_life(state, key, age, grade, len(means) + 1.0)
    state[_LEFT] = _sojourn(means, state, int(grade))
    return 0.0


@kernel
def _ahead(means: Floats, state: Floats, _a: float, _b: float, _c: float) -> float:
    left = state[_LEFT]
    for grade in range(int(state[READING]) + 1, int(state[LIMIT])):
        left += _sojourn(means, state, grade)
    return float(max(left, 0.0))


@kernel
def _run(means: Floats, state: Floats, elapsed: float, _b: float, _c: float) -> float:
    state[AGE] += elapsed
    state[_LEFT] -= elapsed
    while state[_LEFT] <= 0 and state[READING] < state[LIMIT] - 1:
        state[READING] += 1
        state[_LEFT] += _sojourn(means, state, int(state[READING]))
    return 0.0


@kernel
def _mend(means: Floats, state: Floats, keep: float, kijima: float, _: float) -> float:
    scale_grade(state, keep, kijima)
    state[_LEFT] = _sojourn(means, state, int(state[READING]))
    return 0.0


@dataclass(frozen=True, kw_only=True)
class Markov(GradeLaw):
    """It passes through its grades in turn, and leaving the last is the failure."""

    mean_sojourn: tuple[Time, ...] | None = None
    """The mean running time in each working grade."""
    rates: tuple[Positive, ...] | None = None
    """The rate of leaving each working grade, in place of `mean_sojourn`."""

    kernels = Kernels(_begin, _ahead, _run, _mend)

    def faults(self) -> Iterator[KeyFault]:
        if (self.mean_sojourn is None) == (self.rates is None):
            yield KeyFault("mean_sojourn", "give either this or rates, with one entry for each working grade")
        elif not 1 <= self.grades <= limits.STATES:
            key = "rates" if self.mean_sojourn is None else "mean_sojourn"
            yield KeyFault(key, f"has {self.grades} entries; give one for each working grade, 1 to {limits.STATES}")

    @property
    def _means(self) -> tuple[float, ...]:
        return self.mean_sojourn or tuple(1 / rate for rate in self.rates or ())

    @property
    def grades(self) -> int:
        return len(self._means)

    def parameters(self) -> Floats:
        return pack(*self._means)

    def mean_life(self) -> float:
        return sum(self._means)

    def pieces(self, age: float) -> tuple[Floats, int]:
        count = math.ceil(age / min(self._means) / 20)
        return self.evolve(age / max(count, 1))[0][:-1, :-1], count

    def evolve(self, time: float) -> tuple[Floats, Floats]:
        from scipy.linalg import expm

        rates, size = 1 / np.array(self._means), self.grades + 1
        # The exponential of [[Q, I], [0, 0]] holds e^(Qt) beside its integral.
        block = np.eye(2 * size, k=size)
        block[:size, :size] = np.diag(rates, 1) - np.diag([*rates, 0])
        both = expm(block * time)
        return both[:size, :size], both[:size, size:]

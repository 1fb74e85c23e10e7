"""What the laws with grades share."""

from abc import abstractmethod
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from ..jit import Floats, shared
from .kernel import BASE_READING, LIMIT, READING, KernelLaw, after_repair, kept_grade
from .protocol import Reads


@shared
def scale_grade(state: Floats, keep: float, kijima: float) -> None:
    """The failure counts as one grade beyond the last, and even the least repair leaves a working grade."""
    after_repair(
        state, min(kept_grade(state[READING], state[BASE_READING], keep, kijima), state[LIMIT] - 1), keep, kijima
    )


def _product(left: Floats, right: Floats) -> Floats:
    """Of two matrices, all three in logarithms."""
    return np.asarray(np.logaddexp.reduce(left[:, :, None] + right, axis=1))


class GradeLaw(KernelLaw):
    reads: ClassVar[Reads] = "grade"

    @property
    @abstractmethod
    def grades(self) -> int:
        """How many working grades there are."""

    @abstractmethod
    def evolve(self, time: float) -> tuple[Floats, Floats]:
        """From each state to each, the failure last: the chance of being there after `time`, and the time spent."""

    @abstractmethod
    def pieces(self, age: float) -> tuple[Floats, int]:
        """The moves between working grades over a time too short to underflow, and how many such make up `age`."""

    def survivor_grades(self, age: float) -> Floats:
        """The chance of each working grade, given that it has lasted from new to `age`; all 0 if none can."""
        moves, count = self.pieces(age)
        # In logarithms, since the chance of lasting may be far below what a float can hold.
        with np.errstate(divide="ignore"):
            leap, chances = np.log(moves.clip(0)), np.log(np.eye(1, self.grades))
        while count:
            if count % 2:
                chances = _product(chances, leap)
            leap, count = _product(leap, leap), count // 2
        if chances.max() == -np.inf:
            return np.zeros(self.grades)
        weights = np.exp(chances[0] - chances.max())
        return np.asarray(weights / weights.sum())

    def survivor_reading(self, age: float, luck: float) -> float:
        """One that cannot have lasted is in the last grade."""
        if age not in self._survivors:
            self._survivors[age] = np.cumsum(self.survivor_grades(age))
        return 1.0 + min(int(np.searchsorted(self._survivors[age], luck)), self.grades - 1)

    @cached_property
    def _survivors(self) -> dict[float, Floats]:
        return {}

    def hazard_by(self, ages: Any) -> Floats:
        survival = [self.evolve(age)[0][0, :-1].sum() for age in np.ravel(ages)]
        with np.errstate(divide="ignore"):
            return np.asarray(-np.log(np.reshape(survival, np.shape(ages)).clip(0, 1)))

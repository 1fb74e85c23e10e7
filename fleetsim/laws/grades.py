"""What the laws with grades share."""

from abc import abstractmethod
from typing import Any, ClassVar

import numpy as np

from ..jit import Floats, shared
from .kernel import BASE_READING, LIMIT, READING, KernelLaw, after_repair, kept_grade
from .protocol import Reads


@shared
def scale_grade(s: Floats, keep: float, kijima: float) -> None:
    """The failure counts as one grade beyond the last, and even the least repair leaves a working grade."""
    after_repair(s, min(kept_grade(s[READING], s[BASE_READING], keep, kijima), s[LIMIT] - 1), keep, kijima)


class GradeLaw(KernelLaw):
    reads: ClassVar[Reads] = "grade"

    @property
    @abstractmethod
    def grades(self) -> int:
        """How many working grades there are."""

    @abstractmethod
    def evolve(self, time: float) -> tuple[Floats, Floats]:
        """From each state to each, the failure last: the chance of being there after `time`, and the time spent."""

    def hazard_by(self, ages: Any) -> Floats:
        survival = [self.evolve(age)[0][0, :-1].sum() for age in np.ravel(ages)]
        with np.errstate(divide="ignore"):
            return np.asarray(-np.log(np.reshape(survival, np.shape(ages)).clip(0, 1)))

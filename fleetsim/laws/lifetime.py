"""Lifetime laws: a component is working or failed, and its hazard depends on its virtual age alone.

A life is given an exponential amount of cumulative hazard, and fails when that is used up. A planned repair
keeps what is left of it, so policies that repair at different ages still meet the same luck.
"""

from typing import Any, ClassVar

import numpy as np

from ..jit import Floats, kernel
from ..streams import exponential
from .kernel import AGE, FAILED, KEY, OWN, KernelLaw, Kernels, after_repair, begin_life
from .protocol import Reads
from .variate import CURVE, Curve, Variate, call_curve

FAILS_AT_HAZARD = OWN


@kernel
def _begin(p: Floats, s: Floats, key: float, age: float, _: float) -> float:
    begin_life(s, key, age, 1.0, 2.0)
    s[FAILS_AT_HAZARD] = exponential(int(key), 0) + (call_curve(int(p[0]), (p[2:], age)) if age > 0 else 0.0)
    return 0.0


@kernel
def _ahead(p: Floats, s: Floats, _a: float, _b: float, _c: float) -> float:
    left: float = call_curve(int(p[1]), (p[2:], s[FAILS_AT_HAZARD])) - s[AGE]
    # Far past any life the hazard overflows; the failure is then immediate.
    return left if left > 0 and s[FAILS_AT_HAZARD] < 1e300 else 0.0


@kernel
def _run(p: Floats, s: Floats, elapsed: float, _b: float, _c: float) -> float:
    s[AGE] += elapsed
    return 0.0


@kernel
def _mend(p: Floats, s: Floats, keep: float, kijima: float, _: float) -> float:
    if s[FAILED]:
        left = exponential(int(s[KEY]), 1)
    else:
        left = max(s[FAILS_AT_HAZARD] - call_curve(int(p[0]), (p[2:], s[AGE])), 0.0)
    after_repair(s, 1.0, keep, kijima)
    s[FAILS_AT_HAZARD] = call_curve(int(p[0]), (p[2:], s[AGE])) + left
    return 0.0


class Lifetime(KernelLaw, Variate):
    """A distribution of time. It serves as a law, a duration, a lead time or a random limit."""

    reads: ClassVar[Reads] = "failure"
    kernels: ClassVar[Kernels] = Kernels(_begin, _ahead, _run, _mend)
    ages_exactly: ClassVar[bool] = True
    cumulative: ClassVar[tuple[Curve]]
    """(parameters, age) -> the cumulative hazard."""

    def parameters(self) -> Floats:
        addresses = CURVE.address(self.cumulative[0]), CURVE.address(self.inverse[0])
        return np.array([*addresses, *self.values()], dtype=np.float64)

    @property
    def slots(self) -> int:
        return 1

    def mean_life(self) -> float:
        return self.mean_value()

    def hazard_by(self, ages: Any) -> Floats:
        """The cumulative hazard at each of `ages`."""
        with np.errstate(all="ignore"):
            return -np.asarray(self.distribution().logsf(ages), dtype=np.float64)

"""Lifetime laws: a component is working or failed, and its hazard depends on its virtual age alone.

A life is given an exponential amount of cumulative hazard, and fails when that is used up. A planned repair
keeps what is left of it, so policies that repair at different ages still meet the same luck.
"""

from typing import Any, ClassVar

import numpy as np

from ..jit import Floats, kernel, pack, shared
from ..native import handle
from ..streams import exponential
from .kernel import AGE, FAILED, KEY, OWN, KernelLaw, Kernels, after_repair, begin_life
from .protocol import Reads
from .variate import Curve, Variate, curve

FAILS_AT_HAZARD = OWN
_CUMULATIVE, _INVERSE, VALUES = range(3)


@shared
def _hazard_by(law: Floats, age: float) -> float:
    return curve(law[_CUMULATIVE])(law[VALUES:], age)


@kernel
def _begin(law: Floats, state: Floats, key: float, age: float, _: float) -> float:
    begin_life(state, key, age, 1.0, 2.0)
    state[FAILS_AT_HAZARD] = exponential(int(key), 0) + (_hazard_by(law, age) if age > 0 else 0.0)
    return 0.0


@kernel
def _ahead(law: Floats, state: Floats, _a: float, _b: float, _c: float) -> float:
    left: float = curve(law[_INVERSE])(law[VALUES:], state[FAILS_AT_HAZARD]) - state[AGE]
    # Far past any life the hazard overflows; the failure is then immediate.
    return left if left > 0 and state[FAILS_AT_HAZARD] < 1e300 else 0.0


@kernel
def _run(law: Floats, state: Floats, elapsed: float, _b: float, _c: float) -> float:
    state[AGE] += elapsed
    return 0.0


@kernel
def _mend(law: Floats, state: Floats, keep: float, kijima: float, _: float) -> float:
    if state[FAILED]:
        left = exponential(int(state[KEY]), 1)
    else:
        left = max(state[FAILS_AT_HAZARD] - _hazard_by(law, state[AGE]), 0.0)
    after_repair(state, 1.0, keep, kijima)
    state[FAILS_AT_HAZARD] = _hazard_by(law, state[AGE]) + left
    return 0.0


class Lifetime(KernelLaw, Variate):
    """A distribution of time. It serves as a law, a duration, a lead time or a random limit."""

    reads: ClassVar[Reads] = "failure"
    kernels: ClassVar[Kernels] = Kernels(_begin, _ahead, _run, _mend)
    ages_exactly: ClassVar[bool] = True
    cumulative: ClassVar[tuple[Curve]]
    """(parameters, age) -> the cumulative hazard."""

    def parameters(self) -> Floats:
        return pack(handle(self.cumulative[0]), handle(self.inverse[0]), *self.values())

    @property
    def slots(self) -> int:
        return 1

    def mean_life(self) -> float:
        return self.mean_value()

    def hazard_by(self, ages: Any) -> Floats:
        """The cumulative hazard at each of `ages`."""
        with np.errstate(all="ignore"):
            return -np.asarray(self.distribution().logsf(ages), dtype=np.float64)

"""Laws whose arithmetic is a set of jit kernels, so that both engines run the same code.

Every kernel takes (parameters, state, a, b, c) and returns a float. The state starts with the slots named
here; a law's own slots follow from `OWN`.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar, NamedTuple

import numpy as np

from ..jit import FLOAT, FLOATS, Floats, Signature, kernel, shared
from ..streams import Stream, fold, uniform
from .protocol import Reads

KEY, AGE, BASE_AGE, READING, BASE_READING, LIMIT, FAILED, TICK, USAGE, ENVIRONMENT_KEY, ENVIRONMENT, OWN = range(12)
"""AGE is the true virtual age; a BASE is what the last repair left; LIMIT is the reading at failure; TICK is the
running time in one tick of the clock."""

LAW_KERNEL = Signature(FLOAT, FLOATS, FLOATS, FLOAT, FLOAT, FLOAT)
call_law = LAW_KERNEL.call
Kernel = Callable[[Floats, Floats, float, float, float], float]
TRIES = 500
"""Lives drawn in search of one that lasted to a given age, for a law with no formula."""


@kernel
def plain_look(p: Floats, s: Floats, _a: float, _b: float, _c: float) -> float:
    return float(s[READING])


class Kernels(NamedTuple):
    begin: Kernel
    """(key, age, reading): start a life."""
    ahead: Kernel
    """(span, now, -): running time until the failure; infinity will do if that is beyond `span`."""
    run: Kernel
    """(elapsed, now, -): wear for `elapsed` running time, which ends at calendar time `now`."""
    mend: Kernel
    """(keep, kijima, -): a partial repair."""
    look: Kernel = plain_look
    """(-, -, -): the true reading at an inspection."""


@shared
def kept(value: float, base: float, keep: float, kijima: float) -> float:
    """What a repair leaves of an age or a wear, where the last repair left `base`."""
    return keep * value if kijima == 2 else base + keep * (value - base)


@shared
def kept_grade(grade: float, base: float, keep: float, kijima: float) -> float:
    return 1.0 + math.floor(kept(grade - 1, min(base, grade) - 1, keep, kijima) + 1e-9)


@shared
def begin_life(s: Floats, key: float, age: float, reading: float, limit: float) -> None:
    # An old asset's key was chosen for a past that it survived, so its future must not be drawn from that key.
    s[KEY] = key if age == 0 else fold(int(key), 2)
    s[LIMIT], s[FAILED] = limit, 0.0
    s[AGE] = s[BASE_AGE] = age
    s[READING] = s[BASE_READING] = reading


@shared
def mark_failed(s: Floats) -> None:
    s[FAILED], s[READING] = 1.0, s[LIMIT]


@shared
def after_repair(s: Floats, reading: float, keep: float, kijima: float) -> None:
    """Scale the virtual age, set the reading left, and move on to fresh luck."""
    age = kept(s[AGE], s[BASE_AGE], keep, kijima)
    begin_life(s, fold(int(s[KEY]), 1), age, reading, s[LIMIT])


class KernelLaw(ABC):
    """A law that can run in the compiled engine."""

    reads: ClassVar[Reads]
    kernels: ClassVar[Kernels]
    ages_exactly: ClassVar[bool] = False
    """Whether `begin` alone gives a life that has lasted to a given age."""

    @abstractmethod
    def parameters(self) -> Floats:
        """The kernels' first argument. It may hold addresses, so it is good for this process only."""

    @property
    def slots(self) -> int:
        """How many state slots of its own the law needs."""
        return 4

    @property
    def inspection_restarts(self) -> bool:
        """Whether `look` changes the time to failure."""
        return False

    def survivor_reading(self, age: float, luck: float) -> float | None:
        """The reading at the quantile `luck` of those that have lasted to `age`; None where no formula gives it."""
        return None

    def start(self, stream: Stream, age: float, reading: float | None) -> "KernelCondition":
        condition = KernelCondition(self, self.parameters())
        condition.begin_at(stream._key, age, reading)
        return condition


class KernelCondition:
    """A `KernelLaw`'s state, and its kernels called from Python."""

    def __init__(self, law: KernelLaw, parameters: Floats, tick: float = 0.0, usage: float = 1.0) -> None:
        self.law, self.parameters = law, parameters
        self.state = np.zeros(OWN + law.slots)
        self.state[TICK], self.state[USAGE] = tick, usage
        self._begin, self._ahead, self._run, self._mend, self._look = map(LAW_KERNEL.direct, law.kernels)
        self._new = 0.0 if law.reads == "wear" else 1.0
        self._now = 0.0

    @property
    def reading(self) -> float:
        return float(self.state[READING])

    @property
    def virtual_age(self) -> float:
        return float(self.state[AGE])

    @property
    def environment(self) -> int:
        return int(self.state[ENVIRONMENT])

    def renew(self, key: int) -> None:
        self._begin(self.parameters, self.state, key, 0.0, self._new)

    def begin_at(self, key: int, age: float, reading: float | None) -> None:
        """Start from a given state. With an age but no reading, the reading is one of a life that lasted that long."""
        if reading is None and age > 0:
            reading = self.law.survivor_reading(age, uniform(fold(key, 5), 0))
        if reading is not None or age == 0 or self.law.ages_exactly:
            self._begin(self.parameters, self.state, key, age, self._new if reading is None else reading)
            return
        blank = self.state.copy()
        longest = (-1.0, key)
        for attempt in range(TRIES):
            self.renew(tried := fold(key, 1000 + attempt))
            longest = max(longest, (self.ahead(age, 0.0), tried))
            if longest[0] > age:
                break
        # An asset older than any life drawn is put near the end of the longest. The scenario's reader warns.
        lasted = age if longest[0] > age else 0.99 * longest[0]
        self.renew(longest[1])
        self.ahead(age, 0.0)
        self.advance(lasted, lasted / self.state[USAGE])
        key, reading = int(self.state[KEY]), self.reading
        self.state[:] = blank
        self._begin(self.parameters, self.state, key, age, reading)

    def ahead(self, span: float, now: float) -> float:
        return self._ahead(self.parameters, self.state, span, now, 0.0)

    def advance(self, elapsed: float, now: float) -> None:
        self._run(self.parameters, self.state, elapsed, now, 0.0)

    def fail(self) -> None:
        mark_failed(self.state)

    def mend(self, keep: float, kijima: int) -> None:
        self._mend(self.parameters, self.state, keep, kijima, 0.0)

    def look(self) -> float:
        return self._look(self.parameters, self.state, 0.0, 0.0, 0.0)

    def time_to_failure(self) -> float:
        return self.ahead(math.inf, self._now)

    def run(self, time: float) -> None:
        self._now += time / self.state[USAGE]
        self.advance(time, self._now)

    def repair(self, keep: float, kijima: int, failed: bool) -> None:
        if failed:
            self.fail()
        self.mend(keep, kijima)

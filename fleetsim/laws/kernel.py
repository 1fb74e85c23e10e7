"""Laws whose arithmetic is a set of jit kernels, so that both engines run the same code.

Every kernel takes (law, state, a, b, c), where `law` holds its parameters, and returns a float. The state starts
with the slots named here; a law's own slots follow from `OWN`.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar, NamedTuple

import numpy as np

from ..jit import Floats, State, kernel, record, shared
from ..native import direct
from ..streams import Stream, fold, uniform
from .protocol import Reads, new_reading

KEY, AGE, BASE_AGE, READING, BASE_READING, LIMIT, FAILED, TICK, USAGE, ENVIRONMENT_KEY, ENVIRONMENT, OWN = range(12)
"""AGE is the true virtual age; a BASE is what the last repair left; LIMIT is the reading at failure; TICK is the
running time in one tick of the clock."""

Kernel = Callable[[Floats, Floats, float, float, float], float]
TRIES = 500
"""Lives drawn in search of one that lasted to a given age, for a law with no formula."""


@kernel
def plain_look(law: Floats, state: Floats, _a: float, _b: float, _c: float) -> float:
    return float(state[READING])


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
def begin_life(state: Floats, key: float, age: float, reading: float, limit: float) -> None:
    # An old asset's key was chosen for a past that it survived, so its future must not be drawn from that key.
    state[KEY] = key if age == 0 else fold(int(key), 2)
    state[LIMIT], state[FAILED] = limit, 0.0
    state[AGE] = state[BASE_AGE] = age
    state[READING] = state[BASE_READING] = reading


@shared
def after_repair(state: Floats, reading: float, keep: float, kijima: float) -> None:
    """Scale the virtual age, set the reading left, and move on to fresh luck."""
    age = kept(state[AGE], state[BASE_AGE], keep, kijima)
    begin_life(state, fold(int(state[KEY]), 1), age, reading, state[LIMIT])


@record
class BoundLaw:
    """A law's kernels and parameters, ready to be called."""

    parameters: Floats
    slots: int
    new_reading: float
    begin: Kernel
    ahead: Kernel
    run: Kernel
    mend: Kernel
    look: Kernel


@record
class KernelCondition:
    """The hidden state of one component under a `KernelLaw`, as the rules ask after it."""

    law: BoundLaw
    state: State

    def follow(self, environment_key: int) -> None:
        """Meet the environment that this key gives."""
        self.state[ENVIRONMENT_KEY] = environment_key

    def begin(self, key: int, age: float, reading: float) -> None:
        """Start a life. A reading of NaN is not known."""
        reading = self.law.new_reading if math.isnan(reading) else reading
        self.law.begin(self.law.parameters, self.state, float(key), age, reading)

    def ahead(self, span: float, now: float) -> float:
        return self.law.ahead(self.law.parameters, self.state, span, now, 0.0)

    def advance(self, elapsed: float, now: float) -> None:
        self.law.run(self.law.parameters, self.state, elapsed, now, 0.0)

    def fail(self) -> None:
        self.state[FAILED] = 1.0
        self.state[READING] = self.state[LIMIT]

    def mend(self, keep: float, kijima: int) -> None:
        self.law.mend(self.law.parameters, self.state, keep, float(kijima), 0.0)

    def look(self) -> float:
        return self.law.look(self.law.parameters, self.state, 0.0, 0.0, 0.0)

    def true_reading(self) -> float:
        return float(self.state[READING])

    def true_age(self) -> float:
        return float(self.state[AGE])

    def environment(self) -> int:
        return int(self.state[ENVIRONMENT])


def blank_condition(law: BoundLaw, tick: float = 0.0, usage: float = 1.0) -> KernelCondition:
    """One that is yet to begin. `tick` is the running time in one tick of the clock."""
    state = np.zeros(OWN + law.slots)
    state[TICK], state[USAGE] = tick, usage
    return KernelCondition(law=law, state=state)


class KernelLaw(ABC):
    """A law that can run in the compiled engine."""

    reads: ClassVar[Reads]
    kernels: ClassVar[Kernels]
    ages_exactly: ClassVar[bool] = False
    """Whether `begin` alone gives a life that has lasted to a given age."""

    @abstractmethod
    def parameters(self) -> Floats:
        """The kernels' first argument. It may hold handles, so it is good for this process only."""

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

    def bind(self) -> BoundLaw:
        kernels = {name: direct(each) for name, each in self.kernels._asdict().items()}
        return BoundLaw(parameters=self.parameters(), slots=self.slots, new_reading=new_reading(self.reads), **kernels)

    def start(self, stream: Stream, age: float, reading: float | None) -> "Life":
        condition = blank_condition(self.bind())
        self.begin_at(condition, stream._key, age, reading)
        return Life(condition)

    def begin_at(self, condition: KernelCondition, key: int, age: float, reading: float | None) -> None:
        """Start from a given state. With an age but no reading, the reading is one of a life that lasted that long."""
        if reading is None and age > 0:
            reading = self.survivor_reading(age, uniform(fold(key, 5), 0))
            if reading is None and not self.ages_exactly:
                key, reading = _survivor(KernelCondition(law=condition.law, state=condition.state.copy()), key, age)
        condition.begin(key, age, math.nan if reading is None else reading)


def _survivor(trial: KernelCondition, key: int, age: float) -> tuple[int, float]:
    """The key and the reading of a life that has lasted to `age`."""
    longest, longest_key = -1.0, key
    for attempt in range(TRIES):
        trial.begin(tried := fold(key, 1000 + attempt), 0.0, math.nan)
        longest, longest_key = max((longest, longest_key), (trial.ahead(age, 0.0), tried))
        if longest > age:
            break
    # An asset older than any life drawn is put near the end of the longest. The scenario's reader warns.
    lasted = age if longest > age else 0.99 * longest
    trial.begin(longest_key, 0.0, math.nan)
    trial.advance(lasted, lasted / trial.state[USAGE])
    return int(trial.state[KEY]), trial.true_reading()


class Life:
    """A `KernelCondition` behind the public `Condition` protocol."""

    def __init__(self, condition: KernelCondition) -> None:
        self._condition = condition
        self._now = 0.0

    @property
    def reading(self) -> float:
        return self._condition.true_reading()

    @property
    def virtual_age(self) -> float:
        return self._condition.true_age()

    def time_to_failure(self, span: float = math.inf) -> float:
        """Anything beyond `span` may come back as infinity."""
        return self._condition.ahead(span, self._now)

    def run(self, time: float) -> None:
        self._now += time / self._condition.state[USAGE]
        self._condition.advance(time, self._now)

    def repair(self, keep: float, kijima: int, failed: bool) -> None:
        if failed:
            self._condition.fail()
        self._condition.mend(keep, kijima)

"""What a policy sees and what it may order."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any, ClassVar, Literal, NamedTuple, Protocol, runtime_checkable

import numba
import numpy as np

from .jit import FLOAT, FLOATS, Floats, Record, Signature, record_type, shared
from .laws.shares import RandomShare

Job = Literal["inspect", "repair", "replace", "corrective"]
TASKS: tuple[Job, ...] = ("inspect", "repair", "replace", "corrective")
INSPECT, REPAIR, REPLACE, CORRECTIVE = range(4)
NO_TASK = -1


class Observation(NamedTuple):
    """All that the operator could know about one component. Times are in the scenario's `time_unit`."""

    time: float
    age: float
    """Running time since the last renewal."""
    virtual_age: float
    """What repairs have left of `age`."""
    renewed_at: float
    """When it was last renewed; negative for an asset that started old."""
    reading: float
    """The last wear or grade read, as later jobs have left it."""
    grade: int
    """The same as a grade; 1 where the law has no grades."""
    read_at_age: float
    """The `age` at which `reading` held."""
    job: Job | None
    """The job just done; None at time 0."""
    environment: int
    """The state, from 1, of the environment that the law depends on; 1 if there is none."""
    tick: float
    """One millisecond. Every time is rounded to this."""
    memory: Any
    """What the last order carried; None at time 0."""

    def next_slot(self, interval: float, first: float | None = None) -> float:
        """The first of `first`, `first` + `interval`, ... that is still ahead. `first` defaults to `interval`."""
        return next_slot(self.time, self.tick, interval if first is None else first, interval)


class Order(NamedTuple):
    """A task, due at whichever comes first of the time and the ages given. With none given it is due now."""

    task: Job | None
    at_time: float | None = None
    at_age: float | None = None
    at_virtual_age: float | None = None
    keep: float | RandomShare = 0.0
    kijima: int = 2
    memory: Any = None

    @classmethod
    def inspect(
        cls,
        *,
        at_time: float | None = None,
        at_age: float | None = None,
        at_virtual_age: float | None = None,
        memory: Any = None,
    ) -> "Order":
        return cls("inspect", at_time, at_age, at_virtual_age, memory=memory)

    @classmethod
    def repair(
        cls,
        *,
        keep: float | RandomShare,
        kijima: int = 2,
        at_time: float | None = None,
        at_age: float | None = None,
        at_virtual_age: float | None = None,
        memory: Any = None,
    ) -> "Order":
        return cls("repair", at_time, at_age, at_virtual_age, keep, kijima, memory)

    @classmethod
    def replace(
        cls,
        *,
        at_time: float | None = None,
        at_age: float | None = None,
        at_virtual_age: float | None = None,
        memory: Any = None,
    ) -> "Order":
        return cls("replace", at_time, at_age, at_virtual_age, memory=memory)

    @classmethod
    def nothing(cls, *, memory: Any = None) -> "Order":
        """No work until the component has failed and been put right."""
        return cls(None, memory=memory)


@runtime_checkable
class Policy(Protocol):
    """Decides the next job of one component. It is asked at time 0 and after each job on that component.

    It may also have `prepare(component)`, which returns the policy to use. It is called before the run, once for
    each component and each usage that its assets have.
    """

    def decide(self, seen: Observation) -> Order | None: ...


@shared
def next_slot(time: float, tick: float, first: float, interval: float) -> float:
    # A slot is met on the nearest tick, which may lie just before it.
    return first + interval * max(math.floor((time + 0.75 * tick - first) / interval) + 1.0, 0.0)


SEEN = record_type(
    time="f8",
    age="f8",
    virtual_age="f8",
    renewed_at="f8",
    reading="f8",
    grade="i8",
    read_at_age="f8",
    job="i8",
    environment="i8",
    tick="f8",
    memory="f8",
)
ORDER = record_type(task="i8", at_time="f8", at_age="f8", at_virtual_age="f8", memory="f8")
BLANK_ORDER = (NO_TASK, math.inf, math.inf, math.inf, 0.0)
POLICY_KERNEL = Signature(FLOAT, FLOATS, numba.from_dtype(SEEN), numba.from_dtype(ORDER))
call_policy = POLICY_KERNEL.call
JOB_CODES: dict[Job | None, int] = {None: NO_TASK} | {name: code for code, name in enumerate(TASKS)}


class KernelPolicy(ABC):
    """A policy that can run in the compiled engine. Its `decide` calls the same kernel.

    The kernel takes (parameters, seen, order). It reads a `SEEN` record, fills in an `ORDER` record that starts
    as `BLANK_ORDER`, and returns 0. Jobs are numbers there, and the memory is one float that starts at 0.
    """

    kernel: ClassVar[tuple[Callable[[Floats, Record, Record], float]]]
    """The kernel, in a tuple so that it binds no `self`."""

    @abstractmethod
    def parameters(self) -> Floats:
        """The kernel's first argument."""

    def repairs(self) -> tuple[float | RandomShare, int]:
        """The `keep` and `kijima` of the repairs it orders."""
        return 0.0, 2

    @cached_property
    def _parameters(self) -> Floats:
        return self.parameters()

    def decide(self, seen: Observation) -> Order | None:
        given = np.array([(*seen[:7], JOB_CODES[seen.job], seen.environment, seen.tick, seen.memory or 0.0)], SEEN)
        order = np.array([BLANK_ORDER], ORDER)
        POLICY_KERNEL.direct(self.kernel[0])(self._parameters, given[0], order[0])
        task, at_time, at_age, at_virtual_age, memory = order.item()
        return Order(None if task == NO_TASK else TASKS[task], at_time, at_age, at_virtual_age, *self.repairs(), memory)


def is_compiled(policy: object) -> bool:
    """Whether its kernel is the whole of its decision; a subclass with a `decide` of its own is plain Python."""
    return isinstance(policy, KernelPolicy) and type(policy).decide is KernelPolicy.decide

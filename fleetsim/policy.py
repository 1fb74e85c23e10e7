"""What a policy sees and what it may order."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any, ClassVar, Literal, NamedTuple, Protocol, cast, runtime_checkable

from .docstrings import document_fields
from .jit import Floats, record, shared
from .laws.shares import RandomShare
from .slots import next_slot, slot_after

Job = Literal["inspect", "repair", "replace", "corrective"]
TASKS: tuple[Job, ...] = ("inspect", "repair", "replace", "corrective")
INSPECT, REPAIR, REPLACE, CORRECTIVE = range(4)
NO_TASK = -1
JOB_NAMES: dict[int, Job | None] = {NO_TASK: None, **dict(enumerate(TASKS))}
JOB_CODES = {name: code for code, name in JOB_NAMES.items()}


class Observation(NamedTuple):
    """All that the operator could know about one component. Times are in the scenario's `time_unit`."""

    time: float
    """The time now."""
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
    asset_number: int = 1
    """Its asset's place among those of its type, from 1: for spreading work."""
    asset_count: int = 1
    """How many assets its type has."""

    def next_slot(self, interval: float, first: float | None = None) -> float:
        """The first of `first`, `first` + `interval`, ... that is still ahead. `first` defaults to `interval`."""
        return next_slot(self.time, self.tick, interval if first is None else first, interval)


class Order(NamedTuple):
    """A task, due at whichever comes first of the time and the ages given. With none given it is due now.

    From the age `opportunity` on, it also falls due when other work starts for which its asset is stopped.
    """

    task: Job | None
    """What is to be done; None for nothing."""
    at_time: float | None = None
    """The time at which it falls due."""
    at_age: float | None = None
    """The `age` at which it falls due."""
    at_virtual_age: float | None = None
    """The `virtual_age` at which it falls due."""
    keep: float | RandomShare = 0.0
    """For a repair: the share of virtual age and wear that it leaves."""
    kijima: int = 2
    """For a repair: 2 scales all the damage, and 1 only that since the last repair."""
    memory: Any = None
    """Anything that the policy wants to see again in the next `Observation`."""
    opportunity: float | None = None
    """The age from which a stop for other work makes it fall due."""

    @classmethod
    def inspect(
        cls,
        *,
        at_time: float | None = None,
        at_age: float | None = None,
        at_virtual_age: float | None = None,
        opportunity: float | None = None,
        memory: Any = None,
    ) -> "Order":
        """Read its grade or wear, or look for a hidden failure."""
        return cls("inspect", at_time, at_age, at_virtual_age, memory=memory, opportunity=opportunity)

    @classmethod
    def repair(
        cls,
        *,
        keep: float | RandomShare,
        kijima: int = 2,
        at_time: float | None = None,
        at_age: float | None = None,
        at_virtual_age: float | None = None,
        opportunity: float | None = None,
        memory: Any = None,
    ) -> "Order":
        """Repair it in part."""
        return cls("repair", at_time, at_age, at_virtual_age, keep, kijima, memory, opportunity)

    @classmethod
    def replace(
        cls,
        *,
        at_time: float | None = None,
        at_age: float | None = None,
        at_virtual_age: float | None = None,
        opportunity: float | None = None,
        memory: Any = None,
    ) -> "Order":
        """Make it as new."""
        return cls("replace", at_time, at_age, at_virtual_age, memory=memory, opportunity=opportunity)

    @classmethod
    def nothing(cls, *, memory: Any = None) -> "Order":
        """No work until the component has failed and been put right."""
        return cls(None, memory=memory)


document_fields(Observation)
document_fields(Order)


@runtime_checkable
class Policy(Protocol):
    """Decides the next job of one component. It is asked at time 0 and after each job on that component.

    It may also have `prepare(component)`, which returns the policy to use. It is called before the run, once for
    each component and each usage that its assets have.
    """

    def decide(self, seen: Observation) -> Order | None:
        """The next job. None means that nothing is to be done until it fails."""


@record
class Seen:
    """An `Observation` for jit code. The job is a number there, and the memory one float that starts at 0."""

    time: float = 0.0
    age: float = 0.0
    virtual_age: float = 0.0
    renewed_at: float = 0.0
    reading: float = 0.0
    grade: int = 1
    read_at_age: float = 0.0
    job: int = NO_TASK
    environment: int = 1
    tick: float = 0.0
    memory: float = 0.0
    asset_number: int = 1
    asset_count: int = 1


@shared
def coming_slot(slots: Floats, seen: Seen) -> float:
    """The next of a `Slotted` policy's slots for this asset. One at time 0 is met."""
    after = seen.time if seen.job != NO_TASK else seen.time - seen.tick
    return max(slot_after(slots, after, seen.tick, seen.asset_number, seen.asset_count), seen.time)


@record
class Decision:
    """An `Order` for jit code."""

    task: int = NO_TASK
    at_time: float = math.inf
    at_age: float = math.inf
    at_virtual_age: float = math.inf
    opportunity: float = math.inf
    memory: float = 0.0

    def clear(self) -> None:
        self.task = NO_TASK
        self.at_time = self.at_age = self.at_virtual_age = self.opportunity = math.inf
        self.memory = 0.0


PolicyKernel = Callable[[Floats, Seen, Decision], None]
"""(parameters, seen, order): fill in the order, which starts as one for nothing."""


class KernelPolicy(ABC):
    """A policy that the compiled engine can ask without handing back to Python. Its `decide` runs the same code."""

    kernel: ClassVar[tuple[PolicyKernel]]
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
        given = Seen(**seen._asdict())
        given.job, given.memory = JOB_CODES[seen.job], seen.memory or 0.0
        order = Decision()
        cast(Any, self.kernel[0]).py_func(self._parameters, given, order)
        due = float(order.at_time), float(order.at_age), float(order.at_virtual_age)
        return Order(JOB_NAMES[order.task], *due, *self.repairs(), float(order.memory), float(order.opportunity))


def is_compiled(policy: object) -> bool:
    """Whether its kernel is the whole of its decision; a subclass with a `decide` of its own is plain Python."""
    return isinstance(policy, KernelPolicy) and type(policy).decide is KernelPolicy.decide

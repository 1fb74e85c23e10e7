"""A component and its tasks. As in `scenario.model`, a field is a key of the file and its docstring the reference."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from pydantic import Field

from .errors import KeyFault
from .keys import DERIVED, RUNNING, Count, NameIn, NonNegative, Number, Share, TimeOrZero
from .laws.environment import Environment
from .laws.lifetime import Lifetime
from .laws.protocol import Law
from .laws.shares import Keep

Duration = TimeOrZero | Lifetime
CrewName = Annotated[str, NameIn("crews")]
_Way = CrewName | Mapping[CrewName, Annotated[int, Field(ge=1, le=10**9)]]
Stops = Literal["while_working"] | bool
Way = Mapping[str, int]
"""How many members of which crews staff a job."""


@dataclass(frozen=True, kw_only=True)
class CostRule:
    """A cost that depends on the component: either `by_grade`, or fixed + per_unit × removed^power."""

    by_grade: tuple[NonNegative, ...] | None = None
    """One cost for each working grade, charged by the true grade."""
    fixed: NonNegative = 0.0
    """The part that is always paid."""
    per_unit: NonNegative = 0.0
    """The price of what the job removes: wear if the law has it, otherwise virtual age."""
    power: Annotated[float, Field(gt=0, le=8)] = 1.0
    """The power to which the amount removed is raised."""

    def faults(self) -> Iterator[KeyFault]:
        if self.by_grade is not None and (self.fixed or self.per_unit):
            yield KeyFault("by_grade", "cannot be mixed with fixed or per_unit; give one form or the other")
        if self.by_grade == ():
            yield KeyFault("by_grade", "is empty; give one cost for each working grade")


@dataclass(frozen=True, kw_only=True)
class Task:
    """What a job costs and needs. A task left out is free, instant and needs no crew."""

    cost: NonNegative | CostRule = 0.0
    """Charged when the work starts."""
    duration: Duration = 0.0
    """Working time."""
    crew: str | None = field(default=None, metadata={"written": _Way | tuple[_Way, ...] | None})
    """Who does it: one member of a crew, `{ mechanics = 2, bays = 1 }`, or a list of such ways by preference."""
    spare: Annotated[str, NameIn("spares")] | None = None
    """The spare it uses one of."""
    stops: Stops = True
    """Whether the asset stops during the work. With `"while_working"` it runs when the work pauses. In an asset
    with a standby component, that of a component's task is false if left out."""
    unbroken: bool = False
    """Whether it is begun only if its mean travel and duration fit before the crews go off shift."""

    ways: tuple[Way, ...] = field(default=(), metadata=DERIVED, hash=False)
    """The ways to staff it. `crew` is the name where it needs one member of one crew, and otherwise None."""
    left_out: bool = field(default=False, metadata=DERIVED, repr=False)

    def __post_init__(self) -> None:
        written: Any = self.crew
        if written is not None:
            listed = written if isinstance(written, tuple | list) else [written]
            ways = tuple({way: 1} if isinstance(way, str) else dict(sorted(way.items())) for way in listed)
            simple = len(ways) == 1 and list(ways[0].values()) == [1]
            object.__setattr__(self, "ways", ways or ({},))
            object.__setattr__(self, "crew", next(iter(ways[0])) if simple else None)

    @property
    def way(self) -> Way:
        """The way that is preferred; empty if it needs no crew."""
        return self.ways[0] if self.ways else {}

    @property
    def crews(self) -> set[str]:
        """All that may have a part in it."""
        return {name for way in self.ways for name in way}

    def faults(self) -> Iterator[KeyFault]:
        if not all(self.ways):
            yield KeyFault("crew", "is or holds an empty list or table; name a crew, or leave the key out")


@dataclass(frozen=True, kw_only=True)
class Inspection(Task):
    """The `inspect` task. It has the keys of any task, and these."""

    stops: Stops = False
    """Whether the asset stops during the inspection."""
    sensitivity: Share = 1.0
    """The chance of seeing a bad grade or a hidden failure."""
    false_alarm: Share = 0.0
    """The chance of an alarm on an undamaged component."""
    false_alarm_cost: NonNegative = 0.0
    """The cost of following one up."""
    noise: NonNegative = 0.0
    """The standard deviation of a wear reading."""


@dataclass(frozen=True, kw_only=True)
class Corrective(Task):
    """The `corrective` task, which follows a failure. It has the keys of any task, and these."""

    keep: Keep = 0.0
    """The share of virtual age and wear left afterwards: 0 is as new, 1 as bad as before."""
    kijima: Literal[1, 2] = 2
    """2 scales all the damage; 1 only that since the last repair."""


@dataclass(frozen=True, kw_only=True)
class Rebuild(Task):
    """The work that makes an old part as new. It queues after all work on assets."""

    cost: NonNegative = 0.0
    """Charged when the work starts."""
    spare: None = field(default=None, metadata=DERIVED)
    stops: Stops = field(default=False, metadata=DERIVED)
    scrap: Share = 0.0
    """The chance that a part is found past rebuilding as it comes off. A new one is then ordered."""
    scrap_cost: NonNegative = 0.0
    """The price of that new one."""


@dataclass(frozen=True, kw_only=True)
class Component:
    """A part that wears under one law. A policy's `prepare` receives one."""

    law: Law = field(metadata=RUNNING)
    """How it wears."""
    failure: Literal["evident", "hidden"] = "evident"
    """A hidden failure stays unknown until a job finds it."""
    failure_cost: NonNegative = 0.0
    """Charged at each failure."""
    age: float = field(default=0.0, metadata=RUNNING | {"written": Duration})
    """Running time since it was new, at time 0. A lifetime law is drawn for each asset: a fleet of mixed ages."""
    grade: Count | None = None
    """Its grade at time 0."""
    reading: Number | None = None
    """Its wear at time 0."""
    standby: bool = False
    """Whether it runs only while fewer than `needs` others work."""
    idle_wear: Share = 0.0
    """For a standby: the share of the usual pace at which it wears and ages while it waits."""
    start_failure: Share = 0.0
    """For a standby: the chance that it fails, each time that it is called on."""
    inspect: Inspection = Inspection(left_out=True)
    """Read its grade or wear, or look for a hidden failure."""
    repair: Task = Task(left_out=True)
    """Planned partial repair."""
    replace: Task = Task(left_out=True)
    """Planned renewal."""
    corrective: Corrective = Corrective(left_out=True)
    """The work after a failure."""

    age_law: Lifetime | None = field(default=None, metadata=DERIVED)
    """Where ages are drawn. `age` is then their mean."""
    name: str = field(default="", metadata=DERIVED)
    """Its name in the scenario."""
    downtime_cost: float = field(default=0.0, metadata=DERIVED)
    """That of its asset type."""
    occasion_cost: float = field(default=0.0, metadata=DERIVED)
    """That of its asset type."""
    usage: float = field(default=1.0, metadata=DERIVED)
    """The running time of its asset for each unit of time up."""
    redundant: bool = field(default=False, metadata=DERIVED)
    """Whether the asset runs on without it."""

    def __post_init__(self) -> None:
        written: Any = self.age
        if isinstance(written, Lifetime):
            object.__setattr__(self, "age_law", written)
            object.__setattr__(self, "age", written.mean_value())

    def faults(self) -> Iterator[KeyFault]:
        for key in ("idle_wear", "start_failure"):
            if getattr(self, key) and not self.standby:
                yield KeyFault(key, "is for a standby component; give it in a components table, with standby = true")
        if self.start_failure == 1 and self.corrective.duration == 0:
            yield KeyFault("start_failure", "is 1, so it would be mended and fail again without end; lower it")

    @property
    def tasks(self) -> tuple[Inspection, Task, Task, Corrective]:
        return self.inspect, self.repair, self.replace, self.corrective

    @property
    def environment(self) -> Environment | None:
        """The environment that its law depends on."""
        chain: Environment | None = getattr(self.law, "chain", None)
        return chain

    @property
    def first_reading(self) -> float | None:
        return self.reading if self.grade is None else float(self.grade)

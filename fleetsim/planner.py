"""What a planner sees and what it may order. A planner dates the work on all assets of one type at once."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, NamedTuple, Protocol, runtime_checkable

from .component import Component
from .policy import Observation, Order

Part = tuple[str, str]
"""(asset id, component name)."""


@dataclass(frozen=True, kw_only=True)
class FleetView:
    """All that the operator could know about the assets of one type, at one time."""

    time: float
    """The time now."""
    tick: float
    """One millisecond. Every time is rounded to this."""
    components: Sequence[Component]
    """The components to plan for, which every asset has."""
    assets: Mapping[str, float]
    """The usage of each asset still in the fleet, by id."""
    finished: Sequence[Part]
    """The components whose job has just ended."""
    seen: Callable[[str, str], Observation]
    """`seen(asset, component)`."""
    job: Callable[[str, str], str | None]
    """`job(asset, component)`: the task that is waiting or under way, if any."""
    capacity: Callable[[str, float, float], float]
    """`capacity(crew, start, end)`: the crew's working time between two times, less other planners' orders."""
    travel: Mapping[str, float]
    """Each crew's mean travel time."""
    memory: Any
    """What the last schedule carried; None at time 0."""
    waiting: Callable[[str, str], bool] = lambda asset, component: False
    """`waiting(asset, component)`: whether its job still waits for a spare or a crew, and is not yet under way."""
    queue: Callable[[str], int] = lambda crew: 0
    """`queue(crew)`: how many jobs, on any asset, wait for a way that names the crew."""
    free: Callable[[str], int] = lambda crew: 0
    """`free(crew)`: how many of its members no job holds, whether or not they are on shift."""

    # For the built-in planner.
    _layout: Any = field(default=None, repr=False)
    _asset_type: str = field(default="", repr=False)
    _shared: dict[Any, Any] = field(default_factory=dict, repr=False)
    """The same for all planners of one replication."""
    _watch: Callable[[float], None] | None = field(default=None, repr=False)
    """Where someone waits for this plan: what is told of the share of the work that is done."""
    _later: Callable[[], list[tuple[Any, "FleetView"]]] = field(default=list, repr=False)
    """The planners that are asked after this one, and what they see now."""


class Foreseen(NamedTuple):
    time: float
    asset: str
    component: str
    task: str
    chance: float = 1.0
    end: float | None = None
    way: Mapping[str, int] = MappingProxyType({})
    """How many members of which crews do it."""


class CrewLoad(NamedTuple):
    """A crew's working time between two times."""

    crew: str
    start: float
    end: float
    planned: float
    set_aside: float
    """For failures and services."""
    available: float


@dataclass(frozen=True, kw_only=True)
class Outline:
    """A plan as a whole, with work that is foreseen but not yet ordered."""

    work: Sequence[Foreseen]
    end: float
    costs: Mapping[str, float] = field(default_factory=dict)
    """The objective, by kind."""
    bound: float | None = None
    remark: str = ""
    accounts: Mapping[str, float] = field(default_factory=dict)
    """The same without any end value, by the kinds of `plans.trial.ACCOUNTS`."""
    loads: Sequence[CrewLoad] = ()
    rivals: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """Simple rules to set beside it: by what each does, a policy for each component. The others run to failure."""
    interrupted: bool = False
    """Whether it is the best that had been found when Ctrl-C was pressed."""


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """A planner's answer."""

    orders: Mapping[Part, Sequence[Order]] = field(default_factory=dict)
    """New lists of orders, each with an `at_time`. A component left out keeps the list it had."""
    until: float | None = None
    """When to ask again at the latest."""
    memory: Any = None
    """Anything that the planner wants to see again in the next `FleetView`."""
    problems: Sequence[str] = ()
    """Why no proper plan exists. A run goes on and warns once; `fleetsim plan` refuses."""
    outline: Callable[[], Outline] | None = None
    """Called by `fleetsim plan`, which otherwise lists the orders."""


@runtime_checkable
class Planner(Protocol):
    """It is asked at time 0, at its schedule's `until`, after inspections, and after jobs that it did not order."""

    def plan(self, fleet: FleetView) -> Schedule:
        """The dated work from now on."""

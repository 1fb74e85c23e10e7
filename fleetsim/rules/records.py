"""What the rules act on. In each record, what the scenario gives comes first, and then what changes in a run.

Whole numbers of time are ticks. Ages are in the scenario's `time_unit`, as laws and policies know them.
A *mark* is a reading of an asset's odometer, which counts the ticks for which it has run.
A `key` names a stream of luck, and a random quantity is held as the `Floats` that `laws.variate` draws from.
"""

from __future__ import annotations

from dataclasses import field

from ..jit import Floats, record
from ..laws.kernel import KernelCondition
from ..laws.plain import PlainCondition
from ..policy import NO_TASK
from .ticks import NEVER

IDLE, WANTS_SPARE, QUEUED, TRAVELLING, WORKING = range(5)
"""The stages of a job."""
READS_FAILURE, READS_GRADE, READS_WEAR = range(3)


@record
class Queue:
    """Waiting jobs, which `queues` keeps in order."""

    items: list[Job]
    length: int = 0


@record
class Crew:
    """Jobs that need no crew queue for an unnamed one without limit, so that all jobs start alike."""

    number: int
    named: bool
    calendar: Floats
    """Its shifts; empty if it is always on shift."""
    travel: Floats
    travels: bool

    free: int
    queue: Queue


@record
class Shelf:
    """The stock of one spare."""

    number: int
    name: int
    stock: int
    reorder_at: int
    lead_time: Floats

    level: int
    queue: Queue
    on_order: int = 0
    orders: int = 0


@record
class Task:
    code: int
    """INSPECT, REPAIR, REPLACE or CORRECTIVE."""
    crew: Crew
    shelf: Shelf | None
    duration: Floats
    cost: Floats
    cost_varies: bool
    stops: bool


@record
class Kind:
    """What a component has in common with its like on the other assets of its type."""

    number: int
    tasks: list[Task]
    """By their codes."""
    reads: int
    new_reading: float
    hidden: bool
    follows_calendar: bool
    """Whether its wear depends on when it runs, and not only on how long."""
    inspection_restarts: bool
    """Whether an inspection changes the time to failure."""
    failure_cost: float
    sensitivity: float
    false_alarm: float
    false_alarm_cost: float
    noise: float
    corrective_keep: Floats
    corrective_kijima: int
    has_policy: bool
    """Whether anybody is to be asked for orders."""


@record
class Asset:
    jobs: list[Job]
    """One for each of its components."""
    priority: int
    slack: int
    """How many components it can do without."""
    occasion_cost: float

    lives: int
    """How many are left. At 0 it has left the fleet."""
    up: bool = True
    running: bool = True
    since: int = 0
    """When it last stopped or started."""
    ran: int = 0
    """Its odometer then."""
    failed: int = 0
    known_failed: int = 0
    stopping_jobs: int = 0
    occasion_jobs: int = 0
    occasion_ended: int = -1


@record
class Component:
    kind: Kind
    asset: Asset
    pace: float
    """The age that it gains for each tick on the odometer."""
    environment_name: int
    first_reading: float
    """NaN if none is given."""
    preset: bool
    """Whether its first life is begun for it, by `setup.begin_survivors`."""
    starts_down: bool
    """Whether it failed before time 0. It then fails at once, and that failure is not counted."""

    # The truth.
    condition: KernelCondition | PlainCondition
    life_key: int = 0
    renewals: int = 0
    wearing: bool = True
    failed: bool = False
    worn_to: int = 0
    """The mark up to which the law has been run."""
    fails_at: int = 0
    """The mark at which it will fail."""

    # What the operator knows.
    known_failed: bool = False
    ageing: bool = True
    aged_to: int = 0
    """The mark at which the two ages held."""
    age: float
    virtual_age: float
    renewed_at: float
    reading: float
    base_reading: float
    """What the last repair left."""
    read_at_age: float


@record
class Job:
    """The work on one component. It has one job at a time (rule 7), so one record serves for them all in turn."""

    number: int
    """Jobs are numbered in the order of their names: asset type, asset, component."""
    name: int
    asset: Asset
    component: Component

    key: int = 0
    stage: int = IDLE
    task: Task
    """What is ordered, waiting or under way."""
    keep: Floats
    kijima: int = 2
    """With `keep`, what an ordered repair is to leave."""
    deadline: int = NEVER
    """When the order falls due by the calendar; and later, when the travel or the work is over."""
    due_mark: int = NEVER
    """The mark at which the order falls due by age."""
    order_fell_due: bool = False
    renews: bool = False

    rank: int = 0
    due: int = 0
    """When it fell due."""
    place: int = 0
    """Where it is in a queue."""

    started: list[int] = field(default_factory=lambda: [0, 0, 0, 0])
    """How many jobs of each task have started. These counts, and the next, pick each job's luck."""
    journeys: int = 0
    last_done: int = NO_TASK
    last_end: int = 0
    burst: int = 0
    """How many jobs in a row have ended with no time between them."""

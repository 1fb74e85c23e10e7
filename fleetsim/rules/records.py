"""What the rules act on. In each record, what the scenario gives comes first, and then what changes in a run.

Whole numbers of time are ticks. Ages are in the scenario's `time_unit`, as laws and policies know them.
A *mark* is a reading of an `Odometer`.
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
AWAY, CALLED, TAKES_JOBS, FINISHING = range(4)
"""The states of a hired crew."""
READS_FAILURE, READS_GRADE, READS_WEAR = range(3)


@record
class Queue:
    """Waiting jobs, which `queues` keeps in order."""

    items: list[Job]
    length: int = 0
    passed_in: int = 0
    """The last round of choosing in which its first job could not start."""


@record
class Hire:
    number: int
    """That of its crew."""
    name: int
    size: int
    lead_time: Floats
    fee: float
    period: int
    workshop: Workshop

    state: int = AWAY
    calls: int = 0


@record
class Crew:
    travel: Floats
    hire: Hire | None = None

    free: int
    barred_in: int = 0
    """The last round of choosing in which a job was short of it."""


@record
class Need:
    crew: Crew
    members: int


@record
class Way:
    """A way to staff a job. Jobs that need no crew have one with no needs, so that all jobs start alike."""

    number: int
    needs: list[Need]
    members: int
    calendar: Floats
    """When all its crews are open; empty if always."""
    after: int
    travels: bool
    travels_again: bool
    hired: bool
    """Whether any of its crews is."""


@record
class Option:
    """A way, as one task may use it."""

    way: Way
    starts: Floats
    """The calendar on which the task may begin; empty if always."""


@record
class Workshop:
    """Crews that tasks link, and the jobs that wait for them."""

    queues: list[Queue]
    """The jobs of one queue all need the same, so that only the first of each has to be looked at."""

    free: int
    waiting: int = 0
    """With `free`, the sums over its queues and its crews."""
    look_at: int = NEVER
    """When a job may next be able to start, as things stand."""
    rounds: int = 0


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
    shop: Shop | None


@record
class Shop:
    """Where a spare's old parts are rebuilt. It has a job for each part of the stock, as no more can be there."""

    shelf: Shelf
    scrap: float
    scrap_cost: float

    jobs: list[Job]
    idle: int
    """How many of `jobs`, from the first, are free for use."""
    removed: int = 0
    """How many parts have come off. This count picks each one's luck."""


@record
class Task:
    code: int
    """INSPECT, REPAIR, REPLACE, CORRECTIVE, SERVICE or REBUILD."""
    by_service: bool
    """Whether a service does it, so that it needs no time, crew or spare of its own."""
    options: list[Option]
    """In order of preference."""
    workshop: Workshop
    queues: list[Queue]
    """Where its jobs wait: one queue, or one for each priority of its asset type."""
    shelf: Shelf | None
    duration: Floats
    cost: Floats
    cost_varies: bool
    stops: bool
    runs_in_pauses: bool
    unbroken: bool


@record
class Deed:
    """A component's task that a service does."""

    place: int
    """That of the component's job, among its asset's."""
    task: Task
    keep: Floats
    kijima: int


@record
class Service:
    every: float
    """The running time between two; 0 if that does not count."""
    within: float
    """The same, for calendar time."""
    on_slots: bool
    stagger: bool
    slots: Floats
    """Those of its `interval`; or the first of them is when `within` first falls due."""
    includes: list[int]
    included_by: list[int]
    """With `includes`, places among an asset's jobs."""
    deeds: list[Deed]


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
    first_age: Floats
    """For components whose age at time 0 is drawn."""
    corrective_keep: Floats
    corrective_kijima: int
    has_policy: bool
    """Whether anybody is to be asked for orders."""


@record
class Odometer:
    speed: float = 1.0
    """The ticks that it gains in one: 1 while it runs, and 0 while it stands."""
    since: int = 0
    """When its speed last changed."""
    ran: int = 0
    """What it showed then."""


@record
class Turn:
    """An asset's place among the reserves, or among those that run. It queues as a job does, by `due` and `number`."""

    asset: Asset
    number: int
    rank: int = 0
    due: int = 0
    place: int = 0


@record
class Turns:
    items: list[Turn]
    length: int = 0


@record
class Pool:
    """The assets of one type, and how many of them are required."""

    number: int
    ticks: Floats
    values: Floats
    """With `ticks`, the changes in the number required. Empty if there is neither a series nor a reserve."""
    follows_series: bool

    required: int = 0
    running: Turns
    waiting: Turns
    """With `running`, empty unless its assets take turns."""


@record
class Standby:
    """What a standby component has beyond others."""

    idle_wear: float
    start_failure: float

    called: bool = False
    starting: bool = False
    starts: int = 0
    exposed: bool = False
    """Whether a call has just found it failed, or made it fail."""


@record
class Asset:
    jobs: list[Job]
    """One for each of its components, and then one for each of its services."""
    number: int
    count: int
    """It is `number`, from 1, of the `count` of its type."""
    pace: float
    """The running time that it gains for each tick on the odometer."""
    priority: int = 0
    priority_place: int = 0
    """Which of its type's priorities that is."""
    slack: int = 0
    """How many components it can do without."""
    occasion_cost: float = 0.0
    pool: Pool
    turn: Turn | None = None
    """Where only the required number run."""
    has_standby: bool = False

    lives: int = NEVER
    """How many are left. At 0 it has left the fleet."""
    up: bool = True
    able: bool = True
    """Whether it could run, as far as anybody knows."""
    odometer: Odometer
    failed: int = 0
    known_failed: int = 0
    stopping_jobs: int = 0
    occasion_jobs: int = 0
    occasion_ended: int = -1


@record
class Component:
    kind: Kind
    odometer: Odometer
    pace: float
    """That of its asset."""
    standby: Standby | None
    draws_age: bool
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
    """The work on one component, one service of one asset, or the rebuilding of one part.

    Each has one job at a time (rule 7), so one record serves for all its jobs in turn.
    """

    number: int
    """Jobs are numbered in the order of their names: asset type, asset, component."""
    name: int
    asset: Asset
    """For a rebuild, one that stands for the shop, and never changes."""
    odometer: Odometer
    component: Component
    """None where the job is not a component's."""
    service: Service | None
    shop: Shop | None

    key: int = 0
    stage: int = IDLE
    task: Task
    """What is ordered, waiting or under way."""
    keep: Floats
    kijima: int = 2
    """With `keep`, what an ordered repair is to leave."""
    waits_until: int = NEVER
    """When the order falls due by the calendar; and later, when the travel or the work is over."""
    due_mark: int = NEVER
    """The mark at which the order falls due by age."""
    opportunity_mark: int = NEVER
    """The mark from which a stop of the asset for other work makes the order fall due."""
    order_fell_due: bool = False
    """Whether the job is the one that was ordered, and not corrective work or a service's."""
    way: Way
    """The way that staffs it; until then, the one that is preferred."""
    stopping: bool = False
    """Whether it keeps the asset stopped."""
    paused: bool = False
    work_left: int = 0
    """The work that remains at the next pause, where pauses are more than a delay."""
    renews: bool = False

    rank: int = 0
    due: int = 0
    """When it fell due."""
    place: int = 0
    """Where it is in its queue."""
    queue: Queue

    started: list[int] = field(default_factory=lambda: [0] * 6)
    """How many jobs of each task have started. These counts, and the next, pick each job's luck."""
    journeys: int = 0
    last_done: int = NO_TASK
    last_end: int = 0
    burst: int = 0
    """How many jobs in a row have ended with no time between them."""

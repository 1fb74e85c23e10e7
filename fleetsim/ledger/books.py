"""The records in which the ledger follows a replication.

Rates are for each tick. A `column` is where an entry's accounts start. A field that ends in `_tally` is a place
among the tallies. `since` is the tick up to which an entry's time has been summed.
"""

from __future__ import annotations

from ..jit import Floats, State, record
from ..rules.records import IDLE


@record
class Price:
    """A cost for each tick, which may follow a series."""

    level: float
    ticks: Floats
    levels: Floats
    """With `ticks`, its changes; empty if it has none."""

    place: int = 0
    """That of the next change."""
    since: int = 0
    total: float = 0.0
    worth: float = 0.0
    """With `total`, what one asset would have been charged from time 0 to `since`: at present value, and plainly."""


@record
class Bill:
    """Charges a price for the time since it was last made up."""

    price: Price
    total: float = 0.0
    worth: float = 0.0
    """With `total`, those of the price at that time."""


@record
class AssetType:
    column: int
    wait_place: int
    """Where its accounts start, counted from a crew's or a shelf's `wait_column`."""
    breakdown_tally: int
    shortfall_tally: int
    has_demand: bool
    shortfall: Bill
    at_stake: Bill
    ownership_rate: float

    required: int
    in_fleet: int
    up: int
    overdue: int = 0
    since: int = 0
    short: bool = False
    present_shortfall: float = 0.0


@record
class Hire:
    """A hired crew's pay, which runs only while it is there."""

    salary: float
    wage: float
    """With `salary`, for all its members."""
    shifts: Floats
    worths: Floats

    there: bool = False
    since: int = 0
    open: float = 0.0
    busy_before: float = 0.0
    """With `open`, the members' ticks in this hire; and those for which jobs had held them before it."""


@record
class Crew:
    column: int
    wait_column: int
    queue_tally: int
    calendar: Floats
    """When it is open; empty if always, as are the other calendars."""
    size: int
    rate: float
    hire: Hire | None

    busy: int = 0
    busy_so_far: float = 0.0
    queue: float = 0.0
    """The waiting jobs that are put down to it."""
    short: bool = False
    since: int = 0
    worked: int = 0
    """Its ticks open up to `since`."""
    queued: bool = False


@record
class Need:
    crew: Crew
    members: int


@record
class Hours:
    open: Floats
    on_shift: Floats
    limited: bool
    """Whether the two may differ, by the weather."""


@record
class Way:
    needs: list[Need]
    members: int
    hours: Hours
    paid: bool
    """Whether any of its crews has a `rate`."""
    worths: Floats
    """For discounting on its calendar."""

    jobs: int = 0
    since: int = 0


@record
class Blame:
    """How far the jobs of one line wait for one crew of their first way."""

    need: Need

    queue: float = 0.0
    so_far: float = 0.0
    """`queue`, summed over the ticks up to its workshop's `since`."""


@record
class Line:
    """The waiting jobs that have the same ways."""

    ways: list[Way]
    hours: Hours
    """Those of any of them."""
    needs_hire: bool
    """Whether each of them has a hired crew."""
    blames: list[Blame]
    least_open: Blame
    workshop: Workshop
    only_crew: Crew | None
    """Where the workshop is one crew with no `rate`, which takes far less to follow."""

    waiting: int = 0


@record
class Workshop:
    crews: list[Crew]
    lines: list[Line]

    since: int = 0


@record
class Shelf:
    column: int
    wait_column: int
    stockout_tally: int
    scrap_tally: int
    holding_rate: float

    level: int
    on_order: int = 0
    awaiting_shop: int = 0
    in_shop: int = 0
    since: int = 0


@record
class Task:
    code: int
    tally: int
    line: Line | None
    shelf: Shelf | None
    stops: bool
    runs_in_pauses: bool


@record
class Kind:
    failure_tally: int
    false_alarm_tally: int
    tasks: list[Task]
    """By the number in a row's `task`."""


@record
class Asset:
    type: AssetType
    first_job: int
    job_count: int
    downtime: Bill

    down: bool = False
    since: int = 0
    spell: float = 0.0
    """The counted ticks of the present spell of downtime."""
    cost: float = 0.0
    present: float = 0.0
    """With `cost`, what they have cost."""
    failed_at: int = -1


@record
class Job:
    asset: Asset
    kind: Kind

    task: Task
    way: Way
    stage: int = IDLE
    down_stage: int = IDLE
    """The stage to which its asset's downtime would be put down; IDLE if it does not keep the asset down."""
    due: int = 0


@record
class Rebuild:
    shelf: Shelf
    line: Line | None

    way: Way
    stage: int = IDLE
    due: int = 0


@record
class Books:
    jobs: list[Job]
    rebuilds: list[Rebuild]
    """The jobs that are numbered after those on assets."""
    assets: list[Asset]
    types: list[AssetType]
    crews: list[Crew]
    ways: list[Way]
    shelves: list[Shelf]
    edges: list[int]
    """The last tick of each period. Period 0 is the warm-up."""
    width: int
    ticks: float
    discount: float

    sums: State
    """A row of `width` accounts for each period."""
    tallies: State
    period: int = 0
    edge: int
    row: int = 0
    """Where the open period's sums start."""

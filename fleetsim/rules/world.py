"""The fleet as a whole, and all that the rules ask of an engine."""

from ..jit import record, shared
from ..policy import NO_TASK
from .events import BY_SERVICE, NO_VALUE
from .records import Crew, Job, Pool, Shelf, Way, Workshop

DELIVERY, INSPECTOR, DEMAND, STANDBY_START, HIRED_CREW, END_OF_HIRE = range(6)
"""What may be expected."""


@record
class World:
    """Each engine has a subclass, which gives the methods their bodies."""

    jobs: list[Job]
    crews: list[Crew]
    ways: list[Way]
    workshops: list[Workshop]
    shelves: list[Shelf]
    pools: list[Pool]
    """By asset type."""
    ticks: float
    """How many there are in the scenario's `time_unit`."""
    horizon: int

    now: int = 0
    luck: int = 0
    """The key from which every stream of the replication is folded."""

    def log(self, who: int, event: int, task: int, way: int, value: float, cost: float) -> None:
        """Write a row of the event log."""

    def ask(self, job: Job) -> None:
        """Ask the policy or the planner for the next order, and pass it to `orders.take`."""

    def reconsider(self, job: Job) -> None:
        """What `jobs.next_step` says of this job may have changed."""

    def grant(self, job: Job) -> None:
        """Let a job go on: it has the spare or the crews that it waited for."""

    def call_shelves(self) -> None:
        """Call `spares.serve` in its phase of this instant."""

    def call_crews(self, tick: int) -> None:
        """Call `crews.choose` in its phase of `tick`. Of the calls that are still to come, only the first is made."""

    def expect(self, tick: int, what: int, who: int, detail: int) -> None:
        """Call `arrivals.arrive` with the last three, in its phase of `tick`."""

    def halt(self, job: Job) -> None:
        """Stop the run with an error: these jobs follow each other without end."""


@shared
def log_job(world: World, job: Job, event: int, value: float = NO_VALUE, cost: float = 0.0) -> None:
    task = job.task.code + BY_SERVICE if job.task.by_service else job.task.code
    world.log(job.number, event, task, job.way.number, value, cost)


@shared
def log_other(world: World, who: int, event: int, value: float = NO_VALUE, cost: float = 0.0) -> None:
    """An event with no task. The log knows a component by its job, an asset by its first, and all else by number."""
    world.log(who, event, NO_TASK, 0, value, cost)

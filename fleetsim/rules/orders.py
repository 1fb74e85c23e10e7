"""What a policy sees, and the one order that a component has at a time (rule 7)."""

from ..jit import Floats, shared
from ..policy import NO_TASK, Seen
from . import wear
from .records import READS_GRADE, Job
from .ticks import NEVER, to_ticks
from .world import World


@shared
def ask(world: World, job: Job) -> None:
    """At time 0, and after each job."""
    job.deadline = job.due_mark = NEVER
    if job.component.kind.has_policy:
        world.ask(job)


@shared
def observe(world: World, job: Job, seen: Seen) -> None:
    """Fill in all that the operator could know. The policy's memory is the engine's to keep."""
    component = job.component
    seen.environment = 1
    if component.kind.follows_calendar:
        wear.catch_up(world, component)
        seen.environment = component.condition.environment()
    gained = wear.age_gained(world, component)
    seen.time = world.now / world.ticks
    seen.tick = 1 / world.ticks
    seen.age = component.age + gained
    seen.virtual_age = component.virtual_age + gained
    seen.renewed_at = component.renewed_at
    seen.reading = component.reading
    seen.grade = int(component.reading) if component.kind.reads == READS_GRADE else 1
    seen.read_at_age = component.read_at_age
    seen.job = job.last_done


@shared
def take(job: Job, task: int, deadline: int, at_age: float, at_virtual_age: float, keep: Floats, kijima: int) -> None:
    """An order falls due at the deadline or at either age, whichever comes first."""
    component = job.component
    job.order_fell_due = False
    job.deadline = job.due_mark = NEVER
    if task != NO_TASK:
        job.task = component.kind.tasks[task]
        job.keep, job.kijima = keep, kijima
        job.deadline = deadline
        age_to_go = min(at_age - component.age, at_virtual_age - component.virtual_age)
        job.due_mark = component.aged_to + to_ticks(age_to_go / component.pace)

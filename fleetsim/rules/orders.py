"""What a policy sees, and the one order that a component has at a time (rule 7)."""

import math

from ..jit import Floats, apart, shared
from ..policy import NO_TASK, Seen
from . import wear
from .records import IDLE, READS_GRADE, Job
from .ticks import NEVER, to_ticks
from .world import World

Ages = tuple[float, float, float]
"""Those of an order: `at_age`, `at_virtual_age` and `opportunity`. Infinity stands for none."""


@shared
def cancel(job: Job) -> None:
    job.waits_until = job.due_mark = job.opportunity_mark = NEVER


@shared
def ask(world: World, job: Job) -> None:
    """At time 0, and after each job."""
    cancel(job)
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
    seen.asset_number = job.asset.number
    seen.asset_count = job.asset.count


@shared
def take(job: Job, task: int, deadline: int, ages: Ages, keep: Floats, kijima: int) -> None:
    """An order falls due at the deadline or at one of its ages, whichever comes first."""
    component = job.component
    if component.known_failed or (job.task.by_service and job.waits_until < NEVER):
        return  # Other work is about to fall due, and there will be a new order after it.
    job.order_fell_due = False
    cancel(job)
    if task != NO_TASK:
        age, virtual_age, opportunity = ages
        job.task = component.kind.tasks[task]
        job.keep, job.kijima = keep, kijima
        job.waits_until = deadline
        age_to_go = min(age - component.age, virtual_age - component.virtual_age)
        job.due_mark = component.aged_to + to_ticks(age_to_go / component.pace)
        if opportunity < math.inf:
            # It must have run since its last overhaul, or two components could call each other in without end.
            ticks = max(to_ticks((opportunity - component.age) / component.pace), 1)
            job.opportunity_mark = component.aged_to + ticks


@apart
def offer_opportunity(world: World, stop: Job) -> None:
    """The asset is stopped, and the work of `stop` starts. Orders that wait for an opportunity fall due."""
    for place in range(len(stop.asset.jobs)):
        job = stop.asset.jobs[place]
        if job.stage == IDLE and job.opportunity_mark <= job.odometer.ran and not _is_done_by(stop, place, job):
            job.waits_until = world.now
            world.reconsider(job)


@shared
def _is_done_by(stop: Job, place: int, job: Job) -> bool:
    """Whether `stop` is a service that will do the ordered task itself."""
    if stop.service:
        for deed in stop.service.deeds:
            if deed.place == place and deed.task.code == job.task.code:
                return True
    return False

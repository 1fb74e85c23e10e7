"""Crews: staffing jobs, shifts and travel (rules 3 and 4)."""

from ..jit import shared
from ..laws.variate import draw_for
from ..scenario.calendar import finish, next_on_shift
from ..streams import TRAVEL
from . import events, queues
from .records import QUEUED, TRAVELLING, Crew, Job
from .ticks import to_ticks
from .world import World, log_job


@shared
def request(world: World, crew: Crew, job: Job) -> None:
    job.stage = QUEUED
    queues.join(crew.queue, job)
    if crew.free:
        world.call_crews(world.now)


@shared
def release(world: World, crew: Crew) -> None:
    crew.free += 1
    if crew.queue.length:
        world.call_crews(world.now)


@shared
def choose(world: World) -> None:
    """Each crew that is on shift sends its free members to the first jobs in its queue."""
    for crew in world.crews:
        if crew.free and crew.queue.length:
            opens = _opens(crew, world.now)
            if opens > world.now:
                world.call_crews(opens)
                continue
        while crew.free and crew.queue.length:
            _take(world, crew, crew.queue.items[0])


@shared
def _take(world: World, crew: Crew, job: Job) -> None:
    queues.leave(crew.queue, job)
    crew.free -= 1
    job.stage = TRAVELLING
    if crew.named:
        log_job(world, job, events.TAKEN)
    world.grant(job)


@shared
def set_out(world: World, job: Job) -> bool:
    """Travel comes once a job, before the work. Returns whether there is any time to wait."""
    crew = job.task.crew
    if not crew.travels:
        return False
    travel = draw_for(crew.travel, job.key, TRAVEL, job.journeys)
    job.journeys += 1
    job.deadline = _opens(crew, done_by(world, crew, travel))
    return job.deadline > world.now


@shared
def done_by(world: World, crew: Crew, time: float) -> int:
    """When travel or work of this length is over, if it starts now. The end of a shift pauses it."""
    ticks = to_ticks(time * world.ticks)
    return finish(crew.calendar, world.now, ticks) if len(crew.calendar) else world.now + ticks


@shared
def _opens(crew: Crew, tick: int) -> int:
    return next_on_shift(crew.calendar, tick) if len(crew.calendar) else tick

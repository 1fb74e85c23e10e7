"""Travel and work on the calendar. Both pause while the job's way is closed, and the job keeps its members."""

from ..jit import apart, shared
from ..laws.variate import draw_for
from ..scenario.calendar import end_of_shift, finish, next_on_shift
from ..streams import PURPOSES, TRAVEL
from . import assets, events
from .records import Job, Way
from .ticks import to_ticks
from .world import World, log_job


@shared
def set_out(world: World, job: Job) -> bool:
    """Travel comes before the work. Returns whether there is any time to wait."""
    if not job.way.travels:
        return False
    job.waits_until = _arrival(world, job)
    return job.waits_until > world.now


@apart
def _arrival(world: World, job: Job) -> int:
    """When the crews are there and on shift, if they set out as soon as the way is open."""
    way = job.way
    tick = _opens(way, world.now)
    while True:
        travel = _travel(world, job)
        if not (way.travels_again and len(way.calendar)) or tick > world.horizon:
            return _opens(way, done_by(way, tick, travel))
        closes = end_of_shift(way.calendar, tick)
        if tick + travel < closes:
            return tick + travel
        tick = _opens(way, closes)


@shared
def _travel(world: World, job: Job) -> int:
    """One journey: the longest among the way's crews."""
    longest = 0.0
    for place in range(len(job.way.needs)):
        travel = job.way.needs[place].crew.travel
        longest = max(longest, draw_for(travel, job.key, TRAVEL + PURPOSES * place, job.journeys))
    job.journeys += 1
    return to_ticks(longest * world.ticks)


@shared
def work(world: World, job: Job, ticks: int) -> None:
    """Work from now until it is done; or only until the next pause, where something happens in a pause."""
    way = job.way
    job.waits_until = done_by(way, world.now, ticks)
    job.work_left = 0
    if len(way.calendar) and (way.travels_again or job.task.runs_in_pauses):
        closes = end_of_shift(way.calendar, world.now)
        if closes < job.waits_until and closes < world.horizon:
            job.work_left = ticks - (closes - world.now)
            job.waits_until = closes


@apart
def pause_or_resume(world: World, job: Job) -> None:
    """At the end of a wait, for a job with work left."""
    job.paused = not job.paused
    log_job(world, job, events.PAUSED if job.paused else events.RESUMED)
    if job.task.runs_in_pauses:
        assets.keep_stopped(job, not job.paused)
        assets.review(world, job.asset)
    if not job.paused:
        work(world, job, job.work_left)
    elif job.way.travels_again:
        job.waits_until = _arrival(world, job)
    else:
        job.waits_until = _opens(job.way, world.now)


@shared
def done_by(way: Way, tick: int, ticks: int) -> int:
    return finish(way.calendar, tick, ticks) if len(way.calendar) else tick + ticks


@shared
def _opens(way: Way, tick: int) -> int:
    return next_on_shift(way.calendar, tick) if len(way.calendar) else tick

"""Giving up a job before its end (rule 3)."""

from ..jit import apart
from . import crews, events, queues, spares
from .records import IDLE, QUEUED, WANTS_SPARE, WORKING, Job
from .world import World, log_job


@apart
def drop(world: World, job: Job) -> None:
    """It gives back all that it holds. A spare is used up once the work has started."""
    log_job(world, job, events.DROPPED)
    if job.stage == WANTS_SPARE:
        queues.leave(job.queue, job)
    elif job.stage == QUEUED:
        crews.withdraw(world, job)
    else:
        crews.release(world, job.task.workshop, job.way)
    if job.task.shelf and WANTS_SPARE < job.stage < WORKING:
        spares.shelve(world, job.task.shelf, 1)
    elif job.stage == WORKING:
        spares.take_off(world, job)
    job.stage = IDLE

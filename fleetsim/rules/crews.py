"""Staffing jobs (rules 3 and 4, and "Staffing a job")."""

from ..jit import apart, shared
from ..policy import INSPECT
from ..scenario.calendar import end_of_shift, next_on_shift
from . import events, hiring, queues
from .records import QUEUED, TRAVELLING, Job, Option, Way, Workshop
from .ticks import NEVER
from .world import World, log_job


@shared
def request(world: World, job: Job) -> None:
    """A job holds nothing while it waits. What a service does is part of that service, and does not wait at all."""
    task = job.task
    if task.by_service:
        job.stage = TRAVELLING
        world.grant(job)
        return
    job.stage = QUEUED
    job.queue = task.queues[job.asset.priority_place if len(task.queues) > 1 else 0]
    queues.join(job.queue, job)
    task.workshop.waiting += 1
    look_again(world, task.workshop)


@shared
def withdraw(world: World, job: Job) -> None:
    """A job leaves its queue unserved. It may have barred others."""
    queues.leave(job.queue, job)
    job.task.workshop.waiting -= 1
    look_again(world, job.task.workshop)


@shared
def release(world: World, workshop: Workshop, way: Way) -> None:
    for need in way.needs:
        need.crew.free += need.members
        if way.hired:
            hiring.leave_if_done(world, need.crew)
    workshop.free += way.members
    look_again(world, workshop)


@shared
def release_inspector(world: World, job: Job, way: Way) -> None:
    """At the end of an inspection that was voided. The job has gone on to other work."""
    world.log(job.number, events.RELEASED, INSPECT, way.number, events.NO_VALUE, 0.0)
    release(world, job.component.kind.tasks[INSPECT].workshop, way)


@shared
def look_again(world: World, workshop: Workshop) -> None:
    if workshop.free and workshop.waiting:
        workshop.look_at = world.now
        world.call_crews(world.now)


@shared
def choose(world: World) -> None:
    """Start every job that can, in each workshop where something has changed."""
    for workshop in world.workshops:
        if workshop.look_at <= world.now:
            _go_through(world, workshop)
        if workshop.look_at < NEVER:
            world.call_crews(workshop.look_at)


@shared
def _go_through(world: World, workshop: Workshop) -> None:
    """One round of choosing: the waiting jobs are tried in the order of rule 4."""
    workshop.look_at = NEVER
    workshop.rounds += 1
    while workshop.free and workshop.waiting:
        first = _first_queue(workshop)
        if first < 0:
            return
        queue = workshop.queues[first]
        if not _staff(world, workshop, queue.items[0]):
            _bar(world, workshop, queue.items[0])
            queue.passed_in = workshop.rounds


@shared
def _first_queue(workshop: Workshop) -> int:
    """Of the queues that have not been passed in this round, the one whose first job comes first; or -1."""
    if len(workshop.queues) == 1:
        return -1 if workshop.queues[0].passed_in == workshop.rounds else 0
    first = -1
    for place in range(len(workshop.queues)):
        queue = workshop.queues[place]
        if not queue.length or queue.passed_in == workshop.rounds:
            continue
        if first < 0 or queues.is_before(queue.items[0], workshop.queues[first].items[0]):
            first = place
    return first


@shared
def _staff(world: World, workshop: Workshop, job: Job) -> bool:
    """A job takes the first way within reach whose members are all free, and takes them at once."""
    for option in job.task.options:
        way = option.way
        if way.hired and not hiring.takes_jobs(way):
            hiring.call_for(world, job, way)
        elif _is_free(workshop, way) and _in_reach_from(world, job, option) == world.now:
            queues.leave(job.queue, job)
            workshop.waiting -= 1
            workshop.free -= way.members
            for need in way.needs:
                need.crew.free -= need.members
            job.stage = TRAVELLING
            job.way = way
            if way.members:
                log_job(world, job, events.TAKEN)
            world.grant(job)
            return True
    return False


@shared
def _is_free(workshop: Workshop, way: Way) -> bool:
    for need in way.needs:  # noqa: SIM110 (jit code has no generators)
        if need.crew.free < need.members or need.crew.barred_in == workshop.rounds:
            return False
    return True


@shared
def _in_reach_from(world: World, job: Job, option: Option) -> int:
    """The first tick from now on at which the way is open to this job, and the job has been due for its `after`."""
    tick = job.due + option.way.after
    if tick < world.now:
        tick = world.now
    return next_on_shift(option.starts, tick) if len(option.starts) else tick


@apart
def _bar(world: World, workshop: Workshop, job: Job) -> None:
    """A job that cannot start bars the crews that it is short of, in its ways within reach, to the jobs behind it.

    The workshop must be looked at again when a way comes within its reach, when it may call a hired crew, and when
    a bar on free members lapses.
    """
    for option in job.task.options:
        if option.way.hired and not hiring.takes_jobs(option.way):
            if job.due + option.way.after > world.now:
                workshop.look_at = min(workshop.look_at, job.due + option.way.after)
            continue
        reach = _in_reach_from(world, job, option)
        if reach > world.now:
            workshop.look_at = min(workshop.look_at, reach)
            continue
        for need in option.way.needs:
            if need.crew.free < need.members:
                need.crew.barred_in = workshop.rounds
                if need.crew.free and len(option.starts):
                    workshop.look_at = min(workshop.look_at, end_of_shift(option.starts, world.now))

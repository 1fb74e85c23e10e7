"""The course of a job. An engine takes each through these steps, waiting between them as `next_step` says:

    fall_due -> spares.claim -> crews.request -> crews.set_out -> start -> crews.release -> end

A failure may cut in at any wait; see `failures`.
"""

from ..jit import shared
from ..laws.variate import draw_for
from ..policy import CORRECTIVE, INSPECT, REPAIR, REPLACE
from ..streams import DURATION, KEEP, fold
from . import assets, costs, crews, events, inspections, orders, queues, spares, wear
from .records import IDLE, QUEUED, WANTS_SPARE, WORKING, Asset, Job
from .ticks import DUES, ENDS, FAILURES, NEVER
from .world import World, log_asset, log_job

_BURST = 2000
"""A component whose jobs follow each other this often with no time between them will never stop."""


@shared
def begin(world: World, job: Job) -> None:
    """At time 0."""
    job.key = fold(world.luck, job.name)
    wear.begin(world, job.component, job.key)
    orders.ask(world, job)


@shared
def next_step(world: World, job: Job) -> tuple[int, int]:
    """The tick and the phase at which its present wait ends, unless a grant comes first. It may be a failure."""
    tick = job.deadline
    if job.due_mark < NEVER:
        tick = min(tick, wear.reaches(world, job.asset, job.due_mark))
    if job.component.wearing:
        failure = wear.reaches(world, job.asset, job.component.fails_at)
        if failure <= tick:
            return failure, FAILURES
    return tick, ENDS if job.stage == WORKING else DUES


@shared
def is_urgent(job: Job) -> bool:
    """A known failure orders corrective work at once, whatever was ordered (rule 2)."""
    return job.component.known_failed


@shared
def fall_due(world: World, job: Job) -> bool:
    """Returns False at the horizon, where work does not start (rule 10)."""
    job.deadline = job.due_mark = NEVER
    if world.now >= world.horizon:
        return False
    if is_urgent(job):
        job.task = job.component.kind.tasks[CORRECTIVE]
    else:
        job.order_fell_due = True
    job.rank = queues.rank_of(job.task.code, job.asset.priority)
    job.due = world.now
    log_job(world, job, events.DUE)
    return True


@shared
def start(world: World, job: Job) -> bool:
    """The work starts, and is charged (rule 5). Returns False if the job is dropped instead."""
    if job.component.failed and job.task.code in (REPAIR, REPLACE) and not _turn_corrective(world, job):
        return False
    task = job.task
    number = job.started[task.code]
    job.started[task.code] += 1
    job.stage = WORKING
    if task.code == INSPECT:
        keep, cost = events.NO_VALUE, inspections.cost(world, job.component, task)
    else:
        keep, kijima = _keep_of(job, number)
        cost = wear.overhaul(world, job.component, task, keep, kijima)
    job.renews = keep == 0
    log_job(world, job, events.START, keep, cost)
    if task.code != INSPECT:
        costs.open_occasion(world, job)
    if task.stops:
        job.asset.stopping_jobs += 1
        if job.asset.running:
            assets.review(world, job.asset)
    duration = draw_for(task.duration, job.key, DURATION + task.code, number)
    job.deadline = crews.done_by(world, task.crew, duration)
    return True


@shared
def _turn_corrective(world: World, job: Job) -> bool:
    """Planned work finds a hidden failure (rule 2). It goes on if it holds all that corrective work needs."""
    planned, corrective = job.task, job.component.kind.tasks[CORRECTIVE]
    assets.learn_of_failure(world, job, True)
    if corrective.crew is not planned.crew or (corrective.shelf and corrective.shelf is not planned.shelf):
        drop(world, job)
        return False
    if planned.shelf and not corrective.shelf:
        spares.shelve(world, planned.shelf, 1)
    job.task = corrective
    return True


@shared
def _keep_of(job: Job, number: int) -> tuple[float, int]:
    """The share of the damage that this job leaves, and by which of Kijima's models."""
    kind = job.component.kind
    if job.task.code == CORRECTIVE:
        return draw_for(kind.corrective_keep, job.key, KEEP, 2 * number), kind.corrective_kijima
    if job.task.code == REPAIR:
        return draw_for(job.keep, job.key, KEEP, 2 * number + 1), job.kijima
    return 0.0, job.kijima


@shared
def end(world: World, job: Job) -> None:
    """The work is over. The asset leaves the fleet, or a failure has been found, or the next order is asked for."""
    asset, component, task = job.asset, job.component, job.task
    job.stage = IDLE
    job.last_done = task.code
    asset.stopping_jobs -= task.stops
    found = False
    if task.code == INSPECT:
        found = inspections.read(world, job)
    else:
        costs.close_occasion(world, asset)
        if job.renews and task.code != REPAIR:
            asset.lives -= 1
        if component.known_failed:
            component.known_failed = False
            asset.known_failed -= 1
            asset.failed -= 1
    log_job(world, job, events.END, component.reading, 0.0)
    _watch_for_burst(world, job)
    if not asset.lives:
        _leave_fleet(world, asset)
    elif found:
        assets.learn_of_failure(world, job, True)
    else:
        assets.review(world, asset)
        if task.code != INSPECT:
            wear.resume(world, component, job.renews)
        orders.ask(world, job)


@shared
def _watch_for_burst(world: World, job: Job) -> None:
    """A life lasts at least a tick, so ends that are two ticks apart count as having no time between them."""
    job.burst = job.burst + 1 if world.now - job.last_end <= 2 else 0
    job.last_end = world.now
    if job.burst > _BURST:
        world.halt(job)


@shared
def _leave_fleet(world: World, asset: Asset) -> None:
    for job in asset.jobs:
        if job.stage != IDLE:
            drop(world, job)
        job.deadline = job.due_mark = NEVER
        job.component.wearing = False
        world.reconsider(job)
    log_asset(world, asset, events.LEFT)


@shared
def drop(world: World, job: Job) -> None:
    """Give up a job, and all that it holds or waits for (rule 3). A spare is used up once the work has started."""
    crew, shelf = job.task.crew, job.task.shelf
    log_job(world, job, events.DROPPED)
    if shelf and job.stage == WANTS_SPARE:
        queues.leave(shelf.queue, job)
    else:
        if job.stage == QUEUED:
            queues.leave(crew.queue, job)
        else:
            crews.release(world, crew)
        if shelf and job.stage != WORKING:
            spares.shelve(world, shelf, 1)
    job.stage = IDLE

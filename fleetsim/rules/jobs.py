"""The course of a job. An engine takes each through these steps, waiting between them as `next_step` says:

    fall_due -> spares.claim -> crews.request -> shifts.set_out -> start -> crews.release -> end

While the job has work left, `shifts.pause_or_resume` comes before the release.
A failure may cut in at any wait; see `failures`.
"""

from ..jit import apart, shared
from ..laws.variate import draw_for
from ..policy import CORRECTIVE, INSPECT, REPAIR, REPLACE
from ..streams import DURATION, KEEP, fold
from . import assets, costs, events, inspections, odometers, orders, queues, reserves, services, shifts, spares, wear
from .dropping import drop
from .events import SERVICE
from .records import IDLE, WORKING, Asset, Job, Task
from .ticks import DUES, ENDS, FAILURES, NEVER, to_ticks
from .world import World, log_job, log_other

_BURST = 2000
"""Jobs that follow each other this often with no time between them will never stop."""


@shared
def begin(world: World, job: Job) -> None:
    """At time 0."""
    job.key = fold(world.luck, job.name)
    if job.service:
        services.begin(world, job, job.service)
    elif job.component:
        if job is job.asset.jobs[0]:
            reserves.begin(world, job.asset)
        wear.begin(world, job.component, job.key)
        orders.ask(world, job)


@shared
def next_step(world: World, job: Job) -> tuple[int, int]:
    """The tick and the phase at which its present wait ends, unless a grant comes first. It may be a failure."""
    tick = job.waits_until
    if job.due_mark < NEVER:
        tick = min(tick, odometers.reaches(world, job.odometer, job.due_mark))
    component = job.component
    if component and component.standby and component.standby.exposed:
        return world.now, FAILURES
    if component and component.wearing:
        failure = odometers.reaches(world, job.odometer, component.fails_at)
        if failure <= tick:
            return failure, FAILURES
    return tick, ENDS if job.stage == WORKING else DUES


@shared
def needs_corrective(job: Job) -> bool:
    """A known failure orders corrective work at once, whatever was ordered (rule 2)."""
    return job.component.known_failed if job.component else False


@shared
def fall_due(world: World, job: Job) -> bool:
    """Returns False where it does not after all: at the horizon (rule 10), or as a bigger service covers it."""
    orders.cancel(job)
    if world.now >= world.horizon:
        return False
    if job.service:
        if services.is_covered(world, job, job.service):
            return False
        services.drop_included(world, job, job.service)
    elif needs_corrective(job):
        job.task = job.component.kind.tasks[CORRECTIVE]
    elif not job.task.by_service:
        job.order_fell_due = True
    job.way = job.task.options[0].way
    job.rank = queues.rank_of(job.task.code, job.asset.priority)
    job.due = world.now
    log_job(world, job, events.DUE)
    return True


@shared
def start(world: World, job: Job) -> bool:
    """The work starts, and is charged (rule 5). Returns False if the job is dropped instead."""
    if job.task.code in (REPAIR, REPLACE) and job.component.failed:
        # It has found a hidden failure (rule 2), and goes on if it holds all that corrective work needs.
        assets.learn_of_failure(world, job, True)
        if not _is_equipped_for(job, job.component.kind.tasks[CORRECTIVE]):
            drop(world, job)
            return False
        _turn_corrective(world, job)
    asset, task = job.asset, job.task
    number = 0 if job.shop else job.started[task.code]  # Each part that is rebuilt has a key of its own.
    job.started[task.code] += 1
    job.stage = WORKING
    job.paused = False
    keep = events.NO_VALUE
    if not job.component:
        cost = costs.job_cost(task.cost, 0.0, 0.0)
    elif task.code == INSPECT:
        cost = inspections.cost(world, job.component, task)
    else:
        keep, kijima = _keep_of(job, number)
        cost = wear.overhaul(world, job.component, task, keep, kijima)
    job.renews = keep == 0
    log_job(world, job, events.START, keep, cost)
    if task.code != INSPECT:
        costs.open_occasion(world, job)
    if task.stops:
        assets.keep_stopped(job, True)
    if asset.has_standby or (task.stops and asset.able):
        assets.review(world, asset)
    if len(asset.jobs) > 1 and not asset.able and not task.by_service:
        orders.offer_opportunity(world, job)
    # A service or a rebuild has a key of its own, so it may use the purpose of a component's task.
    duration = draw_for(task.duration, job.key, DURATION + task.code % SERVICE, number)
    shifts.work(world, job, to_ticks(duration * world.ticks))
    return True


@shared
def _turn_corrective(world: World, job: Job) -> None:
    planned, corrective = job.task, job.component.kind.tasks[CORRECTIVE]
    if planned.shelf and not corrective.shelf:
        spares.shelve(world, planned.shelf, 1)
    job.task = corrective


@shared
def _is_equipped_for(job: Job, task: Task) -> bool:
    """Work that must be unbroken queues again, as it may not fit in what is left of the shift."""
    if task.unbroken or (task.shelf and task.shelf is not job.task.shelf):
        return False
    for option in task.options:  # noqa: SIM110 (jit code has no generators)
        if option.way is job.way:
            return True
    return False


@shared
def _keep_of(job: Job, number: int) -> tuple[float, int]:
    """The share of the damage that this job leaves, and by which of Kijima's models. The two tasks take turns in
    one stream of luck."""
    kind = job.component.kind
    if job.task.code == CORRECTIVE:
        return draw_for(kind.corrective_keep, job.key, KEEP, 2 * number), kind.corrective_kijima
    if job.task.code == REPAIR:
        return draw_for(job.keep, job.key, KEEP, 2 * number + 1), job.kijima
    return 0.0, job.kijima


@shared
def end(world: World, job: Job) -> None:
    """The work is over. The asset leaves the fleet, or a failure has been found, or the next job is arranged."""
    asset, code = job.asset, job.task.code
    job.stage = IDLE
    job.last_done = code
    assets.keep_stopped(job, False)
    found = False
    if code == INSPECT:
        found = inspections.read(world, job)
    else:
        costs.close_occasion(world, asset)
    if code == CORRECTIVE:
        job.component.known_failed = False
        asset.known_failed -= 1
        asset.failed -= 1
    if job.renews and code != REPAIR:  # A repair never uses up one of an asset's `lives`.
        asset.lives -= 1
    log_job(world, job, events.END, job.component.reading if job.component else events.NO_VALUE, 0.0)
    if job.shop:
        spares.put_back(world, job, job.shop)
        return
    spares.take_off(world, job)
    _watch_for_burst(world, job)
    if not asset.lives:
        _leave_fleet(world, asset)
        return
    if found:
        assets.learn_of_failure(world, job, True)
        return
    assets.review(world, asset)
    if job.service:
        services.finish(world, job, job.service)
        return
    if code != INSPECT:
        wear.resume(world, job.component, job.renews)
    orders.ask(world, job)


@shared
def _watch_for_burst(world: World, job: Job) -> None:
    """A life lasts at least a tick, so ends that are two ticks apart count as having no time between them."""
    job.burst = job.burst + 1 if world.now - job.last_end <= 2 else 0
    job.last_end = world.now
    if job.burst > _BURST:
        world.halt(job)


@apart
def _leave_fleet(world: World, asset: Asset) -> None:
    for job in asset.jobs:
        if job.stage != IDLE:
            drop(world, job)
        orders.cancel(job)
        if job.component:
            job.component.wearing = False
            if job.component.standby:
                job.component.standby.starting = job.component.standby.exposed = False
        world.reconsider(job)
    if asset.turn and asset.able:
        asset.able = False
        reserves.join_or_leave(world, asset.turn)
    log_other(world, asset.jobs[0].number, events.LEFT)

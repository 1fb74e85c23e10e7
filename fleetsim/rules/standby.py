"""Components that run only while too few others work ("Standby components")."""

from ..jit import apart, shared
from ..policy import INSPECT
from ..streams import START, fold, uniform
from . import events, wear
from .records import WORKING, Asset, Job, Standby
from .world import STANDBY_START, World, log_other


@apart
def cover(world: World, asset: Asset) -> tuple[bool, bool]:
    """Call on standbys in the order of their names, or stand them down, until as many work as the asset needs.

    Returns whether enough components work in truth, and as far as anybody knows.
    """
    lacking = -asset.slack
    for job in asset.jobs:
        if job.component:
            lacking += not _is_at_work(job)
    for place in range(len(asset.jobs) - 1, -1, -1):
        job = asset.jobs[place]
        if job.component:
            standby = job.component.standby
            if standby and standby.called and (lacking < 0 or not _is_fit(job)):
                lacking += _is_fit(job)
                _stand_down(world, job, standby)
    unnoticed = 0
    for job in asset.jobs:
        if job.component:
            standby = job.component.standby
            if standby and not standby.called and lacking > 0 and _is_fit(job) and not asset.stopping_jobs:
                lacking -= 1
                _call_on(world, job, standby)
            unnoticed += job.component.failed and _is_at_work(job)
    return lacking + unnoticed <= 0, lacking <= 0


@shared
def _is_fit(job: Job) -> bool:
    """A component that is known to have failed, or is under repair or replacement, does not work."""
    overhauled = job.stage == WORKING and job.task.code != INSPECT and not job.task.by_service
    return not (job.component.known_failed or overhauled)


@shared
def _is_at_work(job: Job) -> bool:
    """As far as anybody knows."""
    standby = job.component.standby
    return _is_fit(job) and (standby.called if standby else True)


@apart
def _call_on(world: World, job: Job, standby: Standby) -> None:
    log_other(world, job.number, events.CALLED_ON)
    standby.called = standby.starting = True
    world.expect(world.now, STANDBY_START, job.number, 0)
    wear.change_course(world, job)


@apart
def try_start(world: World, job: Job) -> None:
    """After the jobs that end at the instant of a call, which may have made it needless.

    A failure that this brings to light is the job's next step.
    """
    standby = job.component.standby
    if standby and standby.starting:
        standby.starting = False
        standby.exposed = job.component.failed or uniform(fold(job.key, START), standby.starts) < standby.start_failure
        standby.starts += 1
        world.reconsider(job)


@apart
def _stand_down(world: World, job: Job, standby: Standby) -> None:
    log_other(world, job.number, events.STOOD_DOWN)
    standby.called = standby.starting = standby.exposed = False
    wear.change_course(world, job)

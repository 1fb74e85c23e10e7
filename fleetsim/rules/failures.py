"""A component fails (rule 2), and what that does to its job (rules 3 and 6)."""

from ..jit import apart, shared
from . import assets, events, shifts, wear
from .dropping import drop
from .records import IDLE, WORKING, Job
from .world import INSPECTOR, World, log_job, log_other


@shared
def fail(world: World, job: Job) -> bool:
    """The job's component fails. Returns whether that is known, which ends whatever the job was waiting for."""
    component = job.component
    before_time_0 = component.starts_down
    component.starts_down = False
    if not before_time_0:
        log_other(world, job.number, events.FAILURE, events.NO_VALUE, component.kind.failure_cost)
    component.wearing = False
    component.failed = True
    job.asset.failed += 1
    if component.kind.follows_calendar:
        wear.catch_up(world, component)
    if component.kind.hidden and not before_time_0:
        assets.review(world, job.asset)
        return False
    if job.stage == WORKING:  # Only under inspection does a component go on wearing.
        _void(world, job)
    elif job.stage != IDLE:
        drop(world, job)
    assets.learn_of_failure(world, job, before_time_0)
    return True


@apart
def _void(world: World, job: Job) -> None:
    """The inspection gives no reading. Nobody is pre-empted, so the inspector stays to its end."""
    log_job(world, job, events.VOID)
    if job.way.members:
        world.expect(shifts.done_by(job.way, job.waits_until, job.work_left), INSPECTOR, job.number, job.way.number)
    assets.keep_stopped(job, False)
    job.stage = IDLE

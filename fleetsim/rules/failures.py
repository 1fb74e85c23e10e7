"""A component fails (rule 2), and what that does to its job (rules 3 and 6)."""

from ..jit import apart, shared
from . import assets, events, odometers, shifts, spares, wear
from .dropping import drop
from .records import IDLE, WORKING, Component, Job, Standby
from .world import INSPECTOR, World, log_job, log_other


@shared
def fail(world: World, job: Job) -> bool:
    """The job's component fails, or is a standby that a call finds failed.

    Returns whether the failure is known, which ends whatever the job was waiting for.
    """
    component = job.component
    hidden = component.kind.hidden and not component.starts_down
    found = component.starts_down or component.failed
    if component.standby:
        hidden = _is_hidden_in_standby(world, component, component.standby)
    if not component.failed:
        _break(world, job, component)
    if hidden:
        assets.review(world, job.asset)
        return False
    if job.stage == WORKING:  # Only under inspection does a component go on wearing.
        _void(world, job)
    elif job.stage != IDLE:
        drop(world, job)
    assets.learn_of_failure(world, job, found)
    return True


@shared
def _break(world: World, job: Job, component: Component) -> None:
    if not component.starts_down:
        log_other(world, job.number, events.FAILURE, events.NO_VALUE, component.kind.failure_cost)
    component.starts_down = component.wearing = False
    component.failed = True
    job.asset.failed += 1
    if component.kind.follows_calendar:
        wear.catch_up(world, component)


@apart
def _is_hidden_in_standby(world: World, component: Component, standby: Standby) -> bool:
    """A call shows a failure, and may cut a life short to make one. A failure while it is idle shows nothing."""
    exposed, standby.exposed = standby.exposed, False
    component.fails_at = min(component.fails_at, odometers.read(world, component.odometer))
    return not (exposed or component.starts_down) and (component.kind.hidden or not standby.called)


@apart
def _void(world: World, job: Job) -> None:
    """The inspection gives no reading. Nobody is pre-empted, so the inspector stays to its end."""
    log_job(world, job, events.VOID)
    if job.way.members:
        world.expect(shifts.done_by(job.way, job.waits_until, job.work_left), INSPECTOR, job.number, job.way.number)
    spares.take_off(world, job)
    assets.keep_stopped(job, False)
    job.stage = IDLE

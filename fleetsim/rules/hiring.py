"""Crews that are called for a period ("Weather and hire"). While one is away its members are free, and take no job."""

from ..jit import apart, shared
from ..laws.variate import draw_for
from ..streams import DURATION, fold
from . import events
from .records import AWAY, CALLED, FINISHING, TAKES_JOBS, Crew, Hire, Job, Way
from .ticks import to_ticks
from .world import END_OF_HIRE, HIRED_CREW, World, log_other


@apart
def takes_jobs(way: Way) -> bool:
    for need in way.needs:  # noqa: SIM110 (jit code has no generators)
        if need.crew.hire and need.crew.hire.state != TAKES_JOBS:
            return False
    return True


@apart
def call_for(world: World, job: Job, way: Way) -> None:
    """A waiting job comes to a way. Once it has been due for `after`, that calls the hired crews that are away."""
    for need in way.needs:
        hire = need.crew.hire
        if hire and hire.state == AWAY and world.now >= job.due + way.after:
            log_other(world, hire.number, events.HIRED, events.NO_VALUE, hire.fee)
            lead_time = draw_for(hire.lead_time, fold(world.luck, hire.name), DURATION, hire.calls)
            world.expect(world.now + to_ticks(lead_time * world.ticks), HIRED_CREW, hire.number, 0)
            hire.state = CALLED
            hire.calls += 1


@shared
def arrive(world: World, hire: Hire) -> None:
    log_other(world, hire.number, events.ARRIVED)
    hire.state = TAKES_JOBS
    world.expect(world.now + hire.period, END_OF_HIRE, hire.number, 0)


@shared
def end_period(world: World, crew: Crew, hire: Hire) -> None:
    hire.state = FINISHING
    leave_if_done(world, crew)


@apart
def leave_if_done(world: World, crew: Crew) -> None:
    hire = crew.hire
    if hire and hire.state == FINISHING and crew.free == hire.size:
        log_other(world, hire.number, events.DEPARTED)
        hire.state = AWAY

"""The event loop, and the other jit kernels that Python calls."""

from ...jit import Floats, apart, kernel, shared
from ...laws.kernel import TICK, USAGE
from ...rules import arrivals, crews, failures, jobs, orders, queues, shifts, spares
from ...rules.records import IDLE, WANTS_SPARE, Job
from ...rules.ticks import ARRIVALS, CREWS, ENDS, FAILURES, GRANTS, NEVER, PHASES, PLANS, SHELVES
from .timers import FIRST, key_of, set_timer
from .world import (
    ARRIVALS_FULL,
    DONE,
    LOG_FULL,
    PLAN_WANTED,
    RUNNING,
    Arrivals,
    CompiledWorld,
    add_arrival,
    reset_timer,
    set_arrival_timer,
    set_job_timer,
)

ROWS_HELD = 4096


@kernel
def begin(world: CompiledWorld, luck: int) -> None:
    world.luck = luck
    for job in world.jobs:
        jobs.begin(world, job)
        set_job_timer(world, job)


@shared
def _step(world: CompiledWorld, job: Job, phase: int) -> None:
    """Take a job on from one wait to the next. `simpy.life` tells the same course as a story."""
    world.acting = job.number
    falls_due = wants_crew = False
    if phase == FAILURES:
        falls_due = failures.fail(world, job)
    elif phase == ENDS and job.work_left:
        shifts.pause_or_resume(world, job)
    elif phase == ENDS:
        crews.release(world, job.task.workshop, job.way)
        jobs.end(world, job)
        falls_due = jobs.needs_corrective(job)
    elif job.stage == IDLE:
        falls_due = True
    elif job.stage == WANTS_SPARE:
        wants_crew = True
    elif phase != GRANTS or not shifts.set_out(world, job):
        falls_due = not jobs.start(world, job)
    if falls_due and jobs.fall_due(world, job):
        if job.task.shelf:
            spares.claim(world, job.task.shelf, job)
        else:
            wants_crew = True
    if wants_crew:
        crews.request(world, job)
    set_job_timer(world, job)
    world.acting = -1


@apart
def _arrive(world: CompiledWorld) -> None:
    arrival = world.arrivals.items[0]
    queues.leave(world.arrivals, arrival)
    set_arrival_timer(world)
    arrivals.arrive(world, arrival.what, arrival.number, arrival.detail)


@kernel
def advance(world: CompiledWorld) -> int:
    """Run until the horizon, or until Python is needed. Returns why it stopped."""
    first = world.timers[FIRST]
    while world.status == RUNNING:
        if world.asking.end:
            return world.asking.take().number
        if world.row_count > ROWS_HELD:
            return LOG_FULL
        if world.arrivals.length + world.arrivals_a_step > len(world.arrivals.items):
            return ARRIVALS_FULL
        if world.granted.end:
            slot, phase = world.granted.take().number, GRANTS
        else:
            key = min(first.key, world.shelves_at * PHASES + SHELVES, world.crews_at * PHASES + CREWS)
            if key >= world.horizon * PHASES + PLANS:  # Plans and work due at the horizon do not happen (rule 10).
                return DONE
            world.now = key // PHASES
            slot, phase = first.slot, key & (PHASES - 1)
        if phase == CREWS:
            world.crews_at = NEVER
            crews.choose(world)
        elif phase == SHELVES:
            world.shelves_at = NEVER
            spares.serve(world)
        elif phase == ARRIVALS:
            _arrive(world)
        elif phase == PLANS:
            world.culprit = slot - len(world.jobs) - 1
            return PLAN_WANTED
        elif phase != GRANTS and first.key != world.keys[slot]:
            reset_timer(world, slot)
        else:
            _step(world, world.jobs[slot], phase)
    return world.status


@kernel
def take_rows(world: CompiledWorld) -> int:
    """How many rows have been logged since the last call."""
    count, world.row_count = world.row_count, 0
    return count


@kernel
def observe(world: CompiledWorld, job: int) -> None:
    orders.observe(world, world.jobs[job], world.seen)


@kernel
def take(
    world: CompiledWorld, job: int, task: int, deadline: int, ages: orders.Ages, keep: Floats, kijima: int
) -> None:
    orders.take(world.jobs[job], task, deadline, ages, keep, kijima)
    set_job_timer(world, world.jobs[job])


@kernel
def call_planner(world: CompiledWorld, planner: int, tick: int) -> None:
    set_timer(world.timers, len(world.jobs) + 1 + planner, key_of(tick, PLANS))


@kernel
def set_assets(world: CompiledWorld, usages: Floats, occasion_costs: Floats) -> None:
    """Before `begin`. Both have an entry for each job on an asset."""
    for number in range(len(usages)):
        job, usage = world.jobs[number], usages[number]
        job.asset.pace, job.asset.occasion_cost = usage / world.ticks, occasion_costs[number]
        if job.component:
            job.component.pace, job.component.renewed_at = job.asset.pace, -job.component.age / usage
            state = job.component.condition.state  # type: ignore[union-attr]
            state[TICK], state[USAGE] = job.asset.pace, usage


@kernel
def move_arrivals(world: CompiledWorld, larger: Arrivals) -> None:
    for arrival in world.arrivals.items[: world.arrivals.length]:
        add_arrival(larger, arrival.rank, arrival.due, arrival.what, arrival.number, arrival.detail)
    world.arrivals = larger


KERNELS = (begin, advance, take_rows, observe, take, call_planner)
"""Those that most runs need."""

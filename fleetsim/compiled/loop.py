"""The event loop, and the other jit kernels that Python calls. Each takes the world's address and two numbers."""

from numba import types

from ..engine.arithmetic import CREWS, ENDS, FAILURES, GRANTS, IDLE, PLANS
from ..jit import Record, Signature, floats_at, kernel, shared
from ..laws.kernel import ENVIRONMENT_KEY
from ..streams import LIFE, fold
from . import jobs, wear, workshop
from .timers import PHASES, arm, set_timer
from .world import (
    ARRIVALS_FULL,
    DONE,
    LOG_FULL,
    LOG_ROWS,
    PLAN_WANTED,
    RUNNING,
    heap_at,
    kind_at,
    number_at,
    shelf_at,
    timer_at,
    unit_at,
    world_at,
)

ENTRY_POINT = Signature(types.int64, types.int64, types.int64, types.int64)


@kernel
def begin(address: int, luck: int, _: int) -> int:
    """Start every life, and take the first orders."""
    world = world_at(address, 0)
    for index in range(world.shelf_count):
        shelf_at(world.shelves, index).key = fold(luck, shelf_at(world.shelves, index).name)
    for index in range(world.unit_count):
        unit = unit_at(world.units, index)
        kind, unit.key = kind_at(world.kinds, unit.kind), fold(luck, unit.name)
        unit.life_stream = fold(unit.key, LIFE)
        if not unit.preset:
            floats_at(unit.state, kind.state_n)[ENVIRONMENT_KEY] = fold(luck, unit.weather)
            wear.ask_law(kind.begin, kind, unit, float(fold(unit.life_stream, 0)), unit.age, unit.reading)
        wear.foresee(world, unit)
        jobs.ask(world, unit)
        arm(world, unit)
        if world.status != RUNNING:
            break
    return int(world.status)


@shared
def _wake(world: Record, unit: Record, phase: int) -> None:
    """Take a unit's life one step on."""
    due = False
    if phase == FAILURES:
        jobs.fail(world, unit)
        due = unit.known_failed
    elif phase == ENDS:
        jobs.end(world, unit)
        due = unit.known_failed
    elif unit.stage == IDLE:
        due = unit.ordered = True
    elif phase != GRANTS or jobs.travel(world, unit):
        due = not jobs.can_start(world, unit)
        if not due:
            jobs.start(world, unit)
    if due:
        jobs.fall_due(world, unit)
    arm(world, unit)


@kernel
def advance(address: int, _a: int, _b: int) -> int:
    """Run until the horizon, or until Python is needed. Returns which."""
    world = world_at(address, 0)
    arrivals, first = heap_at(world.heaps, world.team_count + world.shelf_count), timer_at(world.timers, 1)
    while world.status == RUNNING:
        if world.row_count > LOG_ROWS:
            return LOG_FULL
        if arrivals.count == world.arrival_room:
            return ARRIVALS_FULL
        slot, phase = first.slot, first.key % PHASES
        if world.granted < world.grant_count:
            slot, phase = number_at(world.grants, world.granted).value, GRANTS
            world.granted += 1
        elif world.workshop_due and world.now < world.horizon and first.key >= world.now * PHASES + CREWS:
            workshop.hand_out(world)
            continue
        elif first.key >= world.horizon * PHASES + PLANS:
            return DONE
        else:
            world.now = first.key // PHASES
        if slot < world.unit_count:
            _wake(world, unit_at(world.units, slot), phase)
        elif phase == CREWS:
            world.workshop_due = True
        elif phase == PLANS:
            world.culprit = slot - world.unit_count
            return PLAN_WANTED
        else:
            workshop.arrive(world)
    return int(world.status)


@kernel
def observe(address: int, index: int, _: int) -> int:
    world = world_at(address, 0)
    wear.observe(world, unit_at(world.units, index))
    return 0


@kernel
def give(address: int, slot: int, tick: int) -> int:
    """Hand a unit the world's `order` record, or tell a planner's timer when to ring next."""
    world = world_at(address, 0)
    if slot < world.unit_count:
        jobs.take_order(world, unit_at(world.units, slot), tick)
        arm(world, unit_at(world.units, slot))
    else:
        set_timer(world, slot, tick, PLANS)
    return 0

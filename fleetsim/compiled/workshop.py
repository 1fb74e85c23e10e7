"""Crews and spares, as jit code (rules 3, 4 and 8)."""

from ..engine import events as ev
from ..engine.arithmetic import ARRIVALS, CREWS, NEVER, QUEUED, WANTS_SPARE, queue_class, to_ticks
from ..jit import Record, floats_at, shared
from ..laws.sampler import draw_for
from ..policy import INSPECT
from ..scenario.calendar import finish, next_on_shift
from ..streams import DURATION
from .heaps import push, take
from .timers import PHASES, set_timer
from .world import NO_VALUE, entry_at, heap_at, log, number_at, shelf_at, task_at, team_at, timer_at, unit_at

ARRIVAL_SLOT, SHIFT_SLOT = 2, 1
"""Counted back from the last timer."""


@shared
def opens(team: Record, tick: int) -> int:
    return next_on_shift(floats_at(team.calendar, team.calendar_n), tick) if team.calendar_n else tick


@shared
def finishes(team: Record, tick: int, work: int) -> int:
    return finish(floats_at(team.calendar, team.calendar_n), tick, work) if team.calendar_n else tick + work


@shared
def request(world: Record, unit: Record) -> None:
    team = task_at(world.tasks, 4 * unit.kind + unit.task).team
    unit.stage = QUEUED
    push(heap_at(world.heaps, team), queue_class(unit.task, unit.priority), unit.due, unit.index, 0)
    world.workshop_due |= team_at(world.teams, team).free > 0


@shared
def release(world: Record, team: int) -> None:
    team_at(world.teams, team).free += 1
    world.workshop_due |= heap_at(world.heaps, team).count > 0


@shared
def leave_queue(world: Record, heap: int, unit: Record) -> None:
    queue = heap_at(world.heaps, heap)
    take(queue, number_at(queue.places, unit.index).value)


@shared
def _set_arrival_timer(world: Record, arrivals: Record) -> None:
    tick = entry_at(arrivals.entries, 0).major if arrivals.count else NEVER
    set_timer(world, world.leaves - ARRIVAL_SLOT, tick, ARRIVALS)


@shared
def expect(world: Record, tick: int, who: int, quantity: int) -> None:
    """A delivery to the shelf `who`; or with no quantity, the inspector of the unit `who` coming back."""
    arrivals = heap_at(world.heaps, world.team_count + world.shelf_count)
    world.arrivals_made += 1
    push(arrivals, tick, world.arrivals_made, who, quantity)
    _set_arrival_timer(world, arrivals)


@shared
def arrive(world: Record) -> None:
    arrivals = heap_at(world.heaps, world.team_count + world.shelf_count)
    _, _, who, quantity = take(arrivals, 0)
    _set_arrival_timer(world, arrivals)
    if quantity:
        log(world, who, ev.DELIVERED, -1, float(quantity), 0.0)
        shelf_at(world.shelves, who).on_order -= quantity
        shelve(world, who, quantity)
    else:
        log(world, who, ev.RELEASED, INSPECT, NO_VALUE, 0.0)
        release(world, task_at(world.tasks, 4 * unit_at(world.units, who).kind + INSPECT).team)


@shared
def shelve(world: Record, index: int, quantity: int) -> None:
    shelf_at(world.shelves, index).level += quantity
    world.workshop_due = True


@shared
def claim(world: Record, unit: Record, index: int) -> None:
    shelf, claims = shelf_at(world.shelves, index), heap_at(world.heaps, world.team_count + index)
    unit.stage, world.workshop_due = WANTS_SPARE, True
    push(claims, queue_class(unit.task, unit.priority), unit.due, unit.index, 0)
    position = shelf.level + shelf.on_order - claims.count
    if position <= shelf.reorder_at:
        quantity = shelf.stock - position
        log(world, index, ev.ORDERED, -1, float(quantity), 0.0)
        lead_time = draw_for(floats_at(shelf.lead_time, shelf.lead_time_n), shelf.key, DURATION, shelf.orders)
        expect(world, world.now + to_ticks(lead_time * world.ticks), index, quantity)
        shelf.on_order += quantity
        shelf.orders += 1


@shared
def hand_out(world: Record) -> None:
    """The shelves serve, and then the crews choose. The jobs taken go on the list of grants."""
    for index in range(world.shelf_count):
        shelf, claims = shelf_at(world.shelves, index), heap_at(world.heaps, world.team_count + index)
        while shelf.level and claims.count:
            shelf.level -= 1
            unit = unit_at(world.units, take(claims, 0)[2])
            log(world, unit.index, ev.SPARE, unit.task, NO_VALUE, 0.0)
            request(world, unit)
    next_shift, world.grant_count, world.granted = NEVER, 0, 0
    for index in range(world.team_count):
        team, queue = team_at(world.teams, index), heap_at(world.heaps, index)
        if queue.count and team.free and team.calendar_n and opens(team, world.now) > world.now:
            next_shift = min(next_shift, opens(team, world.now))
            continue
        while queue.count and team.free:
            team.free -= 1
            unit = unit_at(world.units, take(queue, 0)[2])
            if team.real:
                log(world, unit.index, ev.TAKEN, unit.task, NO_VALUE, 0.0)
            number_at(world.grants, world.grant_count).value = unit.index
            world.grant_count += 1
    world.workshop_due = False
    if timer_at(world.timers, 2 * world.leaves - SHIFT_SLOT).key // PHASES != next_shift:
        set_timer(world, world.leaves - SHIFT_SLOT, next_shift, CREWS)

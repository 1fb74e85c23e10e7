"""The life of a unit, as jit code: each function is one step of the SimPy process in `engine.unit`."""

import math

from ..engine import events as ev
from ..engine.arithmetic import (
    BURST,
    DUES,
    IDLE,
    NEVER,
    PLANS,
    QUEUED,
    TRAVEL,
    TRAVELLING,
    WANTS_SPARE,
    WORKING,
    to_ticks,
)
from ..jit import Record, floats_at, shared
from ..laws.sampler import draw_for
from ..policy import CORRECTIVE, INSPECT, NO_TASK, REPAIR, REPLACE, call_policy
from ..streams import DURATION, KEEP
from . import wear, workshop
from .timers import arm, set_timer
from .world import (
    ENDLESS,
    NO_VALUE,
    TOO_EARLY,
    asset_at,
    kind_at,
    log,
    number_at,
    order_at,
    seen_at,
    task_at,
    team_at,
    unit_at,
)


@shared
def review(world: Record, actor: Record) -> None:
    """Stop, start, go down or come up, after a change in the component `actor`, which sets its own timer."""
    asset = asset_at(world.assets, actor.asset)
    up = asset.stopping_jobs == 0 and asset.failed <= asset.slack
    if up != asset.up:
        asset.up = up
        log(world, asset.first, ev.UP if up else ev.DOWN, -1, NO_VALUE, 0.0)
    running = asset.stopping_jobs == 0 and asset.known_failed <= asset.slack
    if running == asset.running:
        return
    asset.ran += 0 if running else world.now - asset.since
    asset.since, asset.running = world.now, running
    for index in range(asset.first, asset.first + asset.units):
        unit = unit_at(world.units, index)
        if kind_at(world.kinds, unit.kind).follows_calendar:
            if running and unit.wearing:
                wear.foresee(world, unit)
            else:
                wear.catch_up(world, unit)
        if index != actor.index:
            arm(world, unit)


@shared
def take_order(world: Record, unit: Record, deadline: int) -> None:
    """Adopt the world's `order` record."""
    order = order_at(world.order, 0)
    unit.order_task, unit.memory, unit.deadline, unit.due_mark = order.task, order.memory, NEVER, NEVER
    if order.task != NO_TASK:
        mark = min(
            to_ticks((order.at_age - unit.age) / unit.rate),
            to_ticks((order.at_virtual_age - unit.virtual_age) / unit.rate),
        )
        unit.deadline, unit.due_mark = deadline, unit.aged_to + mark


@shared
def ask(world: Record, unit: Record) -> None:
    kind = kind_at(world.kinds, unit.kind)
    unit.deadline = unit.due_mark = NEVER
    if kind.planner >= 0:
        number_at(world.finished, world.finished_count).value = unit.index
        world.finished_count += 1
        set_timer(world, world.unit_count + kind.planner, world.now, PLANS)
    elif kind.policy:
        order = order_at(world.order, 0)
        order.task, order.memory = NO_TASK, 0.0
        order.at_time = order.at_age = order.at_virtual_age = math.inf
        wear.observe(world, unit)
        call_policy(kind.policy, (floats_at(kind.rule, kind.rule_n), seen_at(world.seen, 0), order))
        take_order(world, unit, to_ticks(order.at_time * world.ticks))
        if unit.deadline < world.now or not NO_TASK <= order.task < CORRECTIVE:
            world.status, world.culprit = TOO_EARLY, unit.index


@shared
def fall_due(world: Record, unit: Record) -> None:
    unit.deadline = unit.due_mark = NEVER
    if world.now >= world.horizon:
        return
    unit.task, unit.due = CORRECTIVE if unit.known_failed else unit.order_task, world.now
    log(world, unit.index, ev.DUE, unit.task, NO_VALUE, 0.0)
    shelf = task_at(world.tasks, 4 * unit.kind + unit.task).shelf
    if shelf >= 0:
        workshop.claim(world, unit, shelf)
    else:
        workshop.request(world, unit)


@shared
def _drop(world: Record, unit: Record) -> None:
    task = task_at(world.tasks, 4 * unit.kind + unit.task)
    log(world, unit.index, ev.DROPPED, unit.task, NO_VALUE, 0.0)
    if unit.stage <= QUEUED:
        workshop.leave_queue(world, world.team_count + task.shelf if unit.stage == WANTS_SPARE else task.team, unit)
    else:
        workshop.release(world, task.team)
    if task.shelf >= 0 and unit.stage in (QUEUED, TRAVELLING):
        workshop.shelve(world, task.shelf, 1)
    unit.stage = IDLE


@shared
def _learn_of_failure(world: Record, unit: Record, found: bool) -> None:
    if found:
        log(world, unit.index, ev.FOUND, -1, NO_VALUE, 0.0)
    wear.stop_ageing(world, unit)
    unit.known_failed = True
    asset_at(world.assets, unit.asset).known_failed += 1
    review(world, unit)


@shared
def _void(world: Record, unit: Record) -> None:
    task = task_at(world.tasks, 4 * unit.kind + INSPECT)
    log(world, unit.index, ev.VOID, INSPECT, NO_VALUE, 0.0)
    if team_at(world.teams, task.team).real:
        workshop.expect(world, unit.deadline, unit.index, 0)
    asset_at(world.assets, unit.asset).stopping_jobs -= task.stops
    unit.stage = IDLE


@shared
def fail(world: Record, unit: Record) -> None:
    kind = kind_at(world.kinds, unit.kind)
    earlier, unit.starts_down = unit.starts_down, False
    if not earlier:
        log(world, unit.index, ev.FAILURE, -1, NO_VALUE, kind.failure_cost)
    unit.wearing, unit.failed = False, True
    if kind.follows_calendar:
        wear.catch_up(world, unit)
    asset_at(world.assets, unit.asset).failed += 1
    if kind.hidden and not earlier:
        review(world, unit)
        return
    if unit.stage == IDLE:
        unit.ordered = False
    elif unit.stage == WORKING:
        _void(world, unit)
    else:
        _drop(world, unit)
    _learn_of_failure(world, unit, earlier)


@shared
def travel(world: Record, unit: Record) -> bool:
    """Set out for a job that has been taken. Returns whether the crew is there at once."""
    team = team_at(world.teams, task_at(world.tasks, 4 * unit.kind + unit.task).team)
    unit.stage = TRAVELLING
    if not team.travel_n:
        return True
    time = draw_for(floats_at(team.travel, team.travel_n), unit.key, DURATION + TRAVEL, unit.started[TRAVEL])
    unit.started[TRAVEL] += 1
    unit.deadline = workshop.opens(team, workshop.finishes(team, world.now, to_ticks(time * world.ticks)))
    return bool(unit.deadline <= world.now)


@shared
def can_start(world: Record, unit: Record) -> bool:
    if unit.failed and unit.task in (REPAIR, REPLACE):
        task = task_at(world.tasks, 4 * unit.kind + unit.task)
        _learn_of_failure(world, unit, True)
        if not task.in_place:
            _drop(world, unit)
            return False
        if task.shelf >= 0 and task_at(world.tasks, 4 * unit.kind + CORRECTIVE).shelf < 0:
            workshop.shelve(world, task.shelf, 1)
        unit.task = CORRECTIVE
    return True


@shared
def _overhaul(world: Record, unit: Record, number: int) -> None:
    kind, asset, keep, kijima = kind_at(world.kinds, unit.kind), asset_at(world.assets, unit.asset), 0.0, unit.kijima
    if unit.task == CORRECTIVE:
        keep, kijima = draw_for(floats_at(kind.keep, kind.keep_n), unit.key, KEEP, 2 * number), kind.kijima
    elif unit.task == REPAIR:
        keep = draw_for(floats_at(unit.keep, unit.keep_n), unit.key, KEEP, 2 * number + 1)
    unit.renews = keep == 0
    log(world, unit.index, ev.START, unit.task, keep, wear.overhaul(world, unit, keep, kijima))
    if asset.occasion_cost and not asset.occasion_jobs and asset.last_occasion != world.now:
        log(world, unit.index, ev.OCCASION, unit.task, NO_VALUE, asset.occasion_cost)
    asset.occasion_jobs += 1


@shared
def start(world: Record, unit: Record) -> None:
    task, number = task_at(world.tasks, 4 * unit.kind + unit.task), unit.started[unit.task]
    unit.stage, unit.started[unit.task] = WORKING, number + 1
    if unit.task == INSPECT:
        log(world, unit.index, ev.START, INSPECT, NO_VALUE, wear.inspection_cost(world, unit))
    else:
        _overhaul(world, unit, number)
    if task.stops:
        asset_at(world.assets, unit.asset).stopping_jobs += 1
        review(world, unit)
    work = draw_for(floats_at(task.duration, task.duration_n), unit.key, DURATION + unit.task, number)
    unit.deadline = workshop.finishes(team_at(world.teams, task.team), world.now, to_ticks(work * world.ticks))


@shared
def _leave(world: Record, asset: Record) -> None:
    for index in range(asset.first, asset.first + asset.units):
        unit = unit_at(world.units, index)
        if unit.stage != IDLE:
            _drop(world, unit)
        unit.deadline, unit.due_mark, unit.wearing = NEVER, NEVER, False
        set_timer(world, index, NEVER, DUES)
    log(world, asset.first, ev.LEFT, -1, NO_VALUE, 0.0)


@shared
def end(world: Record, unit: Record) -> None:
    asset, task, found = asset_at(world.assets, unit.asset), task_at(world.tasks, 4 * unit.kind + unit.task), False
    unit.stage, unit.last_job = IDLE, unit.task
    workshop.release(world, task.team)
    asset.stopping_jobs -= task.stops
    if unit.task == INSPECT:
        found, alarm = wear.inspect(world, unit, unit.started[INSPECT] - 1)
        if alarm:
            log(world, unit.index, ev.FALSE_ALARM, INSPECT, NO_VALUE, kind_at(world.kinds, unit.kind).false_alarm_cost)
    else:
        asset.occasion_jobs -= 1
        asset.last_occasion = world.now
        asset.lives -= unit.renews and unit.task != REPAIR
        asset.failed -= unit.known_failed
        asset.known_failed -= unit.known_failed
        unit.known_failed = False
    log(world, unit.index, ev.END, unit.task, unit.reading, 0.0)
    unit.burst, unit.last_end = unit.burst + 1 if world.now - unit.last_end <= 2 else 0, world.now
    if unit.burst > BURST:
        world.status, world.culprit = ENDLESS, unit.index
    if not asset.lives:
        _leave(world, asset)
    elif found:
        _learn_of_failure(world, unit, True)
    else:
        review(world, unit)
        if unit.task != INSPECT:
            wear.resume(world, unit)
        ask(world, unit)

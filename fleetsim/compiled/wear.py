"""A component's wear, and what the operator knows of it, as jit code. Laws are called by address."""

import math

from ..engine.arithmetic import (
    READS_FAILURE,
    READS_GRADE,
    READS_WEAR,
    changes_nothing,
    inspection,
    job_cost,
    reading_left,
    to_ticks,
    visible_age_left,
)
from ..jit import Record, floats_at, shared
from ..laws.kernel import AGE, ENVIRONMENT, READING, call_law, mark_failed
from ..streams import fold
from .timers import odometer
from .world import asset_at, kind_at, seen_at, task_at


@shared
def ask_law(kernel: int, kind: Record, unit: Record, a: float, b: float, c: float) -> float:
    return call_law(kernel, (floats_at(kind.law, kind.law_n), floats_at(unit.state, kind.state_n), a, b, c))


@shared
def _gained(world: Record, unit: Record) -> float:
    """Running time since the visible ages were last brought up to date."""
    return float((odometer(world, asset_at(world.assets, unit.asset)) - unit.aged_to) * unit.rate)


@shared
def catch_up(world: Record, unit: Record) -> None:
    kind, mark = (
        kind_at(world.kinds, unit.kind),
        min(odometer(world, asset_at(world.assets, unit.asset)), unit.fails_at),
    )
    ask_law(kind.run, kind, unit, (mark - unit.worn_to) * unit.rate, world.now / world.ticks, 0.0)
    unit.worn_to = mark
    if unit.failed:
        mark_failed(floats_at(unit.state, kind.state_n))


@shared
def foresee(world: Record, unit: Record) -> None:
    kind = kind_at(world.kinds, unit.kind)
    if kind.follows_calendar:
        catch_up(world, unit)
    left = ask_law(kind.ahead, kind, unit, (world.horizon - world.now + 1) * unit.rate, world.now / world.ticks, 0.0)
    unit.fails_at = unit.worn_to + (0 if unit.starts_down else max(to_ticks(left / unit.rate), 1))


@shared
def stop_ageing(world: Record, unit: Record) -> None:
    gained = _gained(world, unit)
    unit.age, unit.virtual_age, unit.ageing = unit.age + gained, unit.virtual_age + gained, False


@shared
def observe(world: Record, unit: Record) -> None:
    """Fill in the world's `seen` record."""
    kind, seen = kind_at(world.kinds, unit.kind), seen_at(world.seen, 0)
    seen.environment = 1
    if kind.follows_calendar:
        catch_up(world, unit)
        seen.environment = int(floats_at(unit.state, kind.state_n)[ENVIRONMENT])
    gained = _gained(world, unit) if unit.ageing else 0.0
    seen.time, seen.age, seen.virtual_age = world.now / world.ticks, unit.age + gained, unit.virtual_age + gained
    seen.renewed_at, seen.reading, seen.read_at_age = unit.renewed_at, unit.reading, unit.read_at_age
    seen.grade = int(unit.reading) if kind.reads == READS_GRADE else 1
    seen.job, seen.memory = unit.last_job, unit.memory


@shared
def inspection_cost(world: Record, unit: Record) -> float:
    task = task_at(world.tasks, 4 * unit.kind)
    if not math.isnan(task.flat_cost):
        return float(task.flat_cost)
    catch_up(world, unit)
    return job_cost(floats_at(task.cost, task.cost_n), floats_at(unit.state, READING + 1)[READING], 0.0)


@shared
def inspect(world: Record, unit: Record, number: int) -> tuple[bool, bool]:
    kind, true = kind_at(world.kinds, unit.kind), 2.0 if unit.failed else 1.0
    if kind.reads != READS_FAILURE:
        catch_up(world, unit)
        true = ask_law(kind.look, kind, unit, 0.0, 0.0, 0.0)
        if kind.restarts and unit.wearing:
            foresee(world, unit)
    errors = kind.sensitivity, kind.false_alarm, kind.noise
    found, alarm, unit.reading = inspection(unit.key, number, kind.reads, unit.failed, true, unit.reading, errors)
    unit.read_at_age = unit.age + _gained(world, unit)
    return found, alarm


@shared
def overhaul(world: Record, unit: Record, keep: float, kijima: int) -> float:
    kind, task = kind_at(world.kinds, unit.kind), task_at(world.tasks, 4 * unit.kind + unit.task)
    state, cost = floats_at(unit.state, kind.state_n), task.flat_cost
    if unit.ageing:
        stop_ageing(world, unit)
    if keep > 0 or math.isnan(cost):
        catch_up(world, unit)
    age, reading = state[AGE], state[READING]
    if keep == 0:
        unit.lives += 1
        ask_law(kind.begin, kind, unit, float(fold(unit.life_stream, unit.lives)), 0.0, kind.new_reading)
        unit.age = unit.virtual_age = 0.0
        unit.reading = unit.base_reading = kind.new_reading
    elif not changes_nothing(keep, unit.failed):
        ask_law(kind.mend, kind, unit, keep, float(kijima), 0.0)
        unit.virtual_age = visible_age_left(unit.virtual_age, age, state[AGE], keep)
        unit.reading = reading_left(
            kind.reads, unit.failed, state[READING], unit.reading, unit.base_reading, keep, kijima
        )
        unit.base_reading = unit.reading
    if math.isnan(cost):
        removed = reading - state[READING] if kind.reads == READS_WEAR else age - state[AGE]
        cost = job_cost(floats_at(task.cost, task.cost_n), reading, removed)
    unit.read_at_age, unit.fails_at = unit.age, unit.worn_to
    unit.wearing = unit.failed = False
    return float(cost)


@shared
def resume(world: Record, unit: Record) -> None:
    unit.aged_to = unit.worn_to = unit.fails_at = odometer(world, asset_at(world.assets, unit.asset))
    unit.wearing = unit.ageing = True
    if unit.renews:
        unit.renewed_at = world.now / world.ticks
    foresee(world, unit)

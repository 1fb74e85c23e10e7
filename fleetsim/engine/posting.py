"""Jit code that sums event rows into the ledger. Every figure of either engine comes from the log through here."""

import math

from ..jit import Record, floats_at, kernel, shared
from ..policy import CORRECTIVE, INSPECT
from ..scenario.calendar import worked_by
from . import accounts as col
from . import events as ev
from .accounts import asset_at, crew_at, edge_at, kind_at, shelf_at, type_at, unit_at
from .arithmetic import IDLE, QUEUED, TRAVELLING, WANTS_SPARE, WORKING


@shared
def _add(books: Record, column: int, amount: float) -> None:
    floats_at(books.row, books.width)[column] += amount


@shared
def _annuity(books: Record, start: int, end: int) -> float:
    """The present value of 1 for each tick between two ticks."""
    if books.discount == 0:
        return float(end - start)
    return float(-math.exp(-books.discount * start) * math.expm1(-books.discount * (end - start)) / books.discount)


@shared
def _on_shift(crew: Record, tick: int) -> int:
    return tick if crew.length == 0 else worked_by(floats_at(crew.calendar, crew.length), tick)


@shared
def _accrue_type(books: Record, kind: Record, now: int) -> None:
    elapsed, missing = now - kind.since, kind.required - kind.up
    _add(books, kind.column + col.ASSET_TIME, float(kind.in_fleet) * elapsed)
    _add(books, kind.column + col.OVERDUE_TIME, float(kind.overdue) * elapsed)
    if missing > 0 and books.period > 0:
        present = missing * kind.shortfall_rate * _annuity(books, kind.since, now)
        kind.present_shortfall += present
        _add(books, kind.column + col.SHORT_TIME, elapsed)
        _add(books, kind.column + col.SHORTFALL_COST, missing * kind.shortfall_rate * elapsed)
        _add(books, kind.column + col.PRESENT_COST, present)
        if elapsed and not kind.short:
            kind.shortfalls += 1
    if elapsed:
        kind.short = missing > 0 and books.period > 0
    kind.since = now


@shared
def _move_crew(books: Record, index: int, now: int, queue: int, busy: int) -> None:
    if index < 0:
        return
    crew = crew_at(books.crews, index)
    if now > crew.since:
        worked = _on_shift(crew, now)
        _add(books, crew.column + col.BUSY_TIME, float(crew.busy) * (worked - crew.worked))
        _add(books, crew.column + col.QUEUE_TIME, float(crew.queue) * (now - crew.since))
        if worked > crew.worked:
            crew.queues += crew.queue > 0 and books.period > 0 and not crew.queued
            crew.queued = crew.queue > 0 and books.period > 0
        crew.since, crew.worked = now, worked
    crew.queue += queue
    crew.busy += busy


@shared
def _move_shelf(books: Record, index: int, now: int, change: int) -> None:
    shelf = shelf_at(books.shelves, index)
    held = float(shelf.level) * (now - shelf.since)
    _add(books, shelf.column + col.SHELF_TIME, held)
    _add(books, shelf.column + col.HOLDING_COST, held * shelf.holding_rate)
    _add(
        books, shelf.column + col.PRESENT_HOLDING, shelf.level * shelf.holding_rate * _annuity(books, shelf.since, now)
    )
    shelf.since = now
    shelf.level += change


@shared
def _accrue_downtime(books: Record, asset: Record, now: int) -> None:
    """Downtime is put down to the job, among those that keep the asset down, that has got furthest."""
    stage, crew, spare = IDLE, -1, -1
    for index in range(asset.first, asset.first + asset.units):
        unit = unit_at(books.units, index)
        kind = kind_at(books.kinds, unit.kind)
        if unit.stage > stage and (unit.task == CORRECTIVE or (unit.stage == WORKING and kind.stops[unit.task])):
            stage, crew, spare = unit.stage, kind.crew[unit.task], kind.spare[unit.task]
    owner, elapsed, off_shift = type_at(books.types, asset.type), now - asset.since, 0
    if stage == WANTS_SPARE:
        _add(books, shelf_at(books.shelves, spare).column + col.SPARE_DOWN_TIME, elapsed)
    elif crew >= 0 and crew_at(books.crews, crew).length:
        hours = crew_at(books.crews, crew)
        off_shift = elapsed - (_on_shift(hours, now) - _on_shift(hours, asset.since))
        _add(books, owner.column + col.OFF_SHIFT, off_shift)
    _add(books, owner.column + col.DOWN_BY_STAGE + stage, elapsed - off_shift)
    if books.period > 0:
        present = owner.downtime_rate * _annuity(books, asset.since, now)
        asset.spell += elapsed
        asset.present += present
        _add(books, owner.column + col.DOWNTIME_COST, owner.downtime_rate * elapsed)
        _add(books, owner.column + col.PRESENT_COST, present)
    asset.since = now


@shared
def _close_period(books: Record) -> None:
    now = books.edge
    for index in range(books.asset_count):
        if asset_at(books.assets, index).down:
            _accrue_downtime(books, asset_at(books.assets, index), now)
    for index in range(books.type_count):
        _accrue_type(books, type_at(books.types, index), now)
    for index in range(books.crew_count):
        _move_crew(books, index, now, 0, 0)
    for index in range(books.shelf_count):
        _move_shelf(books, index, now, 0)
    books.period += 1
    books.row += 8 * books.width
    books.edge = edge_at(books.edges, books.period).tick


@shared
def _charge(books: Record, row: Record, owner: Record, column: int) -> None:
    if books.period == 0:
        row.cost = 0.0
    elif row.cost != 0:
        row.present_cost = row.cost * (math.exp(-books.discount * row.tick) if books.discount else 1.0)
        _add(books, owner.column + column, row.cost)
        _add(books, owner.column + col.PRESENT_COST, row.present_cost)


@shared
def _move_overdue(books: Record, owner: Record, unit: Record, now: int, change: int) -> None:
    if unit.task != CORRECTIVE:
        _accrue_type(books, owner, now)
        owner.overdue += change


@shared
def _count_wait(books: Record, crew: int, waited: int) -> None:
    _add(books, crew_at(books.crews, crew).column + col.WAIT_TIME, waited)
    _add(books, crew_at(books.crews, crew).column + col.CREW_JOBS, 1.0)


@shared
def _post_start(books: Record, row: Record, unit: Record, owner: Record) -> None:
    kind = kind_at(books.kinds, unit.kind)
    held, used = kind.spare[unit.task], kind.spare[row.task]
    if used >= 0:
        _add(books, shelf_at(books.shelves, used).column + col.USED, 1.0)
    elif held >= 0:
        _move_shelf(books, held, row.tick, 1)
    _move_overdue(books, owner, unit, row.tick, -1)
    unit.stage, unit.task = WORKING, row.task
    _add(books, owner.column + col.JOBS + row.task, 1.0)
    _charge(books, row, owner, col.JOB_COST + row.task)
    kind.jobs[row.task] += books.period > 0


@shared
def _post_drop(books: Record, row: Record, unit: Record, owner: Record) -> None:
    kind = kind_at(books.kinds, unit.kind)
    queued, taken = int(unit.stage == QUEUED), int(unit.stage > QUEUED)
    _move_crew(books, kind.crew[unit.task], row.tick, -queued, -taken)
    if unit.stage != WORKING:
        _move_overdue(books, owner, unit, row.tick, -1)
        _add(books, owner.column + col.DROPPED_COUNT, 1.0)
        if unit.stage != WANTS_SPARE and kind.spare[unit.task] >= 0:
            _move_shelf(books, kind.spare[unit.task], row.tick, 1)
    unit.stage = IDLE


@shared
def _post_job(books: Record, row: Record, unit: Record, owner: Record) -> None:
    kind, now = kind_at(books.kinds, unit.kind), row.tick
    crew, spare = kind.crew[row.task], kind.spare[row.task]
    if row.event == ev.DUE:
        unit.task, unit.due, unit.stage = row.task, now, WANTS_SPARE if spare >= 0 else QUEUED
        _move_overdue(books, owner, unit, now, 1)
        if spare < 0:
            _move_crew(books, crew, now, 1, 0)
    elif row.event == ev.TAKEN:
        unit.stage, row.value = TRAVELLING, (now - unit.due) / books.ticks
        _move_crew(books, crew, now, -1, 1)
        _count_wait(books, crew, now - unit.due)
    elif row.event == ev.START:
        _post_start(books, row, unit, owner)
    elif row.event == ev.END:
        unit.stage = IDLE
        _move_crew(books, crew, now, 0, -1)
    elif row.event == ev.SPARE:
        unit.stage, row.value = QUEUED, (now - unit.due) / books.ticks
        _move_shelf(books, spare, now, -1)
        _move_crew(books, crew, now, 1, 0)
        _add(books, shelf_at(books.shelves, spare).column + col.CLAIMS, 1.0)
        _add(books, shelf_at(books.shelves, spare).column + col.FILLED, 1.0 if now == unit.due else 0.0)
    elif row.event == ev.DROPPED:
        _post_drop(books, row, unit, owner)
    elif row.event == ev.VOID:
        unit.stage = IDLE
    elif row.event == ev.RELEASED:
        _move_crew(books, kind.crew[INSPECT], now, 0, -1)
    elif row.event == ev.OCCASION:
        _charge(books, row, owner, col.OCCASION_COST)
    else:
        _charge(books, row, owner, col.FALSE_ALARM_COST)
        kind.false_alarms += books.period > 0


@shared
def _post_state(books: Record, row: Record, unit: Record, asset: Record, owner: Record) -> None:
    if row.event == ev.FAILURE:
        _add(books, owner.column + col.FAILURE_COUNT, 1.0)
        _charge(books, row, owner, col.FAILURE_COST)
        kind_at(books.kinds, unit.kind).failures += books.period > 0
        asset.failed_at = row.tick
    elif row.event != ev.FOUND:
        if row.event == ev.DOWN and row.tick == asset.failed_at and books.period > 0:
            owner.breakdowns += 1
        if owner.required or row.event == ev.LEFT:
            _accrue_type(books, owner, row.tick)
        if asset.down:
            row.value, row.present_cost = asset.spell / books.ticks, asset.present
            row.cost = asset.spell * owner.downtime_rate
        owner.up += int(row.event == ev.UP) - int(not asset.down)
        owner.in_fleet -= int(row.event == ev.LEFT)
        asset.down, asset.since, asset.spell, asset.present = row.event == ev.DOWN, row.tick, 0.0, 0.0


@kernel
def post(ledger: ev.Rows, rows: ev.Rows) -> None:
    """Sum rows, in time order, into the ledger. Waits, downtime and present costs are written back into them."""
    books = ledger[0]
    for row in rows:
        while row.tick > books.edge or (row.tick == books.edge and (row.event >= ev.SPARE or row.tick == 0)):
            _close_period(books)
        if row.event == ev.DELIVERED:
            _move_shelf(books, row.who, row.tick, int(row.value))
        elif row.event == ev.ORDERED:
            _add(books, shelf_at(books.shelves, row.who).column + col.ORDERED_COUNT, row.value)
        else:
            unit = unit_at(books.units, row.who)
            asset = asset_at(books.assets, unit.asset)
            if asset.down and row.tick > asset.since:
                _accrue_downtime(books, asset, row.tick)
            if row.task < 0:
                _post_state(books, row, unit, asset, type_at(books.types, asset.type))
            else:
                _post_job(books, row, unit, type_at(books.types, asset.type))


@kernel
def close(ledger: ev.Rows, periods: int) -> None:
    """Count what is still open up to the horizon."""
    books = ledger[0]
    while books.period < periods:
        _close_period(books)
    horizon = edge_at(books.edges, books.period).tick
    for index in range(books.unit_count):
        unit = unit_at(books.units, index)
        if unit.stage in (WANTS_SPARE, QUEUED):
            _add(books, type_at(books.types, asset_at(books.assets, unit.asset).type).column + col.BACKLOG, 1.0)
            kind = kind_at(books.kinds, unit.kind)
            if unit.stage == WANTS_SPARE:
                _add(books, shelf_at(books.shelves, kind.spare[unit.task]).column + col.CLAIMS, 1.0)
            if kind.crew[unit.task] >= 0:
                _count_wait(books, kind.crew[unit.task], horizon - unit.due)
                _add(books, crew_at(books.crews, kind.crew[unit.task]).column + col.CREW_BACKLOG, unit.stage == QUEUED)
    _close_period(books)

"""Jit code for the figures that grow with time. Each is brought up to date just before what it rests on changes."""

import numpy as np

from ..jit import Floats, apart, shared
from ..rules.events import Row
from ..rules.records import IDLE, QUEUED, WANTS_SPARE
from ..scenario.calendar import worked_by, worth_by
from . import accounts
from .books import Asset, AssetType, Books, Crew, Hire, Hours, Job, Line, Shelf, Way
from .prices import annuity, charge, present_value, reset


@shared
def add(books: Books, column: int, amount: float) -> None:
    books.sums[np.uint64(books.row + column)] += amount  # Unsigned, which spares the test for an index from the end.


@shared
def book(books: Books, row: Row, column: int, present_column: int) -> None:
    """Book a row's cost. In the warm-up it is struck out."""
    if not books.period:
        row.cost = 0.0
    elif row.cost:
        row.present = present_value(books, row.tick, row.cost)
        add(books, column, row.cost)
        add(books, present_column, row.present)


@shared
def tally(books: Books, place: int) -> None:
    if books.period:
        books.tallies[place] += 1


@shared
def ticks_by(calendar: Floats, tick: int) -> int:
    return worked_by(calendar, tick) if len(calendar) else tick


@shared
def accrue_crew(books: Books, crew: Crew, now: int) -> None:
    if now > crew.since:
        worked = ticks_by(crew.calendar, now)
        busy = float(crew.busy) * (worked - crew.worked)
        crew.busy_so_far += busy
        add(books, crew.column + accounts.BUSY_TIME, busy)
        add(books, crew.column + accounts.QUEUE_TIME, crew.queue * (now - crew.since))
        if worked > crew.worked:
            if crew.queue and not crew.queued:
                tally(books, crew.queue_tally)
            crew.queued = crew.queue > 0 and books.period > 0
        crew.since, crew.worked = now, worked


@apart
def _time_and_worth(books: Books, calendar: Floats, worths: Floats, start: int, end: int) -> tuple[float, float]:
    """The ticks of a calendar between two ticks, and their present value at 1 each."""
    if not len(calendar):
        return float(end - start), annuity(books, start, end)
    time = float(worked_by(calendar, end) - worked_by(calendar, start))
    if not books.discount:
        return time, time
    return time, worth_by(calendar, worths, books.discount, end) - worth_by(calendar, worths, books.discount, start)


@apart
def accrue_pay(books: Books, way: Way, now: int) -> None:
    """A `rate` is paid while members travel or work, which is while their job's way is open."""
    if way.paid and way.jobs:
        time, worth = _time_and_worth(books, way.hours.open, way.worths, way.since, now)
        for need in way.needs:
            members, crew = way.jobs * need.members, need.crew
            add(books, crew.column + accounts.PAID_TIME, members * time)
            add(books, crew.column + accounts.RATE, members * crew.rate * time)
            add(books, crew.column + accounts.PRESENT_RATE, members * crew.rate * worth)
    way.since = now


@apart
def accrue_hire(books: Books, crew: Crew, hire: Hire, now: int) -> None:
    if hire.there:
        column, start = crew.column, hire.since
        open_time = float(crew.size) * (ticks_by(crew.calendar, now) - ticks_by(crew.calendar, start))
        hire.open += open_time
        add(books, column + accounts.OPEN_TIME, open_time)
        add(books, column + accounts.HIRED_TIME, float(now - start))
        add(books, column + accounts.SALARY, hire.salary * (now - start))
        add(books, column + accounts.PRESENT_SALARY, hire.salary * annuity(books, start, now))
        time, worth = _time_and_worth(books, hire.shifts, hire.worths, start, now)
        add(books, column + accounts.WAGE_TIME, crew.size * time)
        add(books, column + accounts.WAGES, hire.wage * time)
        add(books, column + accounts.PRESENT_WAGES, hire.wage * worth)
    hire.since = now


@shared
def accrue_type(books: Books, kind: AssetType, now: int) -> None:
    elapsed, missing = now - kind.since, kind.required - kind.up
    if not elapsed:
        return
    add(books, kind.column + accounts.ASSET_TIME, float(kind.in_fleet) * elapsed)
    add(books, kind.column + accounts.OVERDUE_TIME, float(kind.overdue) * elapsed)
    add(books, kind.column + accounts.AT_STAKE, kind.in_fleet * charge(books, kind.at_stake, kind.since, now)[0])
    if kind.ownership_rate:
        rate = kind.in_fleet * kind.ownership_rate
        add(books, kind.column + accounts.OWNERSHIP, rate * elapsed)
        add(books, kind.column + accounts.PRESENT_OWNERSHIP, rate * annuity(books, kind.since, now))
    short = missing > 0 and books.period > 0
    if short:
        cost, present = charge(books, kind.shortfall, kind.since, now)
        kind.present_shortfall += missing * present
        add(books, kind.column + accounts.SHORT_TIME, float(elapsed))
        add(books, kind.column + accounts.SHORTFALL_COST, missing * cost)
        add(books, kind.column + accounts.PRESENT_COST, missing * present)
        if not kind.short:
            tally(books, kind.shortfall_tally)
    else:
        reset(books, kind.shortfall, now)
    kind.short = short
    kind.since = now


@shared
def move_shelf(books: Books, shelf: Shelf, now: int, change: int) -> None:
    held = float(shelf.level) * (now - shelf.since)
    present = shelf.level * shelf.holding_rate * annuity(books, shelf.since, now)
    add(books, shelf.column + accounts.SHELF_TIME, held)
    add(books, shelf.column + accounts.HOLDING_COST, held * shelf.holding_rate)
    add(books, shelf.column + accounts.PRESENT_HOLDING, present)
    add(books, shelf.column + accounts.ORDER_TIME, float(shelf.on_order) * (now - shelf.since))
    add(books, shelf.column + accounts.SHOP_QUEUE_TIME, float(shelf.awaiting_shop) * (now - shelf.since))
    add(books, shelf.column + accounts.SHOP_TIME, float(shelf.in_shop) * (now - shelf.since))
    shelf.since = now
    shelf.level += change


@shared
def accrue_downtime(books: Books, asset: Asset, now: int) -> None:
    """Downtime is put down to the job, among those that keep the asset down, that has got furthest."""
    stage, cause = IDLE, books.jobs[asset.first_job]
    for number in range(asset.first_job, asset.first_job + asset.job_count):
        job = books.jobs[number]
        if job.down_stage > stage:
            stage, cause = job.down_stage, job
    kind, task, elapsed, closed = asset.type, cause.task, now - asset.since, 0
    if stage == WANTS_SPARE and task.shelf:
        add(books, task.shelf.column + accounts.SPARE_DOWN_TIME, float(elapsed))
    elif stage == QUEUED and task.line and task.line.needs_hire and _awaits_hire(task.line):
        closed = elapsed
        add(books, kind.column + accounts.AWAITING_HIRE, float(elapsed))
    elif stage != IDLE and task.line:
        hours = task.line.hours if stage == QUEUED else cause.way.hours
        if len(hours.open):
            closed = _put_down_to_hours(books, kind, hours, asset.since, now)
    add(books, kind.column + accounts.DOWN_BY_STAGE + stage, float(elapsed - closed))
    if stage <= QUEUED:
        blame_wait(books, cause if stage else _waiting_job(books, asset), now, accounts.HELD_DOWN, float(elapsed))
    cost, present = charge(books, asset.downtime, asset.since, now)
    if books.period:
        asset.spell += elapsed
        asset.cost += cost
        asset.present += present
        add(books, kind.column + accounts.DOWNTIME_COST, cost)
        add(books, kind.column + accounts.PRESENT_COST, present)
    asset.since = now


@shared
def _waiting_job(books: Books, asset: Asset) -> Job:
    """One that might have found a hidden failure by now; any, if none waits."""
    for number in range(asset.first_job, asset.first_job + asset.job_count):
        if books.jobs[number].stage in (WANTS_SPARE, QUEUED):
            return books.jobs[number]
    return books.jobs[asset.first_job]


@apart
def blame_wait(books: Books, job: Job, now: int, account: int, amount: float) -> None:
    """If a job waits, put something down to its spare; or to its crews, as far as its line has waited for each."""
    place, line = job.asset.type.wait_place + account, job.task.line
    if job.stage == WANTS_SPARE and job.task.shelf:
        add(books, job.task.shelf.wait_column + place, amount)
    elif job.stage == QUEUED and line and line.only_crew:
        add(books, line.only_crew.wait_column + place, amount)
    elif job.stage == QUEUED and line:
        whole, lately = 0.0, now - line.workshop.since
        for blame in line.blames:
            whole += blame.so_far + blame.queue * lately
        for blame in line.blames:
            share = (blame.so_far + blame.queue * lately) / whole if whole else 1 / len(line.blames)
            add(books, blame.need.crew.wait_column + place, share * amount)


@apart
def _awaits_hire(line: Line) -> bool:
    """Whether each of its ways lacks a hired crew."""
    for way in line.ways:
        lacking = False
        for need in way.needs:
            if need.crew.hire and not need.crew.hire.there:
                lacking = True
        if not lacking:
            return False
    return True


@apart
def _put_down_to_hours(books: Books, kind: AssetType, hours: Hours, start: int, end: int) -> int:
    """Returns the ticks for which it was closed. Those off shift count as such, whatever the weather."""
    closed = off_shift = end - start - (worked_by(hours.open, end) - worked_by(hours.open, start))
    if hours.limited and closed:
        off_shift = end - start - (ticks_by(hours.on_shift, end) - ticks_by(hours.on_shift, start))
        add(books, kind.column + accounts.WEATHER, float(closed - off_shift))
    add(books, kind.column + accounts.OFF_SHIFT, float(off_shift))
    return closed


@apart
def accrue_all_downtime(books: Books, now: int) -> None:
    for asset in books.assets:
        if asset.down:
            accrue_downtime(books, asset, now)


@apart
def close_period(books: Books) -> None:
    now = books.edge
    accrue_all_downtime(books, now)
    for kind in books.types:
        accrue_type(books, kind, now)
    for crew in books.crews:
        accrue_crew(books, crew, now)
        if crew.hire:
            accrue_hire(books, crew, crew.hire, now)
    for way in books.ways:
        accrue_pay(books, way, now)
    for shelf in books.shelves:
        move_shelf(books, shelf, now, 0)
    books.period += 1
    books.row += books.width
    books.edge = books.edges[books.period]

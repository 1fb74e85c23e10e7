"""Jit code for the figures that grow with time. Each is brought up to date just before what it rests on changes."""

from ..jit import Floats, apart, shared
from ..rules.events import Row
from ..rules.records import IDLE, QUEUED, WANTS_SPARE
from ..scenario.calendar import worked_by, worth_by
from . import accounts
from .books import Asset, AssetType, Books, Crew, Shelf, Way
from .prices import annuity, charge, present_value, reset


@shared
def add(books: Books, column: int, amount: float) -> None:
    books.sums[books.row + column] += amount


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
def on_shift(calendar: Floats, tick: int) -> int:
    return worked_by(calendar, tick) if len(calendar) else tick


@shared
def accrue_crew(books: Books, crew: Crew, now: int) -> None:
    if now > crew.since:
        worked = on_shift(crew.calendar, now)
        add(books, crew.column + accounts.BUSY_TIME, float(crew.busy) * (worked - crew.worked))
        add(books, crew.column + accounts.QUEUE_TIME, crew.queue * (now - crew.since))
        if worked > crew.worked:
            if crew.queue and not crew.queued:
                tally(books, crew.queue_tally)
            crew.queued = crew.queue > 0 and books.period > 0
        crew.since, crew.worked = now, worked


@apart
def accrue_pay(books: Books, way: Way, now: int) -> None:
    """A `rate` is paid while members travel or work, which is while their job's way is open."""
    if way.paid and way.jobs:
        time = float(on_shift(way.calendar, now) - on_shift(way.calendar, way.since))
        worth = time
        if books.discount and len(way.calendar):
            worth = worth_by(way.calendar, way.worths, books.discount, now)
            worth -= worth_by(way.calendar, way.worths, books.discount, way.since)
        elif books.discount:
            worth = annuity(books, way.since, now)
        for need in way.needs:
            members, crew = way.jobs * need.members, need.crew
            add(books, crew.column + accounts.PAID_TIME, members * time)
            add(books, crew.column + accounts.RATE, members * crew.rate * time)
            add(books, crew.column + accounts.PRESENT_RATE, members * crew.rate * worth)
    way.since = now


@shared
def accrue_type(books: Books, kind: AssetType, now: int) -> None:
    elapsed, missing = now - kind.since, kind.required - kind.up
    if not elapsed:
        return
    add(books, kind.column + accounts.ASSET_TIME, float(kind.in_fleet) * elapsed)
    add(books, kind.column + accounts.OVERDUE_TIME, float(kind.overdue) * elapsed)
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
    kind, task, elapsed, off_shift = asset.type, cause.task, now - asset.since, 0
    if stage == WANTS_SPARE and task.shelf:
        add(books, task.shelf.column + accounts.SPARE_DOWN_TIME, float(elapsed))
    elif stage != IDLE and task.line:
        calendar = task.line.calendar if stage == QUEUED else cause.way.calendar
        if len(calendar):
            off_shift = elapsed - (worked_by(calendar, now) - worked_by(calendar, asset.since))
            add(books, kind.column + accounts.OFF_SHIFT, float(off_shift))
    add(books, kind.column + accounts.DOWN_BY_STAGE + stage, float(elapsed - off_shift))
    cost, present = charge(books, asset.downtime, asset.since, now)
    if books.period:
        asset.spell += elapsed
        asset.cost += cost
        asset.present += present
        add(books, kind.column + accounts.DOWNTIME_COST, cost)
        add(books, kind.column + accounts.PRESENT_COST, present)
    asset.since = now


@apart
def close_period(books: Books) -> None:
    now = books.edge
    for asset in books.assets:
        if asset.down:
            accrue_downtime(books, asset, now)
    for kind in books.types:
        accrue_type(books, kind, now)
    for crew in books.crews:
        accrue_crew(books, crew, now)
    for way in books.ways:
        accrue_pay(books, way, now)
    for shelf in books.shelves:
        move_shelf(books, shelf, now, 0)
    books.period += 1
    books.row += books.width
    books.edge = books.edges[books.period]

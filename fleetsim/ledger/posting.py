"""Jit code that sums event rows into the books."""

from ..jit import kernel, shared
from ..policy import CORRECTIVE, NO_TASK
from ..rules import events
from ..rules.events import Row, Rows
from ..rules.records import IDLE, QUEUED, TRAVELLING, WANTS_SPARE, WORKING
from . import accounts
from .accruals import accrue_downtime, accrue_type, add, blame_wait, book, close_period, move_shelf, tally
from .books import Books, Job, Shelf
from .hires import post_hire
from .parts import post_rebuild, post_supply
from .prices import reset
from .waiting import count_crews_backlog, count_crews_wait, move_crews


@kernel
def post(books: Books, rows: Rows) -> None:
    """Sum rows, in time order. Waits, downtime and present costs are written back into them."""
    for row in rows:
        while row.tick > books.edge or (row.tick == books.edge and (row.event >= events.SPARE or row.tick == 0)):
            close_period(books)
        if row.event in (events.DELIVERED, events.ORDERED, events.SCRAPPED):
            post_supply(books, row, books.shelves[row.who])
        elif row.event == events.REQUIRED:
            accrue_type(books, books.types[row.who], row.tick)
            books.types[row.who].required = int(row.value)
        elif row.event in (events.HIRED, events.ARRIVED, events.DEPARTED):
            post_hire(books, row, books.crews[row.who])
        elif row.task == events.REBUILD:
            post_rebuild(books, row, books.rebuilds[row.who - len(books.jobs)])
        else:
            job = books.jobs[row.who]
            if job.asset.down and row.tick > job.asset.since:
                accrue_downtime(books, job.asset, row.tick)
            if row.task == NO_TASK:
                _post_state(books, row, job)
            else:
                _post_job(books, row, job)


@shared
def _post_state(books: Books, row: Row, job: Job) -> None:
    asset, kind = job.asset, job.asset.type
    if row.event == events.FAILURE:
        add(books, kind.column + accounts.FAILURES, 1.0)
        _charge(books, row, job, accounts.FAILURE_COST)
        tally(books, job.kind.failure_tally)
        asset.failed_at = row.tick
    elif row.event in (events.DOWN, events.UP, events.LEFT):
        if row.event == events.DOWN and row.tick == asset.failed_at:
            tally(books, kind.breakdown_tally)
        if kind.has_demand or row.event == events.LEFT:
            accrue_type(books, kind, row.tick)
        if asset.down:
            row.value = asset.spell / books.ticks
            row.cost = asset.cost
            row.present = asset.present
        kind.up += int(row.event == events.UP) - int(not asset.down)
        kind.in_fleet -= int(row.event == events.LEFT)
        asset.down = row.event == events.DOWN
        asset.since = row.tick
        asset.spell = asset.cost = asset.present = 0.0
        reset(books, asset.downtime, row.tick)


@shared
def _post_job(books: Books, row: Row, job: Job) -> None:
    task, way, now = job.kind.tasks[row.task], books.ways[row.way], row.tick
    waiting = staffed = 0
    if row.event == events.DUE:
        job.task, job.way, job.due = task, way, now
        job.stage = WANTS_SPARE if task.shelf else QUEUED
        _move_overdue(books, job, now, 1)
        waiting = 0 if task.shelf else 1
    elif row.event == events.TAKEN:
        job.stage, job.way = TRAVELLING, way
        row.value = (now - job.due) / books.ticks
        _count_wait(books, job, now)
        waiting, staffed = -1, 1
    elif row.event == events.START:
        _post_start(books, row, job)
    elif row.event == events.END:
        job.stage = IDLE
        staffed = -1
    elif row.event == events.SPARE and task.shelf:
        job.stage = QUEUED
        row.value = (now - job.due) / books.ticks
        move_shelf(books, task.shelf, now, -1)
        _count_claim(books, task.shelf, now == job.due)
        waiting = 1
    elif row.event == events.DROPPED:
        waiting, staffed = -int(job.stage == QUEUED), -int(job.stage > QUEUED)
        _post_drop(books, job, now)
    elif row.event == events.OCCASION:
        _charge(books, row, job, accounts.OCCASION_COST)
    elif row.event == events.FALSE_ALARM:
        _charge(books, row, job, accounts.FALSE_ALARM_COST)
        tally(books, job.kind.false_alarm_tally)
    elif row.event == events.VOID:
        job.stage = IDLE
    elif row.event == events.RELEASED:
        staffed = -1
    if row.event == events.PAUSED:
        job.down_stage = TRAVELLING if task.code == CORRECTIVE or (task.stops and not task.runs_in_pauses) else IDLE
    elif row.event != events.RELEASED:
        job.down_stage = job.stage if task.code == CORRECTIVE or (job.stage == WORKING and task.stops) else IDLE
    if (waiting or staffed) and task.line:
        move_crews(books, task.line, way, now, waiting, staffed)


@shared
def _post_start(books: Books, row: Row, job: Job) -> None:
    """The task that starts is corrective, in place of the one that fell due, if that found a hidden failure."""
    task = job.kind.tasks[row.task]
    if task.shelf:
        add(books, task.shelf.column + accounts.USED, 1.0)
    elif job.task.shelf:
        move_shelf(books, job.task.shelf, row.tick, 1)
    _move_overdue(books, job, row.tick, -1)
    job.stage, job.task = WORKING, task
    add(books, job.asset.type.column + accounts.JOBS + task.code, 1.0)
    _charge(books, row, job, accounts.JOB_COST + task.code)
    tally(books, task.tally)


@shared
def _post_drop(books: Books, job: Job, now: int) -> None:
    if job.stage != WORKING:
        _move_overdue(books, job, now, -1)
        add(books, job.asset.type.column + accounts.DROPPED, 1.0)
        if now == job.asset.failed_at and now > job.due and job.task.code < CORRECTIVE:
            blame_wait(books, job, now, accounts.FAILED_WAITING, 1.0)
        if job.stage != WANTS_SPARE and job.task.shelf:
            move_shelf(books, job.task.shelf, now, 1)
    job.stage = IDLE


@shared
def _charge(books: Books, row: Row, job: Job, account: int) -> None:
    book(books, row, job.asset.type.column + account, job.asset.type.column + accounts.PRESENT_COST)


@shared
def _move_overdue(books: Books, job: Job, now: int, change: int) -> None:
    if job.task.code != CORRECTIVE:
        accrue_type(books, job.asset.type, now)
        job.asset.type.overdue += change


@shared
def _count_wait(books: Books, job: Job, now: int) -> None:
    add(books, job.asset.type.column + accounts.WAITED, float(now - job.due))
    add(books, job.asset.type.column + accounts.STAFFED, 1.0)
    count_crews_wait(books, job.way, now - job.due)


@shared
def _count_claim(books: Books, shelf: Shelf, filled_at_once: bool) -> None:
    add(books, shelf.column + accounts.CLAIMS, 1.0)
    if filled_at_once:
        add(books, shelf.column + accounts.FILLED, 1.0)
    else:
        tally(books, shelf.stockout_tally)


@kernel
def close(books: Books, periods: int) -> None:
    """Count what is still open up to the horizon (rule 10)."""
    while books.period <= periods:
        if books.period == periods:
            for job in books.jobs:
                if job.stage in (WANTS_SPARE, QUEUED):
                    _count_backlog(books, job)
            for rebuild in books.rebuilds:
                if rebuild.stage == QUEUED:
                    count_crews_wait(books, rebuild.way, books.edge - rebuild.due)
                    count_crews_backlog(books, rebuild.way)
        close_period(books)


@shared
def _count_backlog(books: Books, job: Job) -> None:
    add(books, job.asset.type.column + accounts.BACKLOG, 1.0)
    if job.stage == WANTS_SPARE and job.task.shelf:
        _count_claim(books, job.task.shelf, False)
    if job.task.line:
        _count_wait(books, job, books.edge)
    if job.stage == QUEUED:
        count_crews_backlog(books, job.way)

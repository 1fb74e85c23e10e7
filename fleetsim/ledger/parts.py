"""Jit code that follows parts on order and in the shop."""

from ..jit import apart
from ..rules import events
from ..rules.events import Row
from ..rules.records import IDLE, QUEUED, WORKING
from . import accounts
from .accruals import add, book, move_shelf, tally
from .books import Books, Rebuild, Shelf
from .waiting import count_crews_wait, move_crews


@apart
def post_supply(books: Books, row: Row, shelf: Shelf) -> None:
    quantity = int(row.value)
    move_shelf(books, shelf, row.tick, quantity if row.event == events.DELIVERED else 0)
    if row.event == events.DELIVERED:
        shelf.on_order -= quantity
    elif row.event == events.ORDERED:
        shelf.on_order += quantity
        add(books, shelf.column + accounts.ORDERED, row.value)
    else:
        add(books, shelf.column + accounts.SCRAPPED, 1.0)
        tally(books, shelf.scrap_tally)
        book(books, row, shelf.column + accounts.SCRAP_COST, shelf.column + accounts.PRESENT_SHOP_COST)


@apart
def post_rebuild(books: Books, row: Row, job: Rebuild) -> None:
    shelf, now = job.shelf, row.tick
    waiting = staffed = 0
    job.way = books.ways[row.way]
    move_shelf(books, shelf, now, int(row.event == events.END))
    if row.event == events.DUE:
        job.stage, job.due = QUEUED, now
        shelf.awaiting_shop += 1
        waiting = 1
    elif row.event == events.TAKEN:
        job.stage = WORKING
        row.value = (now - job.due) / books.ticks
        count_crews_wait(books, job.way, now - job.due)
        waiting, staffed = -1, 1
    elif row.event == events.START:
        job.stage = WORKING
        shelf.awaiting_shop -= 1
        shelf.in_shop += 1
        add(books, shelf.column + accounts.REBUILT, 1.0)
        book(books, row, shelf.column + accounts.REBUILD_COST, shelf.column + accounts.PRESENT_SHOP_COST)
    elif row.event == events.END:
        job.stage = IDLE
        shelf.in_shop -= 1
        staffed = -1
    if (waiting or staffed) and job.line:
        move_crews(books, job.line, job.way, now, waiting, staffed)

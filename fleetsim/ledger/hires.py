"""Jit code that follows hired crews."""

from ..jit import apart
from ..rules import events
from ..rules.events import Row
from . import accounts
from .accruals import accrue_all_downtime, accrue_crew, accrue_hire, add, book
from .books import Books, Crew


@apart
def post_hire(books: Books, row: Row, crew: Crew) -> None:
    """As it departs, the share of its open time that was used is written into the row."""
    hire = crew.hire
    if row.event == events.HIRED:
        add(books, crew.column + accounts.HIRES, 1.0)
        book(books, row, crew.column + accounts.FEES, crew.column + accounts.PRESENT_FEES)
    elif hire:
        accrue_all_downtime(books, row.tick)
        accrue_crew(books, crew, row.tick)
        accrue_hire(books, crew, hire, row.tick)
        hire.there = row.event == events.ARRIVED
        if not hire.there:
            row.value = (crew.busy_so_far - hire.busy_before) / hire.open if hire.open else 0.0
        hire.open, hire.busy_before = 0.0, crew.busy_so_far

"""The totals of one replication, by period. They are summed as the run goes, so memory does not grow with it."""

from collections.abc import Callable, Iterator
from typing import cast

import numpy as np

from ..jit import Floats
from ..native import Memory, direct
from ..policy import NO_TASK
from ..rules import events
from ..rules.layout import Layout
from ..rules.records import QUEUED, WANTS_SPARE
from ..rules.staffing import NOBODY
from ..scenario.model import Alternative
from . import accounts, posting
from .books import Job, Rebuild
from .opening import Opening

_Row = tuple[int, int, int, int, float, float, float]
"""One of `events.Rows`, without its tick."""
_OWNED = accounts.ASSET_TIME, accounts.OWNERSHIP, accounts.PRESENT_OWNERSHIP
_HELD = accounts.SHELF_TIME, accounts.HOLDING_COST, accounts.PRESENT_HOLDING


class Ledger:
    """Takes an engine's rows, sums them, and passes them on to `keep` if the log is wanted."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.accounts = accounts.accounts_of(layout.alternative)
        self.keep: Callable[[events.Rows], None] | None = None
        self._opening, self._world = Opening(layout), layout.alternative
        self._memory = Memory(self._opening.books())
        self._books = self._memory.root
        self._sums = self._books.sums.reshape(-1, len(self.accounts))
        self._tallies = self._books.tallies
        times = [measure.startswith("down.") or measure.endswith("_time") for _, _, measure in self.accounts]
        self._scale = np.where(times, 1 / layout.ticks, 1.0)

    def open(self, keep: Callable[[events.Rows], None] | None = None, drawn: Alternative | None = None) -> None:
        """`drawn` is a world whose prices are to stand in place of the layout's own."""
        self._memory.restore()
        self.keep, self._world = keep, drawn or self.layout.alternative
        if drawn:
            self._opening.reprice(self._books, drawn, self._memory.write)

    def post(self, rows: events.Rows) -> None:
        direct(posting.post)(self._books, rows)
        if self.keep:
            self.keep(rows)

    def close(self) -> Floats:
        """The sums: a row for each period after the warm-up, a column for each account."""
        direct(posting.close)(self._books, len(self.layout.edges) - 1)
        sums = self._sums[1:] * self._scale
        if self.keep:
            rows = [(self.layout.horizon, *row) for row in self._closing_rows(sums.sum(axis=0))]
            self.keep(np.array(rows, events.ROW))
        return sums

    def tallies(self) -> Floats:
        """After `close`, the counts of `tallies_of`."""
        return self._tallies.copy()

    def _closing_rows(self, totals: Floats) -> Iterator[_Row]:
        """What is open at the horizon, and the costs that belong to no one event."""
        books, layout = self._books, self.layout

        def row(who: int, event: int, column: int, *places: int) -> _Row:
            time, cost, present = totals[column:][list(places)]
            return who, event, NO_TASK, NOBODY, time, cost, present

        for asset in books.assets:
            if asset.down:
                time = asset.spell / layout.ticks
                yield asset.first_job, events.STILL_DOWN, NO_TASK, NOBODY, time, asset.cost, asset.present
        ways: list[object] = list(books.ways)
        jobs: list[Job | Rebuild] = [*books.jobs, *books.rebuilds]
        for number, job in enumerate(jobs):
            if job.stage in (WANTS_SPARE, QUEUED):
                waited = (layout.horizon - job.due) / layout.ticks
                task = cast(Job, job).task.code if number < len(layout.job_asset) else events.REBUILD
                yield number, events.STILL_WAITING, task, ways.index(job.way), waited, 0, 0
        for number, kind in enumerate(books.types):
            if kind.has_demand:
                time, cost = totals[kind.column :][[accounts.SHORT_TIME, accounts.SHORTFALL_COST]]
                yield number, events.SHORTFALL, NO_TASK, NOBODY, time, cost, kind.present_shortfall
            if kind.ownership_rate:
                yield row(number, events.OWNERSHIP, kind.column, *_OWNED)
        for number, (crew, given) in enumerate(zip(books.crews, self._world.crews.values(), strict=True)):
            yield row(number, events.WAGES, crew.column, accounts.WAGE_TIME, accounts.WAGES, accounts.PRESENT_WAGES)
            if salary := given.salary:
                cost, present = totals[crew.column :][[accounts.SALARY, accounts.PRESENT_SALARY]]
                yield number, events.SALARY, NO_TASK, NOBODY, cost / salary, cost, present
            if crew.rate:
                yield row(number, events.RATE, crew.column, accounts.PAID_TIME, accounts.RATE, accounts.PRESENT_RATE)
        for number, shelf in enumerate(books.shelves):
            yield row(number, events.HOLDING, shelf.column, *_HELD)
        if self._world.settings.investment:
            own = totals[-len(accounts.MEASURES["fleet"]) :]
            cost, present = own[[accounts.INVESTMENT, accounts.PRESENT_INVESTMENT]]
            yield 0, events.INVESTMENT, NO_TASK, NOBODY, events.NO_VALUE, cost, present

"""The totals of one replication, by period. They are summed as the run goes, so memory does not grow with it."""

from collections.abc import Callable, Iterator

import numpy as np

from ..jit import Floats
from ..native import Memory, direct
from ..policy import NO_TASK
from ..rules import events
from ..rules.layout import Layout
from ..rules.records import QUEUED, WANTS_SPARE
from . import accounts, posting
from .opening import open_books


class Ledger:
    """Takes an engine's rows, sums them, and passes them on to `keep` if the log is wanted."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.accounts = accounts.accounts_of(layout.alternative)
        self.keep: Callable[[events.Rows], None] | None = None
        self._memory = Memory(open_books(layout))
        self._books = self._memory.root
        self._sums = self._books.sums.reshape(-1, len(self.accounts))
        self._tallies = self._books.tallies
        times = [measure.startswith("down.") or measure.endswith("_time") for _, _, measure in self.accounts]
        self._scale = np.where(times, 1 / layout.ticks, 1.0)

    def open(self, keep: Callable[[events.Rows], None] | None = None) -> None:
        self._memory.restore()
        self.keep = keep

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

    def _closing_rows(self, totals: Floats) -> Iterator[tuple[int, int, int, float, float, float]]:
        """What is open at the horizon, and the costs that belong to no one event."""
        books, layout = self._books, self.layout
        for asset in books.assets:
            if asset.down:
                cost = asset.spell * asset.type.downtime_rate
                yield asset.first_job, events.STILL_DOWN, NO_TASK, asset.spell / layout.ticks, cost, asset.present
        for number, job in enumerate(books.jobs):
            if job.stage in (WANTS_SPARE, QUEUED):
                yield number, events.STILL_WAITING, job.task.code, (layout.horizon - job.due) / layout.ticks, 0, 0
        for number, kind in enumerate(books.types):
            if kind.required:
                time, cost = totals[kind.column :][[accounts.SHORT_TIME, accounts.SHORTFALL_COST]]
                yield number, events.SHORTFALL, NO_TASK, time, cost, kind.present_shortfall
        for number, crew in enumerate(books.crews):
            time, cost, present = totals[crew.column :][[accounts.SHIFT_TIME, accounts.WAGES, accounts.PRESENT_WAGES]]
            yield number, events.WAGES, NO_TASK, time, cost, present
        for number, shelf in enumerate(books.shelves):
            held = [accounts.SHELF_TIME, accounts.HOLDING_COST, accounts.PRESENT_HOLDING]
            time, cost, present = totals[shelf.column :][held]
            yield number, events.HOLDING, NO_TASK, time, cost, present

"""The totals of one replication, by period. They are summed as the run goes, so memory does not grow with it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..jit import Floats
from ..policy import TASKS
from ..scenario.calendar import ALWAYS, worked_by
from ..scenario.model import Alternative
from . import accounts as col
from . import events as ev
from .arithmetic import QUEUED, WANTS_SPARE
from .layout import Layout
from .posting import close, post

Account = tuple[str, str, str]
"""(asset_type, crew or spare; its name; the measure)."""
Tally = tuple[str, str, str]
"""(the name of an asset type, a spare or a crew; that of a component, or ""; the event)."""


def accounts_of(fleet: Alternative) -> list[Account]:
    groups = (
        ("asset_type", fleet.assets, col.TYPE_MEASURES),
        ("crew", fleet.crews, col.CREW_MEASURES),
        ("spare", fleet.spares, col.SPARE_MEASURES),
    )
    return [(group, name, measure) for group, names, measures in groups for name in names for measure in measures]


def tallies_of(fleet: Alternative) -> list[Tally]:
    """What the ledger counts beside its accounts, so that a study can tell which events it has seldom seen."""
    parts = [(name, each.name) for name, kind in fleet.assets.items() for each in kind.components]
    return [
        *((*part, event) for part in parts for event in ("failure", "false_alarm", *TASKS)),
        *((name, "", event) for name in fleet.assets for event in ("breakdown", "shortfall")),
        *((name, "", "stockout") for name in fleet.spares),
        *((name, "", "queue") for name in fleet.crews),
    ]


def table_of(dtype: np.dtype[Any], length: int, /, **columns: Any) -> ev.Rows:
    """A structured array of zeros, with some columns filled."""
    table = np.zeros(length, dtype)
    for name, values in columns.items():
        if length:
            table[name] = values
    return table


class Snapshot:
    """Puts tables back as they were, in place, so that their addresses stay good."""

    def __init__(self, *tables: ev.Rows) -> None:
        self._pairs = [
            (view, view.copy()) for view in (each.reshape(-1).view(np.uint8) for each in tables if each.size)
        ]

    def restore(self) -> None:
        for view, saved in self._pairs:
            view[:] = saved


class Ledger:
    """Takes an engine's rows, sums them, and passes them on to `keep` if the log is wanted."""

    def __init__(self, layout: Layout) -> None:
        self.layout, self.accounts = layout, accounts_of(layout.alternative)
        self.keep: Callable[[ev.Rows], None] | None = None
        self._sums = np.zeros((len(layout.edges), len(self.accounts)))
        self._edges = np.array([*layout.edges, layout.horizon], dtype=np.int64)
        times = [measure.startswith("down.") or measure.endswith("_time") for _, _, measure in self.accounts]
        self._scale = np.where(times, 1 / layout.ticks, 1.0)
        numbers: dict[tuple[int, str], int] = {}
        self._parts = [
            numbers.setdefault((each.type_index, each.component.name), len(numbers)) for each in layout.kinds
        ]
        self._lay_tables(layout)
        self._book_wages(layout)
        tables = {name: getattr(self, f"_{name}") for name in ("units", "kinds", "assets", "types", "crews", "shelves")}
        self._books = table_of(
            col.BOOKS,
            1,
            **{name: table.ctypes.data for name, table in tables.items()},
            edges=self._edges.ctypes.data,
            row=self._sums.ctypes.data,
            unit_count=len(self._units),
            asset_count=len(self._assets),
            type_count=len(self._types),
            crew_count=len(self._crews),
            shelf_count=len(self._shelves),
            width=len(self.accounts),
            edge=layout.warmup,
            ticks=layout.ticks,
            discount=layout.discount,
        )
        self._blank = Snapshot(self._books, self._sums, *tables.values())

    def _columns(self, group: str) -> list[int]:
        starts = {
            account[1]: place for place, account in reversed(list(enumerate(self.accounts))) if account[0] == group
        }
        return sorted(starts.values())

    def _lay_tables(self, layout: Layout) -> None:
        kinds, types = layout.kinds, layout.types
        self._units = table_of(col.UNIT, len(layout.unit_kind), asset=layout.unit_asset, kind=layout.unit_kind)
        self._kinds = table_of(
            col.KIND,
            len(kinds),
            crew=[each.crews for each in kinds],
            spare=[each.spares for each in kinds],
            stops=[[task.stops for task in each.component.tasks] for each in kinds],
        )
        self._assets = table_of(
            col.ASSET,
            len(layout.assets),
            type=layout.asset_type,
            first=layout.first_unit,
            units=layout.asset_units,
            failed_at=-1,
        )
        self._types = table_of(
            col.TYPE,
            len(types),
            column=self._columns("asset_type"),
            required=[each.required for each in types],
            downtime_rate=[each.downtime_cost / layout.ticks for each in types],
            shortfall_rate=[each.shortfall_cost / layout.ticks for each in types],
            in_fleet=[each.count for each in types],
            up=[each.count for each in types],
        )
        self._crews = table_of(
            col.CREW,
            len(layout.crews),
            column=self._columns("crew"),
            calendar=[each.ctypes.data for each in layout.calendars],
            length=[0 if each is ALWAYS else len(each) for each in layout.calendars],
        )
        self._shelves = table_of(
            col.SHELF,
            len(layout.spares),
            column=self._columns("spare"),
            holding_rate=[each.holding_cost / layout.ticks for each in layout.spares],
            level=[each.stock for each in layout.spares],
        )

    def _book_wages(self, layout: Layout) -> None:
        """Shift time does not depend on what happens, so it is booked beforehand."""
        for crew, calendar, column in zip(layout.crews, layout.calendars, self._crews["column"], strict=True):
            hours = np.diff([worked_by(calendar, edge) for edge in layout.edges]).astype(float) * crew.size
            present = hours
            if layout.discount:
                shifts = calendar.reshape(3, -1)[:2]
                worth = [np.exp(-layout.discount * shifts.clip(0, edge)) for edge in layout.edges]
                present = np.diff([(each[0] - each[1]).sum() for each in worth]) / layout.discount * crew.size
            self._sums[1:, column + col.SHIFT_TIME] = hours
            self._sums[1:, column + col.WAGE_COST] = hours * crew.cost / layout.ticks
            self._sums[1:, column + col.PRESENT_WAGES] = present * crew.cost / layout.ticks

    def open(self, keep: Callable[[ev.Rows], None] | None = None) -> None:
        self._blank.restore()
        self.keep = keep

    def post(self, rows: ev.Rows) -> None:
        post(self._books, rows)
        if self.keep:
            self.keep(rows)

    def close(self) -> Floats:
        """The sums: a row for each period after the warm-up, a column for each account."""
        close(self._books, len(self.layout.edges) - 1)
        sums = self._sums[1:] * self._scale
        if self.keep:
            self.keep(self._closing_rows(sums.sum(axis=0)))
        return sums

    def tallies(self) -> Floats:
        """After `close`, the counts of `tallies_of`.

        A breakdown is a failure that brings its asset down. A queue is a spell of waiting while the crew is on shift.
        """
        kinds, types, shelves = self._kinds, self._types, self._shelves["column"]
        of_parts = np.zeros((max(self._parts) + 1, 2 + len(TASKS)))
        np.add.at(of_parts, self._parts, np.column_stack([kinds["failures"], kinds["false_alarms"], kinds["jobs"]]))
        of_types = np.column_stack([types["breakdowns"], types["shortfalls"]])
        stockouts = (self._sums[1:, shelves + col.CLAIMS] - self._sums[1:, shelves + col.FILLED]).sum(axis=0)
        return np.concatenate([of_parts.ravel(), of_types.ravel(), stockouts, self._crews["queues"]])

    def _closing_rows(self, totals: Floats) -> ev.Rows:
        """What is open at the horizon, and the costs that belong to no one event."""
        layout, rows = self.layout, []
        for asset in self._assets[self._assets["down"]]:
            cost = asset["spell"] * self._types["downtime_rate"][asset["type"]]
            rows.append((asset["first"], ev.STILL_DOWN, -1, asset["spell"] / layout.ticks, cost, asset["present"]))
        for index in np.flatnonzero(np.isin(self._units["stage"], (WANTS_SPARE, QUEUED))).tolist():
            unit = self._units[index]
            rows.append((index, ev.STILL_WAITING, unit["task"], (layout.horizon - unit["due"]) / layout.ticks, 0, 0))
        for index, kind in enumerate(self._types):
            if kind["required"]:
                time, cost = totals[kind["column"] + np.array([col.SHORT_TIME, col.SHORTFALL_COST])]
                rows.append((index, ev.SHORTFALL, -1, time, cost, kind["present_shortfall"]))
        for event, table in ((ev.WAGES, self._crews), (ev.HOLDING, self._shelves)):
            for index, column in enumerate(table["column"]):
                cost, present, time = totals[column : column + 3]
                rows.append((index, event, -1, time, cost, present))
        return np.array([(layout.horizon, *row) for row in rows], ev.ROW)

"""Maintenance records as a clean frame: asset, time, event, entry, count, and a grade or a reading."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from ..errors import InputError, nearest
from ..tables.dates import ORDERS, Order, dates, looks_like_dates, parse_date
from ..tables.numbers import Decimal, decimal_mark, numbers, tidy
from ..tables.table import ROW, Table, plain_name, read_table
from ..units import TICKS, parse_time

COLUMNS = ("asset", "time", "event", "entry", "start", "count", "grade", "reading")
EVENTS = ("failure", "replacement", "censored", "inspection", "ignore")
_DATE_ORDER = "--date-order {}"


@dataclass(frozen=True, kw_only=True)
class Options:
    columns: Mapping[str, str] = field(default_factory=dict)
    events: Mapping[str, str] = field(default_factory=dict)
    until: float | str | dt.date | None = None
    unit: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: Decimal | None = None
    date_order: Order | None = None


@dataclass(frozen=True)
class Records:
    table: Table
    frame: pl.DataFrame
    """`ROW`, `asset`, `time` from its start, `event`, `entry`, `count`, `until`; perhaps `grade`, `reading`."""
    has_assets: bool
    """Otherwise each row is an asset of its own."""
    unit: str | None

    def refuse(self, wrong: pl.DataFrame, problem: str, column: str | None = None) -> None:
        _refuse(self.table, [_fault(self.table, wrong, problem, column)])


def _fault(table: Table, wrong: pl.DataFrame, problem: str, column: str | None) -> str:
    if wrong.is_empty():
        return ""
    cells = table.cells.filter(pl.col(ROW).is_in(wrong[ROW].implode()))
    return f"{table.path}: {table.rows(cells, column)}: {problem}"


def _refuse(table: Table, faults: list[str]) -> None:
    if any(faults):
        raise InputError(*filter(None, faults))


def read_records(path: Path, options: Options) -> Records:
    table = _table(path, options)
    present = table.cells.columns
    frame = table.cells.select(ROW, pl.col("asset") if "asset" in present else pl.col(ROW).alias("asset"))
    frame = frame.with_columns(_events(table, options.events))
    dated = looks_like_dates(table, "time")
    calendar: list[str] = [name for name in ("time", "entry", "start") if dated and name in present]
    numeric = [name for name in COLUMNS[1:] if name in present and name not in (*calendar, "event")]
    mark = decimal_mark(table, numeric, options.decimal, "--decimal {}")
    unit = options.unit or ("day" if dated else None)
    frame = frame.with_columns(*(numbers(table, name, mark) for name in numeric))
    for name in calendar:
        found = dates(table, name, options.date_order, dt.date.today().year, _DATE_ORDER)
        frame = frame.with_columns(found.dt.epoch("ms") / TICKS[unit or "day"])
    _refuse(table, _cell_faults(table, frame, numeric, calendar))
    if not dated and "start" not in present and frame["time"].is_between(30_000, 55_000).all():
        cure = "if they are, format them as dates and save again"
        table.notes.append(f"the times were read as ages, though they could be a spreadsheet's dates; {cure}")
    if ignored := int((frame["event"] == "ignore").sum()):
        table.notes.append(f"{ignored:,} row(s) were ignored, as --event asked")
    frame = frame.with_columns(until=pl.lit(_until(options, dated, unit), pl.Float64))
    frame = _from_start(table, frame.filter(pl.col("event") != "ignore"), dated)
    if frame.is_empty():
        raise InputError(f"{path}: has no records to fit; check the file, --event and --until")
    count = pl.col("count").fill_null(1.0) if "count" in present else pl.lit(1.0)
    return Records(
        table, frame.with_columns(count.alias("count")).filter(pl.col("count") > 0), "asset" in present, unit
    )


def _table(path: Path, options: Options) -> Table:
    for name in options.columns:
        if name not in COLUMNS:
            raise InputError(f"--column {name}: is not a column that a fit reads; {nearest(name, COLUMNS)}")
    mapped = {plain_name(each) for each in options.columns.values()}
    names = {name: name for name in COLUMNS if name not in mapped} | dict(options.columns)
    table = read_table(path, set(filter(None, names.values())), options.sheet, options.encoding)
    needed = {"time": "time", **{name: each for name, each in options.columns.items() if each}}
    _refuse(
        table,
        [
            table.missing(each, f"say which to use with --column {name}=NAME")
            for name, each in needed.items()
            if each not in table.cells.columns
        ],
    )
    cells = table.cells.select(
        ROW, *(pl.col(each).alias(name) for name, each in names.items() if each in table.cells.columns)
    )
    return Table(path, cells, table.headings, table.delimiter, table.notes)


def _events(table: Table, codes: Mapping[str, str]) -> pl.Series:
    for code, event in codes.items():
        if event not in EVENTS:
            raise InputError(f"--event {code}={event}: is not an event; {nearest(event, EVENTS)}")
    watched = {"grade", "reading"} & set(table.cells.columns)
    if "event" not in table.cells.columns:
        if codes:
            raise InputError(table.missing("event", "say which holds the codes with --column event=NAME"))
        if not watched:
            table.notes.append("there is no event column, so every row was taken as a failure")
        return pl.repeat("inspection" if watched else "failure", len(table.cells), eager=True).alias("event")
    known = {each: each for each in EVENTS} | ({"": "inspection"} if watched else {})
    known |= {plain_name(code): event for code, event in codes.items()}
    text = table.cells["event"].fill_null("")
    meanings = {each: known.get(plain_name(each), known.get("*")) for each in text.unique()}
    if unknown := sorted(each for each, event in meanings.items() if event is None):
        cure = f"map each with --event CODE={'|'.join(EVENTS)}, or the rest with --event '*=ignore'"
        problem = f"unknown event code {', '.join(map(repr, unknown[:12]))}; {cure}"
        _refuse(table, [_fault(table, table.cells.filter(text.is_in(unknown)), problem, "event")])
    return text.replace_strict(meanings, return_dtype=pl.String)


def _cell_faults(table: Table, frame: pl.DataFrame, numeric: list[str], calendar: list[str]) -> list[str]:
    faults, used = [], frame["event"] != "ignore"

    def check(wrong: pl.Series, problem: str, column: str) -> None:
        faults.append(_fault(table, frame.filter(used & wrong.fill_null(False)), f"{column} {problem}", column))

    for name in (*calendar, *numeric):
        blank = (table.cells.select(tidy(name)) if frame[name].has_nulls() else frame)[name].is_null()
        kind = "date" if name in calendar else "number"
        check(~blank & frame[name].is_null(), f"cannot be read as a {kind}; mend the cell, or delete the row", name)
        if name == "time":
            check(blank, "is blank; fill it in, or delete the row", name)
        elif name in ("grade", "reading") and (skipped := int((blank & (frame["event"] == "inspection")).sum())):
            table.notes.append(f"{skipped:,} inspection(s) with no {name} were left out")
        if name in ("time", "entry") and not calendar:
            check(frame[name] < 0, "is negative; times count from the asset's start", name)
        if name in ("count", "grade"):
            least = int(name == "grade")
            check((frame[name] < least) | (frame[name] % 1 != 0), f"must be a whole number from {least} on", name)
    if "asset" in table.cells.columns:
        check(frame["asset"].is_null(), "is blank; fill it in, or delete the row", "asset")
    return faults


def _until(options: Options, dated: bool, unit: str | None) -> float | None:
    until = options.until
    if until is None or (not dated and isinstance(until, int | float)):
        return until
    if not dated:
        try:
            if not unit and any(each.isalpha() and each not in "eE" for each in str(until)):
                raise ValueError("say what the file's times are in with --unit")
            return parse_time(str(until), unit or "day")
        except ValueError as error:
            raise InputError(f"--until {until}: the file's times are numbers, so give a number; {error}") from None
    orders = [options.date_order] if options.date_order else ORDERS
    found = {parse_date(str(until), order, dt.date.today().year) for order in orders} - {None}
    if len(found) != 1 or (moment := found.pop()) is None:
        raise InputError(f"--until {until}: the file's times are dates, so give a plain date, such as 2024-12-31")
    return (moment - dt.datetime(1970, 1, 1)) / dt.timedelta(milliseconds=1) / TICKS[unit or "day"]


def _from_start(table: Table, frame: pl.DataFrame, dated: bool) -> pl.DataFrame:
    """Times count from each asset's start: its `start`, or for dates its `entry`, or else its first record."""
    given = "start" if "start" in frame.columns else "entry" if dated and "entry" in frame.columns else None
    origin = (
        pl.col(given).min().over("asset") if given else pl.col("time").min().over("asset") if dated else pl.lit(0.0)
    )
    entry = pl.col("entry").min().over("asset") if "entry" in frame.columns else pl.lit(None, pl.Float64)
    frame = frame.with_columns(
        time=pl.col("time") - origin, until=pl.col("until") - origin, entry=(entry - origin).fill_null(0).clip(0)
    )
    _refuse(
        table,
        [
            _fault(table, frame.filter(pl.col("time").is_null()), f"the asset has no {given}; fill it in", None),
            _fault(
                table,
                frame.filter(pl.col("time") < pl.col("entry")),
                "time is before the asset's start or entry; mend one",
                "time",
            ),
        ],
    )
    if dated and not given and (frame["event"] != "inspection").any():
        if "asset" not in table.cells.columns:
            raise InputError(f"{table.path}: dates need a start; add --column asset=NAME or --column start=NAME")
        table.notes.append(
            "each asset's first date was taken as its start, not as a failure; --column start=NAME gives another"
        )
        first = (pl.col("time") == 0) & (pl.col("event") == "failure")
        frame = frame.with_columns(event=pl.when(first).then(pl.lit("replacement")).otherwise("event"))
    return frame

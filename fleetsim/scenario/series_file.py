"""A series from a table, as it was published."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import astuple, replace
from typing import NamedTuple

import numpy as np
import polars as pl

from ..errors import InputError
from ..jit import Floats
from ..tables.columns import Wanted
from ..tables.missing import believed, longest
from ..tables.moments import joined, moments
from ..tables.numbers import decimal_mark, numbers, quantities
from ..tables.rows import selected, where_columns
from ..tables.summary import Summary, span_of, summary_of
from ..tables.table import LABEL, Table, read_table
from ..units import TICKS
from .history import EPOCH, placing_of
from .model import Settings
from .series import Series
from .sources import Sources
from .steps import Steps

_TIME, _VALUE, _TICK = "time", "column", "\0tick"
_DECIMAL = 'decimal = "{}"'
_REGULAR = 0.6
"""A series is regular if more than this share of its rows are about equally far apart."""


class _Record(NamedTuple):
    ticks: Floats
    """Rising. Dates count from `EPOCH`."""
    values: Floats
    dated: bool
    summary: Summary
    notes: list[str]


def read_series(name: str, keys: Series, sources: Sources, settings: Settings) -> tuple[Steps, list[str]]:
    """The series before its `curve` and `factor`, and notes on all that was assumed. Raises InputError."""
    keys = replace(keys, column=keys.column or name, curve=None, factor=1.0)
    known = repr(astuple(keys)), settings.time_unit
    if known not in sources.records:
        sources.records[known] = _record(keys, sources, settings.ticks)
    record: _Record = sources.records[known]
    first, ticks = int(record.ticks[0]), record.ticks - record.ticks[0]
    length = int(2 * ticks[-1] - ticks[-2]) if len(ticks) > 1 else 1
    spacing = int(ticks[1]) if len(ticks) > 1 else 0
    length, beginnings, use, doubts = placing_of(first, length, spacing, record.dated, settings)
    kept = slice(np.searchsorted(ticks, length))
    steps = Steps(name=name, ticks=ticks[kept], values=record.values[kept], length=length, beginnings=beginnings)
    notes = [*record.notes, *(f"{sources.folder / str(keys.file)}: {line}" for line in doubts if len(ticks) > 1)]
    return replace(steps, summary=record.summary, use=use), notes


def _record(keys: Series, sources: Sources, unit: int) -> _Record:
    table = _table(keys, sources, [keys.time] if isinstance(keys.time, str) else keys.time or ())
    if table.cells[_TIME].is_null().all() and not keys.time and any(table.headings):
        table = _table(keys, sources, [next(filter(None, table.headings))])
    found = moments(table, _TIME, keys.date_order)
    mark = decimal_mark(table, [_VALUE, _TIME] if found is None else [_VALUE], keys.decimal, _DECIMAL)
    dated = found is not None
    if found is not None:
        ticks = found
    else:
        times = quantities(table, _TIME, mark)
        ticks = (times.values * TICKS.get(times.unit or "", unit)).round()
        _doubt_time_column(table, keys)
    table.cells = table.cells.with_columns(pl.Series(_TICK, ticks, dtype=pl.Float64))
    _drop_untimed(table, numbers(table.cells[_VALUE], mark))
    _put_in_order(table, dated)
    _note_gaps(table, dated)
    values = believed(table, _VALUE, quantities(table, _VALUE, mark).values, table.cells[_TICK], keys.missing)
    ticks = table.cells[_TICK]
    shown = span_of(ticks.cast(pl.Int64).cast(pl.Datetime("ms"))) if dated else span_of(ticks / TICKS["hour"], "hour")
    ranges = {_TIME: shown, "value": span_of(values, None)}
    summary = summary_of(table, counts={"values": len(values)}, ranges=ranges)
    return _Record(ticks.to_numpy(), values.to_numpy(), dated, summary, table.notes)


def _table(keys: Series, sources: Sources, times: Sequence[str]) -> Table:
    file, where = str(keys.file), keys.where or {}
    parts = [_TIME, *(f"{_TIME}.{number}" for number in range(2, len(times) + 1))]
    named = dict(zip(parts, times, strict=False)) | {_VALUE: str(keys.column)} | where_columns(where)
    wanted = Wanted(named, {}, '{} = "{}"', first=_TIME)
    table = read_table(sources.folder / file, sources.read(file), wanted, keys.sheet, keys.encoding)
    if missing := [key for key in named if key not in table]:
        raise InputError(
            *(table.missing(named[key], f"name one in the key {key.partition('.')[0]}") for key in missing)
        )
    if table.choice.places[_TIME] == table.choice.places[_VALUE]:
        raise table.error(f"{table.name(_VALUE)} cannot be both the time and the value; give {table.option(_TIME)}")
    table.drop(~selected(table, where), "not chosen by where")
    if len(parts) > 1:
        table.cells = table.cells.with_columns(joined([table.cells[each] for each in parts]).alias(_TIME))
    return table


def _doubt_time_column(table: Table, keys: Series) -> None:
    """A first column of numbers may be that of rows or stations."""
    heading = table.heading(_TIME)
    if not (keys.time or heading.unit or heading.words.split()[:1] in (["t"], ["time"])):
        table.note(f"the first column, {table.name(_TIME)!r}, was taken as the time; {table.option(_TIME)} chooses")


def _drop_untimed(table: Table, values: pl.Series) -> None:
    """A row of units, a note or a total is left out. A value whose time cannot be read is not."""
    untimed = table.cells[_TICK].is_null()
    stray = untimed & (values.is_null() | table.cells[LABEL].is_not_null())
    if (untimed & ~stray).any():
        rows = table.rows_where(untimed & ~stray, _TIME)
        cure = f"write a number or such as 2024-01-31 18:00, or give {table.option(_TIME)}"
        raise table.error(f"{table.name(_TIME)} is no time in {rows}; {cure}")
    if stray.any():
        table.note(f"{table.rows_where(stray, _TIME)}: left out, with no time")
    table.drop(stray, "no time")
    if table.cells.is_empty():
        raise table.error("has no row with a time; a series needs at least one")


def _put_in_order(table: Table, dated: bool) -> None:
    repeats = ~table.cells[_TICK].is_first_distinct()
    if repeats.any():
        again = table.cells.filter(repeats)
        said = f"{table.name(_TIME)} repeats an earlier time in {table.rows(again, _TIME)}"
        differing = table.cells.n_unique([_TICK, _VALUE]) - table.cells[_TICK].n_unique()
        if len(again) > 3 and (3 * differing > len(repeats) or len(again) > 0.6 * len(repeats)):
            cure = 'name the column of times, or for two give time = ["DATE", "HOUR"]'
            raise table.error(f"{said}; {cure}; to choose one place, give where")
        table.note(f"{said}{_clock_change(again[_TICK], dated)}; the first was kept")
        table.drop(repeats, "a repeated time")
    ticks = table.cells[_TICK]
    if not (ticks.is_sorted() or ticks.is_sorted(descending=True)):
        back = table.cells.filter(ticks.diff() < 0)
        table.note(f"{table.name(_TIME)} goes back in {table.rows(back, _TIME)}; the rows were put in order")
    table.cells = table.cells.sort(_TICK)


def _note_gaps(table: Table, dated: bool) -> None:
    spans = table.cells[_TICK].diff()
    usual = float(np.median(spans[1:].to_numpy())) if len(spans) > 3 else 0.0
    regular = usual and ((spans - usual).abs() <= usual / 10).sum() > _REGULAR * (len(spans) - 1)
    gaps = (spans > 1.5 * usual).fill_null(False)
    if regular and gaps.any():
        why = _clock_change(table.cells[_TICK].filter(gaps & (spans <= usual + TICKS["hour"])), dated)
        table.note(
            f"{table.name(_TIME)} has a gap before {table.rows_where(gaps, _TIME)}{why}; "
            f"the last value holds through it, for up to {longest(spans)}"
        )


def _clock_change(ticks: pl.Series, dated: bool) -> str:
    """Clocks are changed early on a Sunday, in spring and autumn."""
    found = (EPOCH + dt.timedelta(milliseconds=each) for each in ticks.head(200)) if dated else ()
    changed = any(each.weekday() == 6 and each.hour <= 4 and each.month in (3, 4, 9, 10, 11) for each in found)
    return ", as at a clock change" if changed else ""

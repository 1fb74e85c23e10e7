"""Dates in a table's text. The column must show the order of day, month and year, or the user must."""

import datetime as dt
import re
from typing import NamedTuple

import polars as pl

from .date_text import ORDERS, Order, parse_date, parse_period
from .numbers import only_where, tidy
from .table import Table

_NO_DATE = r"^0000-00-00|^00[./]00[./]0000"
_DEFAULTS = [dt.datetime(*each) for each in ((1899, 12, 30), (1899, 12, 31), (1900, 1, 1), (1970, 1, 1))]


def looks_like_dates(cells: pl.Series) -> bool:
    """Not for what is as likely a plain number: a year alone, a spreadsheet's day number, or seconds since 1970."""
    sample = tidy(cells.drop_nulls().head(200)).drop_nulls()
    plain = r"[0-9]{1,7}([.,][0-9]*)?|[0-9]{9,11}([.,][0-9]*)?|.*[0-9] [0-9]{3}\b.*|[0-9.]+[eE]\+?0?[0-9]"
    spelled = [each for each in sample if not re.fullmatch(plain, each)]
    found = sum(
        bool(parse_period(each, 2000)) or any(parse_date(each, order, 2000) for order in ORDERS) for each in spelled
    )
    return 2 * found > len(sample)


class Dates(NamedTuple):
    values: pl.Series
    """Null where a cell is blank or no date. A year or a month alone stands for its middle."""
    reach: pl.Series
    """For such a cell, the milliseconds from there to either end; otherwise 0."""
    stand_ins: pl.Series
    """Whether the cell is the likes of 9999-12-31, which systems write for no date. Its value is null."""


def dates(table: Table, column: str, given: Order | None, this_year: int, option: str) -> Dates:
    """`option` is how the user settles the order of day and month, with {} for it."""
    text, name = tidy(table.cells[column]), table.name(column)
    values = _in_bulk(text)
    others = text.filter(values.is_null()).drop_nulls().unique(maintain_order=True).to_list()
    periods = {each: found for each in others if (found := parse_period(each, this_year))}
    days = [each for each in others if each not in periods]
    read = dict(zip(days, _in_one_order(table, column, text, days, given, this_year, option), strict=True))
    read |= {each: first + (last - first) / 2 for each, (first, last) in periods.items()}
    if read:
        values = values.fill_null(
            text.replace_strict([*read], pl.Series([*read.values()], dtype=pl.Datetime("ms")), default=None)
        )
    if short := [date.year for each, date in read.items() if date and not re.search("[0-9]{4}", each)]:
        table.note(f"{name}: two-digit years were read as {min(short)} to {max(short)}")
    if periods:
        count = int(text.is_in([*periods]).sum())
        table.note(f"{name}: {count:,} date(s) give a year or a month alone, and were taken as its middle")
    if (suspect := values.is_in(pl.Series(_DEFAULTS, dtype=pl.Datetime("ms")).implode())).any():
        table.note(f"{name}: {table.rows_where(suspect, column)}: was believed, but often stands for no date")
    halves = {each: (last - first) / dt.timedelta(milliseconds=2) for each, (first, last) in periods.items()}
    reach = (
        text.replace_strict(halves, default=0.0, return_dtype=pl.Float64) if halves else pl.zeros(len(text), eager=True)
    )
    stand_ins = (~values.dt.year().is_between(1000, 2098)).fill_null(text.str.contains(_NO_DATE)).fill_null(False)
    return Dates(only_where(~stand_ins, values).alias(column), reach.fill_null(0.0), stand_ins)


def _in_bulk(text: pl.Series) -> pl.Series:
    """The commonest spellings; null for any other."""
    forms = "%Y-%m-%d", "%Y-%m-%d %H:%M:%S%.f", "%Y-%m-%dT%H:%M:%S%.f"
    values = pl.select(pl.coalesce(text.str.to_datetime(each, time_unit="ms", strict=False) for each in forms))[:, 0]
    values = only_where(text.str.contains(r"^[0-9]{4}-").fill_null(False), values)
    zoned = text.str.to_datetime("%Y-%m-%d %H:%M:%S%.3f%:z", time_unit="ms", time_zone="UTC", strict=False)
    return values.fill_null(zoned.dt.replace_time_zone(None))


def _in_one_order(
    table: Table, column: str, text: pl.Series, spellings: list[str], given: Order | None, this_year: int, option: str
) -> list[dt.datetime | None]:
    readings = {
        order: [parse_date(each, order, this_year, bool(given)) for each in spellings]
        for order in ((given,) if given else ORDERS)
    }
    fewest = min(each.count(None) for each in readings.values())
    (order, chosen), *rivals = ((order, each) for order, each in readings.items() if each.count(None) == fewest)
    if unsure := [each for n, each in enumerate(spellings) if any(rival[n] != chosen[n] for _, rival in rivals)]:
        rows = table.rows_where(text.is_in(unsure), column)
        cure = " or ".join(option.format(each) for each in (order, *(name for name, _ in rivals)))
        raise table.error(f"{table.name(column)}: {rows}: nothing settles the order of day and month; give {cure}")
    return chosen

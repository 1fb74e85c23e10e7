"""Dates in a table's text. The column must show the order of day, month and year, or the user must."""

import datetime as dt
import re
from contextlib import suppress
from typing import Literal, NamedTuple

import polars as pl

from .numbers import only_where, tidy
from .table import Table

Order = Literal["dmy", "mdy", "ymd"]
ORDERS: tuple[Order, ...] = ("dmy", "mdy", "ymd")
_MONTHS = (
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
)
_PART = r"([0-9]{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?"
_DATE = re.compile(
    rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?{_PART}([-/., ]+){_PART}[-/., ]+{_PART}\.?"
    r"(?:[t, ]+([0-9]{1,2}):([0-9]{2})(?::([0-9]{2}(?:[.,][0-9]+)?))?"
    r" ?([ap]m)? ?(z|utc|gmt|[+-][0-9]{2}(?::?[0-9]{2})?)?)?"
)
_EXCEL_EPOCH = dt.datetime(1899, 12, 30)
_YEARS_AHEAD = 5
_YEAR = r"(1[6-9]|20)[0-9]{2}"
_MONTH = re.compile(
    r"([0-9]{4})[-/.]([0-9]{1,2}|[a-z]{3,9})|([0-9]{1,2}|[a-z]{3,9})[-/., ]+([0-9]{4})|([a-z]{3,9})[- ]([0-9]{2})"
)
_SECONDS = (6e8, 2.2e9)
"""Since 1970, from 1989 to 2039: where a count of seconds, or of their thousandths or less, is taken for a date."""
_NO_DATE = r"^0000-00-00|^00[./]00[./]0000"
_DEFAULTS = [dt.datetime(*each) for each in ((1899, 12, 30), (1899, 12, 31), (1900, 1, 1), (1970, 1, 1))]


def _orders(parts: tuple[str, ...], separator: str) -> tuple[Order, ...]:
    """The orders that a date's spelling leaves open."""
    if parts[0].isalpha():
        return ("mdy",)
    if len(parts[0]) == 4:
        return ("ymd",)
    if parts[1].isalpha() or separator.strip() == ".":
        return ("dmy",)
    return ("dmy", "mdy") if len(parts[2]) == 4 else ORDERS


def _year(text: str, this_year: int) -> int:
    latest = this_year + _YEARS_AHEAD
    return int(text) if len(text) == 4 else latest - (latest - int(text)) % 100


def _month(text: str) -> int:
    return next((number for number, name in enumerate(_MONTHS, 1) if name.startswith(text)), None) or int(text)


def _since_1970(text: str) -> dt.datetime | None:
    with suppress(ValueError):
        for seconds in (float(text) / 1000**power for power in range(4)):
            if _SECONDS[0] < seconds < _SECONDS[1]:
                return dt.datetime(1970, 1, 1) + dt.timedelta(seconds=seconds)
    return None


def parse_period(text: str, this_year: int) -> tuple[dt.datetime, dt.datetime] | None:
    """The beginning and the end of a year or a month that is given alone."""
    text = " ".join(text.lower().split()).removesuffix(".0")
    if re.fullmatch(_YEAR, text):
        return dt.datetime(int(text), 1, 1), dt.datetime(int(text) + 1, 1, 1)
    if match := _MONTH.fullmatch(text):
        with suppress(ValueError):
            year, month = _year(match[1] or match[4] or match[6], this_year), _month(match[2] or match[3] or match[5])
            return dt.datetime(year, month, 1), dt.datetime(year + month // 12, month % 12 + 1, 1)
    return None


def parse_date(text: str, order: Order, this_year: int, insist: bool = False) -> dt.datetime | None:
    """`order` applies where the spelling leaves it open, or with `insist` to any date of numbers alone."""
    text = " ".join(text.lower().split())
    if re.fullmatch(r"(19|20)[0-9]{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    if re.fullmatch(r"[1-7][0-9]{4}(\.[0-9]+)?", text):
        return _EXCEL_EPOCH + dt.timedelta(seconds=round(float(text) * 86400))
    if re.fullmatch(r"[0-9]{9,19}(\.[0-9]+)?|[0-9.]+e\+?[0-9]{1,2}", text):
        return _since_1970(text)
    if not (match := _DATE.fullmatch(text)):
        return None
    first, separator, second, third, hour, minute, seconds, half, zone = match.groups()
    parts = first, second, third
    open_orders = _orders(parts, separator)
    if order not in open_orders and not (insist and "".join(parts).isdigit() and len(first) < 4):
        if len(open_orders) > 1:
            return None
        order = open_orders[0]
    day, month, year = (parts[order.index(letter)] for letter in "dmy")
    try:
        if len(year) not in (2, 4) or (half and not 1 <= int(hour) <= 12):
            return None
        hours = int(hour or 0) % 12 + 12 * (half == "pm") if half else int(hour or 0)
        moment = dt.datetime(_year(year, this_year), _month(month), int(day), hours, int(minute or 0))
        moment += dt.timedelta(seconds=float((seconds or "0").replace(",", ".")))
        if zone and zone[0] in "+-":
            moment -= dt.timedelta(hours=int(zone[:3]), minutes=int(zone[0] + (zone[3:].lstrip(":") or "0")))
    except (ValueError, OverflowError):
        return None
    return moment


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
    # The commonest spellings are read in bulk.
    forms = "%Y-%m-%d", "%Y-%m-%d %H:%M:%S%.f", "%Y-%m-%dT%H:%M:%S%.f"
    values = pl.select(pl.coalesce(text.str.to_datetime(each, time_unit="ms", strict=False) for each in forms))[:, 0]
    values = only_where(text.str.contains(r"^[0-9]{4}-").fill_null(False), values)
    zoned = text.str.to_datetime("%Y-%m-%d %H:%M:%S%.3f%:z", time_unit="ms", time_zone="UTC", strict=False)
    values = values.fill_null(zoned.dt.replace_time_zone(None))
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

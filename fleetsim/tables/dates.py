"""Dates in a table's text. The column must show the order of day, month and year, or the user must."""

import datetime as dt
import re
from typing import Literal

import polars as pl

from ..errors import InputError
from .numbers import tidy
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
    r"(?:[t, ]+([0-9]{1,2}):([0-9]{2})(?::([0-9]{2}(?:[.,][0-9]+)?))? ?([ap]m)? ?(z|utc|[+-][0-9]{2}:?[0-9]{2})?)?"
)
_EXCEL_EPOCH = dt.datetime(1899, 12, 30)
_YEARS_AHEAD = 5


def _orders(parts: tuple[str, ...], separator: str) -> tuple[Order, ...]:
    """The orders that a date's spelling leaves open."""
    if parts[0].isalpha():
        return ("mdy",)
    if len(parts[0]) == 4:
        return ("ymd",)
    if parts[1].isalpha() or separator.strip() == ".":
        return ("dmy",)
    return ("dmy", "mdy") if len(parts[2]) == 4 else ORDERS


def parse_date(text: str, order: Order, this_year: int, insist: bool = False) -> dt.datetime | None:
    """`order` applies where the spelling leaves it open, or with `insist` to any date of numbers alone."""
    text = " ".join(text.lower().split())
    if re.fullmatch(r"(19|20)[0-9]{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    if re.fullmatch(r"[1-7][0-9]{4}(\.[0-9]+)?", text):
        return _EXCEL_EPOCH + dt.timedelta(seconds=round(float(text) * 86400))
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
    named = [number for number, name in enumerate(_MONTHS, 1) if name.startswith(month)]
    try:
        if len(year) not in (2, 4) or (half and not 1 <= int(hour) <= 12):
            return None
        whole = int(year) if len(year) == 4 else (latest := this_year + _YEARS_AHEAD) - (latest - int(year)) % 100
        hours = int(hour or 0) % 12 + 12 * (half == "pm") if half else int(hour or 0)
        moment = dt.datetime(whole, named[0] if named else int(month), int(day), hours, int(minute or 0))
        moment += dt.timedelta(seconds=float((seconds or "0").replace(",", ".")))
        if zone and zone[0] in "+-":
            moment -= dt.timedelta(hours=int(zone[:3]), minutes=int(zone[0] + zone[-2:]))
    except (ValueError, OverflowError):
        return None
    return moment


def looks_like_dates(table: Table, column: str) -> bool:
    sample = table.cells[column].drop_nulls().head(200)
    spelled = [each for each in sample if not re.fullmatch(r"[0-9]{1,7}([.,][0-9]*)?|.*[0-9] [0-9]{3}\b.*", each)]
    return 2 * sum(any(parse_date(each, order, 2000) for order in ORDERS) for each in spelled) > len(sample)


def dates(table: Table, column: str, given: Order | None, this_year: int, option: str) -> pl.Series:
    """Null where a cell is blank or no date. `option` is how the user settles the order, with {} for it."""
    text = table.cells.select(tidy(column))[column]
    # The commonest spellings are read in bulk.
    quick = pl.select(
        pl.coalesce(
            text.str.to_datetime(form, time_unit="ms", strict=False)
            for form in ("%Y-%m-%d", "%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%S")
        )
    ).to_series()
    quick = quick.zip_with(text.str.contains(r"^[0-9]{4}-").fill_null(False), quick.clear(len(quick)))
    others = text.filter(quick.is_null()).drop_nulls().unique(maintain_order=True).to_list()
    readings = {
        order: [parse_date(each, order, this_year, bool(given)) for each in others]
        for order in ((given,) if given else ORDERS)
    }
    fewest = min(each.count(None) for each in readings.values())
    (order, chosen), *rivals = ((order, each) for order, each in readings.items() if each.count(None) == fewest)
    unsure = [each for n, each in enumerate(others) if any(rival[n] != chosen[n] for _, rival in rivals)]
    if unsure:
        rows = table.rows(table.cells.filter(text.is_in(unsure)), column)
        cure = " or ".join(option.format(each) for each in (order, *(name for name, _ in rivals)))
        raise InputError(f"{table.path}: {column}: {rows}: nothing settles the order of day and month; give {cure}")
    short = [date.year for each, date in zip(others, chosen, strict=True) if date and not re.search("[0-9]{4}", each)]
    if short:
        table.notes.append(f"{table.path}: {column}: two-digit years were read as {min(short)} to {max(short)}")
    slow = text.replace_strict(others, pl.Series(chosen, dtype=pl.Datetime("ms")), default=None) if others else quick
    return quick.fill_null(slow).alias(column)

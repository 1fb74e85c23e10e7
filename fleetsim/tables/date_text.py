"""One date, or a year or a month alone, as people write it."""

import datetime as dt
import re
from contextlib import suppress
from typing import Literal

Order = Literal["dmy", "mdy", "ymd"]
ORDERS: tuple[Order, ...] = ("dmy", "mdy", "ymd")
_MONTHS = "january february march april may june july august september october november december"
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
    for number, name in enumerate(_MONTHS.split(), 1):
        if name.startswith(text):
            return number
    return int(text)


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
        hours = int(hour or 0)
        if half:
            hours = hours % 12 + (12 if half == "pm" else 0)
        moment = dt.datetime(_year(year, this_year), _month(month), int(day), hours, int(minute or 0))
        moment += dt.timedelta(seconds=float((seconds or "0").replace(",", ".")))
        if zone and zone[0] in "+-":
            moment -= dt.timedelta(hours=int(zone[:3]), minutes=int(zone[0] + (zone[3:].lstrip(":") or "0")))
    except (ValueError, OverflowError):
        return None
    return moment

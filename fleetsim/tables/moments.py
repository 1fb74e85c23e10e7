"""Long columns of dates with a time of day. Each day is read once, and the clock in bulk."""

import datetime as dt
from dataclasses import replace

import polars as pl

from ..units import DAY, TICKS
from .date_text import Order
from .dates import dates
from .numbers import numbers, tidy
from .table import Table

_DAY = r"(?:[a-z]{3,9}\.?,? )?(?:[0-9]{1,4}|[a-z]{3,9})[-/. ]+(?:[0-9]{1,2}|[a-z]{3,9})[-/., ]+[0-9]{1,4}|[0-9]{8}"
_CLOCK = (
    r"(?<hour>[0-9]{1,2})(?:[-:.h]?(?<minute>[0-5][0-9])(?:[-:.]?(?<second>[0-5][0-9](?:[.,][0-9]+)?))?)?h?"
    r" ?(?<half>[ap]m)? ?(?:z|utc|gmt)?(?:(?<sign>[+-])(?<hours>[0-9]{2}):?(?<minutes>[0-9]{2})?)?"
)
_MOMENT = rf"^(?<day>{_DAY})[-t_ ,:]+{_CLOCK}$"
_COMPACT = r"^((?:19|20)[0-9]{2}(?:0[1-9]|1[0-2])(?:0[1-9]|[12][0-9]|3[01]))((?:[01][0-9]|2[0-4])(?:[0-5][0-9]){0,2})?$"
_MONTH = r"^((?:19|20)[0-9]{2})(0[1-9]|1[0-2])$"
_SPELLED = r"^[0-9]{1,4}[-/. ]+[0-9a-z]{1,9}[-/., ]+[0-9]|^[0-9]{8}[-t_ :]|^[0-9]{4}[-/]|[a-z]{3}.*[0-9]"
_TAIL = r"(?<clock>:[0-9]{2})(?: +[-\u2013] +[0-9].*| \(?[a-z]{1,3}[sd]?t\)?| ?(?:utc|gmt)[+-][0-9])$"
"""What follows a time and is left out: the end of its range, or the name of its zone."""
_COUNTS = (
    ("seconds since 1970", 6e8, 2.2e9, 1000, 0),
    ("milliseconds since 1970", 6e11, 2.2e12, 1, 0),
    ("a spreadsheet's dates", 20_000, 60_000, DAY, 25_569),
)
"""What numbers between two bounds may be; the milliseconds in one; and the number that stands for 1970."""


def moments(table: Table, key: str, order: Order | None) -> pl.Series | None:
    """Milliseconds since 1970, and null where a cell is no date. None if the column holds plain numbers."""
    text = tidy(table.cells[key]).str.to_lowercase()
    if text.head(500).str.contains(_TAIL).any():
        text = text.str.replace(_TAIL, "${clock}")
    sample = text.drop_nulls().gather_every(len(text) // 500 + 1)
    if _mostly(sample.str.contains(_MONTH)):
        return _spelled(table, key, text.str.replace(_MONTH, "${1}-${2}"), order)
    if _mostly(sample.str.contains(_COMPACT)):
        return _spelled(table, key, text.str.replace(_COMPACT, "${1} ${2}").str.strip_chars(), order)
    if _mostly(sample.str.contains(_SPELLED)):
        return _spelled(table, key, text, order)
    heading, values = table.heading(key), numbers(text.str.replace(",", ".", literal=True), "point")
    if _mostly(values.is_between(1800, 2200)) and (heading.dated or heading.unit == "year"):
        return _spelled(table, key, text, order)
    for what, least, most, size, at_1970 in _COUNTS:
        if values.is_between(least, most).all() and _mostly(values.is_not_null()) and (size != DAY or not heading.unit):
            table.note(f"{table.name(key)} was read as {what}")
            return ((values - at_1970) * size / 1000).round() * 1000
    return None


def joined(columns: list[pl.Series]) -> pl.Series:
    """One column of text from a date and an hour; or from the year, the month, and so on down to the minute."""
    if len(columns) == 2 and not _mostly(columns[0].str.contains(r"^[0-9]{4}$")):
        # A spreadsheet gives a date its midnight, and a time of day a date. Of a range of hours, the first counts.
        hour = columns[1].str.replace(r"^1899-\S+ ", "").str.replace(r"\s*-\s*[0-9]{1,2}(:[0-9]{2})?$", "")
        return columns[0].str.replace(r"[ T]00:00(:00)?$", "") + " " + hour
    text = columns[0]
    for mark, column in zip("-- :", columns[1:], strict=False):
        text = text + mark + column.str.zfill(2)
    return text


def _mostly(flags: pl.Series) -> bool:
    return 2 * flags.sum() > len(flags)


def _spelled(table: Table, key: str, text: pl.Series, order: Order | None) -> pl.Series:
    parts = text.str.extract_groups(_MOMENT).struct.unnest()
    # Where there is no clock to take off, the whole cell is the day.
    day = parts["day"].fill_null(text)
    days = table.cells.with_columns(day.alias(key)).unique(key, keep="first", maintain_order=True)
    notes: list[str] = []
    read = dates(replace(table, cells=days, notes=notes), key, order, dt.date.today().year, 'date_order = "{}"')
    # A year or a month alone stands here for its beginning, and not for its middle.
    table.notes += [each for each in notes if "taken as its middle" not in each]
    beginnings = day.replace_strict(days[key], read.values.dt.epoch("ms") - read.reach)

    def number(name: str) -> pl.Expr:
        return pl.col(name).str.replace(",", ".").cast(pl.Float64).fill_null(0)

    hour = pl.when(pl.col("half").is_null()).then(number("hour")).otherwise(number("hour") % 12)
    hour = pl.when(number("hour") <= 24).then(hour + 12 * (pl.col("half") == "pm").fill_null(False))
    zone = (60 * number("hours") + number("minutes")) * pl.col("sign").replace_strict({"+": 1, "-": -1}, default=None)
    minutes, zones = parts.select(60 * hour + number("minute") + number("second") / 60, zone.alias("zone"))
    if zones.n_unique() > 3:  # Such as 00:00-01:00, which is a range and no zone.
        zones = zones.clear(len(zones))
    elif zones.n_unique() > 1:
        table.note(f"{table.name(key)}: its time zone changes, so all was put in the winter time of the file")
    winter = zones.drop_nulls().to_numpy().min(initial=10**4)
    clock: pl.Series = (minutes - (zones - winter).fill_null(0)) * TICKS["minute"]
    return (beginnings + clock).round()

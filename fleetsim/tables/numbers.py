"""Numbers in a table's text. The file must show whether a comma or a point is the decimal mark, or the user must."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import polars as pl

from ..units import TICKS, unit_called
from .headings import PERCENT
from .table import Table

Decimal = Literal["point", "comma"]
_NOTHING = ["na", "n/a", "#n/a", "null", "none", "nan", "-", "–", "—", "?"]
_MONEY = "[$€£¥₹]|[A-Z]{3}"
_CLOCK = r"^([0-9]+):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?$"


def _pattern(decimal: str, thousands: str) -> str:
    whole = rf"([0-9]+|[1-9][0-9]{{0,2}}([{thousands}][0-9]{{3}})+|[1-9][0-9]{{0,2}}([ '’][0-9]{{3}})+)"  # noqa: RUF001
    return rf"^[+-]?({whole}([{decimal}][0-9]*)?|[{decimal}][0-9]+)([eE][+-]?[0-9]+)?$"


_READS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}


def only_where(kept: pl.Series, values: pl.Series) -> pl.Series:
    """Null in every other place."""
    return values.zip_with(kept, values.clear(len(values)))


def tidy(cells: pl.Series) -> pl.Series:
    """Null where a cell says that it has no value."""
    text = cells.str.replace_all("[\u00a0\u2009\u202f]", " ").str.replace("^\u2212", "-")
    text = text.str.replace_many({chr(ord(each) + 0xFEE0): each for each in "0123456789.,%-"})  # full-width forms
    return only_where(~text.str.to_lowercase().is_in(_NOTHING).fill_null(True), text)


def _plain(cells: pl.Series) -> pl.Series | None:
    """The numbers, if every cell is blank or one that needs no care."""
    values = cells.cast(pl.Float64, strict=False)
    return values if values.null_count() == cells.null_count() and values.is_finite().all() else None


def _bare(cells: pl.Series) -> pl.Series:
    """Without a currency or a unit. An accountant's brackets are a minus."""
    text = tidy(cells).str.replace(r"^\((.*)\)$", "-${1}").str.replace(rf"^(-?)(?:{_MONEY}) ?", "${1}")
    return text.str.replace(rf" ?(?:{_MONEY}|%|[a-zA-Z]+)$", "")


def decimal_mark(table: Table, columns: Sequence[str], given: Decimal | None, option: str) -> Decimal:
    """`option` is how the user settles it, with {} for the mark."""
    if given:
        return given
    votes, doubtful, hinted = {"point": 0, "comma": 0}, "", ""
    for column in columns:
        cells = table.cells[column]
        # Most columns of most files show a decimal point at once.
        if _plain(cells) is not None and cells.head(1000).str.contains(r"\.([0-9]{1,2}|[0-9]{4,})$").any():
            votes["point"] += len(cells) - cells.null_count()
            continue
        frame = table.cells.with_columns(_bare(cells).alias("bare"))
        marked = frame.filter(pl.col("bare").str.contains("[.,]"))
        point, comma = (marked["bare"].str.contains(pattern) for pattern in _READS.values())
        votes["point"] += int((point & ~comma).sum())
        votes["comma"] += int((comma & ~point).sum())
        if (either := marked.filter(point & comma)).is_empty():
            continue
        rows = f"{table.name(column)}: {table.rows(either, column)}"
        if table.delimiter == ";" or either["bare"].str.contains(",").any():
            doubtful = doubtful or rows
        elif _may_be_thousands(frame["bare"], either["bare"], table.delimiter):
            hinted = hinted or rows
    cure = f"give {option.format('point')} or {option.format('comma')}"
    if doubtful and bool(votes["point"]) == bool(votes["comma"]):
        raise table.error(f"{doubtful}: the mark may be decimal or for thousands; {cure}")
    if hinted and not any(votes.values()):
        table.note(f"{hinted}: the point was read as decimal, though it may mark thousands; {cure}")
    return "comma" if votes["comma"] > votes["point"] else "point"


def _may_be_thousands(every: pl.Series, marked: pl.Series, delimiter: str | None) -> bool:
    """Commas between cells speak for a decimal point, unless 18.315 stands beside the likes of 950."""
    whole = every.filter(every.str.contains("^[0-9]+$")).cast(pl.Float64).to_numpy()
    if (whole >= 1000).any():
        return False
    larger = len(whole) and whole.mean() > 2 * marked.cast(pl.Float64, strict=False).abs().to_numpy().mean()
    return bool(larger) or delimiter in ("\t", "|")


def numbers(cells: pl.Series, mark: Decimal) -> pl.Series:
    """Null where a cell is blank, or is not a finite number."""
    if mark == "point" and (plain := _plain(cells)) is not None:
        return plain
    text = tidy(cells)
    digits = text.str.replace_all("[ '’,]" if mark == "point" else "[ '’.]", "").str.replace(",", ".", literal=True)  # noqa: RUF001
    values = digits.cast(pl.Float64, strict=False)
    return only_where((text.str.contains(_READS[mark]) & values.is_finite()).fill_null(False), values)


class Quantities(NamedTuple):
    values: pl.Series
    """Null where a cell is blank or cannot be read."""
    unit: str | None
    """That of the cells, or else of the heading."""
    in_cells: bool = False


def quantities(table: Table, column: str, mark: Decimal) -> Quantities:
    """Also reads `70%`, `$12.50`, `3 days` and `1234:30`, which is hours and minutes."""
    cells, stated = table.cells[column], table.heading(column).unit
    values = numbers(cells, mark)
    if (scale := table.heading(column).scale) != 1:
        table.note(f"{table.name(column)} was multiplied by {scale:,.0f}, as its heading says")
        values *= scale
    if values.null_count() == cells.null_count():
        return Quantities(values, stated)
    hours, minutes, seconds = (cells.str.extract(_CLOCK, group).cast(pl.Float64) for group in (1, 2, 3))
    on_clock = hours + minutes / 60 + seconds.fill_null(0) / 3600
    signs = cells.str.extract(r"[0-9.] ?([$€£¥₹%]|[a-zA-Z]+)\)?$").fill_null(cells.str.extract(rf"^[(-]?({_MONEY})"))
    units = signs.replace_strict(
        {each: _unit(each, stated) for each in signs.drop_nulls().unique()}, default=None, return_dtype=pl.String
    )
    units = units.zip_with(on_clock.is_null(), pl.repeat("hour", len(units), eager=True))
    marked = on_clock.fill_null(numbers(_bare(cells), mark))
    units = only_where(marked.is_not_null() & values.is_null(), units)
    counts = dict(units.alias("unit").drop_nulls().value_counts().sort("count", "unit", descending=True).rows())
    if not counts:
        return Quantities(values, stated)
    commonest = next(iter(counts))
    if commonest in TICKS and stated not in TICKS and sum(counts.values()) < (values != 0).sum():
        # A few cells with a unit do not say what the many without are in.
        return Quantities(values, stated)
    unit = stated if stated in TICKS and commonest in TICKS else commonest
    # A cell in another kind of unit, or another currency, cannot be read. Nor can a bare number among units of time.
    factors = {each: TICKS[each] / TICKS[unit] for each in counts if each in TICKS and unit in TICKS} | {unit: 1.0}
    scaled = marked * units.replace_strict(factors, default=None, return_dtype=pl.Float64)
    if unit == PERCENT:
        # Bare numbers among percentages are shares only if all of them could be.
        values *= 1 if (values > 2).any() else 100
    elif unit in TICKS and stated != unit and len(counts) > 1:
        values = only_where((values == 0).fill_null(False), values)
    return Quantities(values.fill_null(scaled), unit, True)


def _unit(sign: str, stated: str | None) -> str | None:
    """Letters after a number are a unit only if they are a known one."""
    if sign.lower() in ("km", "miles", "cycles", "mm", stated):
        return sign.lower()
    return unit_called(sign.lower()) or (sign if not sign.isalpha() or (len(sign) == 3 and sign.isupper()) else None)

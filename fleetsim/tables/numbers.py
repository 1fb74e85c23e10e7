"""Numbers in a table's text. The file must show whether a comma or a point is the decimal mark, or the user must."""

from collections.abc import Sequence
from typing import Literal

import polars as pl

from ..errors import InputError
from .table import Table

Decimal = Literal["point", "comma"]
_NOTHING = ["na", "n/a", "#n/a", "null", "none", "nan", "-", "–", "—", "?"]


def _pattern(decimal: str, thousands: str) -> str:
    whole = rf"([0-9]+|[1-9][0-9]{{0,2}}([{thousands}][0-9]{{3}})+|[1-9][0-9]{{0,2}}([ '’][0-9]{{3}})+)"  # noqa: RUF001
    return rf"^[+-]?({whole}([{decimal}][0-9]*)?|[{decimal}][0-9]+)([eE][+-]?[0-9]+)?$"


_READS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}


def tidy(column: str) -> pl.Expr:
    """Null where a cell says that it has no value."""
    text = pl.col(column).str.replace_all("[\u00a0\u2009\u202f]", " ").str.replace("^\u2212", "-")
    return pl.when(~text.str.to_lowercase().is_in(_NOTHING)).then(text).alias(column)


def decimal_mark(table: Table, columns: Sequence[str], given: Decimal | None, option: str) -> Decimal:
    """`option` is how the user settles it, with {} for the mark."""
    if given:
        return given
    if table.delimiter != ";" and not any(table.cells[each].str.contains(",", literal=True).any() for each in columns):
        return "point"
    votes, doubtful = {"point": 0, "comma": 0}, None
    for column in columns:
        marked = table.cells.with_columns(tidy(column)).filter(pl.col(column).str.contains("[.,]"))
        point, comma = (marked[column].str.contains(pattern) for pattern in _READS.values())
        votes = {
            "point": votes["point"] + int((point & ~comma).sum()),
            "comma": votes["comma"] + int((comma & ~point).sum()),
        }
        # Only where semicolons part the cells can 1.234 be a thousand and more.
        unsure = marked.filter(point & comma & (marked[column].str.contains(",") | (table.delimiter == ";")))
        doubtful = doubtful or (None if unsure.is_empty() else f"{column}: {table.rows(unsure, column)}")
    if doubtful and bool(votes["point"]) == bool(votes["comma"]):
        cure = f"give {option.format('point')} or {option.format('comma')}"
        raise InputError(f"{table.path}: {doubtful}: the mark may be decimal or for thousands; {cure}")
    return "comma" if votes["comma"] > votes["point"] else "point"


def numbers(table: Table, column: str, mark: Decimal) -> pl.Series:
    """Null where a cell is blank, or is not a finite number."""
    plain = table.cells[column].cast(pl.Float64, strict=False)
    if mark == "point" and not plain.has_nulls() and plain.is_finite().all():
        return plain
    text = tidy(column)
    digits = text.str.replace_all("[ '’,]" if mark == "point" else "[ '’.]", "").str.replace(",", ".", literal=True)  # noqa: RUF001
    value = pl.when(text.str.contains(_READS[mark])).then(digits).cast(pl.Float64, strict=False)
    return table.cells.select(pl.when(value.is_finite()).then(value).alias(column)).to_series()

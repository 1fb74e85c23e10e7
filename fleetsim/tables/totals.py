"""Rows that are no records: totals, subtotals and averages, and stray notes."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from .numbers import numbers
from .table import BARE_LABEL, LABEL, ROW, Table

_WEAK = r"(?i)\b(min|max|minimum|maximum|count|st ?dev)\b"
"""Words that are often names too."""
_MOST_CHECKED = 2000


def drop_totals(table: Table, key: str, figures: list[str]) -> None:
    """`key` is the column of ids, which the table may lack, and `figures` are those that could be summed."""
    figures = [each for each in figures if each in table]
    table.drop(_totals(table, key, figures), "totals or averages")
    used = [pl.col(each).is_null() for each in table.choice.places]
    if used:
        empty = table.cells.select(pl.all_horizontal(used)).to_series()
        if empty.any():
            table.note(f"{table.rows_where(empty)}: left out, with nothing in any column that is used")
        table.drop(empty, "nothing in the columns used")


def _totals(table: Table, key: str, figures: list[str]) -> pl.Series:
    cells, label = table.cells, pl.col(LABEL)
    sums = _sums(table, figures)
    unnamed = pl.col(key).is_null() if key in table else pl.lit(True)
    sure = label.is_null() & unnamed & sums & (pl.int_range(pl.len()) == pl.len() - 1) & (pl.len() > 4)
    doubtful = pl.lit(False)
    if cells[LABEL].is_not_null().any():
        # The label stands where an id or a figure should, or the row has no id.
        placed = pl.any_horizontal(pl.lit(False), *(pl.col(each) == label for each in (key, *figures) if each in table))
        placed = label.is_not_null() & (placed.fill_null(False) | unnamed)
        full = [each for each in table.choice.places if cells.filter(label.is_null())[each].null_count() == 0]
        gaps = pl.any_horizontal(pl.lit(False), *(pl.col(each).is_null() for each in full))
        bare = label.str.contains(BARE_LABEL) & (label.is_unique() | label.str.contains("(?i)total"))
        plain = placed & ~label.str.contains(_WEAK) & (bare | sums | gaps)
        beside = pl.any_horizontal(plain.shift(each) for each in (-3, -2, -1, 1, 2, 3))
        sure = sure | plain | (placed & label.str.contains(BARE_LABEL) & beside)
        doubtful = placed & label.str.contains(r"(?i)\b(sub)?(totals?|averages?)$") & label.is_unique()
    found = cells.with_columns(sure=sure.fill_null(False), doubtful=doubtful.fill_null(False))
    if len(dropped := found.filter("sure")):
        table.note(f"{table.rows(dropped, key)}: left out, as totals or averages")
    if len(kept := found.filter("doubtful", ~pl.col("sure"))):
        table.note(f"{table.rows(kept, key)}: may be totals, but add nothing up and were kept; delete any that is one")
    return found["sure"]


def _sums(table: Table, figures: list[str]) -> pl.Series:
    """Whether a labelled row, or the last, has the sum or the mean of the rows before it or since the last label."""
    labelled = table.cells[LABEL].is_not_null().to_numpy()
    result = np.zeros(len(labelled), bool)
    places = [*np.flatnonzero(labelled)[-_MOST_CHECKED:].tolist(), len(labelled) - 1] if len(labelled) else []
    for reading in _readings(table, figures):
        values = reading.to_numpy()
        ordinary = ~labelled & ~np.isnan(values)
        total, count = (np.append(0, np.cumsum(each)) for each in (np.where(ordinary, values, 0), ordinary))
        for before, place in zip([-1, *places], places, strict=False):
            for first in (0, before + 1) if labelled[place] else (0,):
                part, rows = total[place] - total[first], count[place] - count[first]
                if rows > 0 and part:
                    slack = 1e-9 * abs(part) + (0.5 * rows**0.5 if labelled[place] else 0)
                    result[place] |= abs(values[place] - part) <= min(slack, 1e-3 * abs(part))
                    result[place] |= labelled[place] and abs(values[place] * rows - part) <= 5e-3 * abs(part)
    return pl.Series(ROW, result)


def _readings(table: Table, figures: list[str]) -> Iterator[pl.Series]:
    """Each column with each decimal mark that it may have, as that is not settled yet."""
    for column in figures:
        cells = table.cells[column]
        yield numbers(cells, "point")
        if cells.str.contains(",", literal=True).any():
            yield numbers(cells, "comma")

"""Values that a series lacks: blanks, text, and codes such as -999."""

import re
from collections.abc import Sequence

import numpy as np
import polars as pl

from ..jit import Floats
from ..units import TICKS
from ..wording import counted
from .numbers import only_where
from .table import Table

_SURE = re.compile(r"-9{3,}(\.9+|\.25)?|-99\.9+|-?(1|9\.9+[0-9]*|3\.40[0-9]*)e\+[23][0-9]")
_LIKELY = re.compile(r"-?9{2,}(\.9+)?|-9(\.9+)?|-?8{3,}|-?3276[78]|65535")
"""These are codes only where they lie far outside the other values."""


def longest(spans: pl.Series) -> str:
    """Of some spans of ticks, in words."""
    return counted(spans.drop_nulls().to_numpy().max() / TICKS["hour"], "hour")


def believed(table: Table, key: str, values: pl.Series, ticks: pl.Series, missing: Sequence[float] | None) -> pl.Series:
    """With the value before it in place of each that is lacking. `missing` lists the codes, if the user has."""
    codes, doubtful = _codes(values.drop_nulls().unique().sort().to_numpy()) if missing is None else (missing, ())

    def among(numbers: Sequence[float]) -> pl.Series:
        return values.is_in(pl.Series(numbers, dtype=pl.Float64).implode()).fill_null(False)

    coded, name = among(codes), table.name(key)
    lacking, text = coded | values.is_null(), values.is_null() & table.cells[key].is_not_null()
    if lacking.all() or 2 * text.sum() > len(values) > 10 * (~lacking).sum():
        rows = table.rows_where(lacking, key)
        raise table.error(f"{name} holds no numbers to speak of ({rows}); choose another column, or mend it")
    held = ticks - only_where(~lacking, ticks).forward_fill()
    instead = "the value before it holds" + (f", for up to {longest(held)}" if held.max() else "")
    if values.has_nulls():
        table.note(f"{name} has no number in {table.rows_where(values.is_null(), key)}; {instead}")
    if coded.any():
        cure = ". If it is a true value, give missing = []" if missing is None else ""
        table.note(f"{name} has a code for a missing value in {table.rows_where(coded, key)}; {instead}{cure}")
    for value in doubtful:
        cure = f"give missing = [{value:g}] if it is one, or else missing = []"
        rows = table.rows_where(among([value]), key)
        table.note(f"{name}: {rows}: was believed, but may be a code for a missing value; {cure}")
    return only_where(~lacking, values).forward_fill().backward_fill()


def _codes(distinct: Floats) -> tuple[Sequence[float], Sequence[float]]:
    """Of a column's values in rising order: those that are codes, and those that may be."""
    ends = sorted({*distinct[:5].tolist(), *distinct[-5:].tolist()})
    sure = [each for each in ends if _SURE.fullmatch(f"{each:.7g}")]
    suspects = [each for each in ends if each not in sure and (each == -1 or _LIKELY.fullmatch(f"{each:.7g}"))]
    others = distinct[~np.isin(distinct, [*sure, *suspects])]
    if not len(others):
        return sure, []
    far = (1.5 if len(others) >= 10 else 10) * abs(others).max()
    sure += [each for each in suspects if each != -1 and (abs(each) > far or each < 0 <= others.min())]
    apart = [each for each in suspects if each > 1.25 * others.max() or each < min(1.25 * others.min(), 0)]
    return sure, [each for each in apart if each not in sure]

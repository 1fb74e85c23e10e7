"""Which rows are used: those that the user selects, less the bad ones that the user chose to drop."""

import re
from collections.abc import Mapping, Sequence

import polars as pl

from ..errors import InputError, nearest
from .headings import plain_name
from .table import Table

_OUTCOMES = {
    "drop": "dropped",
    "default": "given the asset type's value",
    "new": "taken as new",
    "first": "dropped, keeping the first",
    "last": "dropped, keeping the last",
    "number": "kept, as ID#2, ID#3 and so on",
}


def _where_key(column: str) -> str:
    return f"where.{column}"


def where_columns(where: Mapping[str, object]) -> dict[str, str]:
    """The columns that choose rows, as `Wanted` names them."""
    return {_where_key(each): each for each in where}


def selected(table: Table, where: Mapping[str, object]) -> pl.Series:
    """Whether each row has the value wanted, or one of a list of them, in every column named."""
    chosen = pl.repeat(True, len(table.cells), eager=True)
    for column, values in where.items():
        cells = table.cells[_where_key(column)].fill_null("")
        wanted = [str(each) for each in values] if isinstance(values, list | tuple | set) else [str(values)]
        names = {each: _value(each) for each in cells.unique()}
        for value in wanted:
            if _value(value) not in names.values():
                table.note(f"no row has {column} = {value!r}; {nearest(value, names)[:300]}")
        chosen &= cells.is_in([each for each, name in names.items() if name in map(_value, wanted)])
    return chosen


def _value(text: str) -> str:
    """1.50 is 1.5."""
    return plain_name(text.rstrip("0").removesuffix(".") if re.fullmatch(r"[0-9]+\.[0-9]+", text) else text)


def same_ids(ids: pl.Series) -> pl.Series:
    """A key that is alike for `T1` and `t1`, and for `7` and `7.0`. `007` is not `7`."""
    return (
        ids.str.normalize("NFC").str.to_lowercase().str.replace_all(r"\s+", " ").str.replace(r"^([0-9]+)\.0$", "${1}")
    )


class Sieve:
    """Does with bad rows what the user chose, and gathers the refusals, so that all are reported at once."""

    def __init__(self, table: Table, choices: Mapping[str, str], option: str) -> None:
        """`option` is how the user makes a choice, with {} for the kind of trouble and the choices."""
        self._table, self._choices, self._option = table, choices, option
        self._faults: list[str] = []
        self.kept = pl.repeat(True, len(table.cells), eager=True)

    def sift(
        self, trouble: str, wrong: pl.Series, column: str, what: str, allowed: Sequence[str], otherwise: str = ""
    ) -> None:
        """`otherwise` is what is done where the user has chosen nothing; with none, the rows are refused."""
        table, wrong = self._table, wrong.fill_null(False) & self.kept
        if not wrong.any():
            return
        chosen = self._choices[trouble] if self._choices[trouble] in allowed else otherwise
        said = f"{table.name(column)} {what} in {table.rows_where(wrong, column)}"
        if not chosen:
            cure = " or ".join(self._option.format(trouble, each) for each in allowed)
            self._faults.append(f"{table.path}: {said}; mend the file, or give {cure}")
            return
        table.note(f"{said}; {_OUTCOMES[chosen]}")
        if chosen in ("drop", "first", "last"):
            table.dropped[f"{table.name(column)} {what.partition(' (')[0]}"] += int(wrong.sum())
            self.kept &= ~wrong

    def refuse_the_rest(self) -> None:
        if self._faults:
            raise InputError(*self._faults)

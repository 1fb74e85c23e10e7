"""The one reader of users' tables, as people really save them. Every cell comes back as text."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path

import polars as pl

from ..errors import InputError, nearest
from .columns import Choice, Wanted, choose_columns
from .headings import BLANK, Heading, parse_heading
from .text import TITLE_ROWS, Rows, text_rows
from .workbook import sheet_rows

ROW, LABEL = "\0row", "\0label"
"""The column of row numbers; and that of a cell, in any column, which calls its row a total or an average."""
_SHOWN = 8
_SUMMARY = (
    r"mt[bt]f|all \w+s|"
    "(grand |sub-? ?|overall )?(totals?|sums?|averages?|avg|means?|medians?)|min(imum)?|max(imum)?|count|st ?dev"
    "|(zwischen|gesamt)?(summe|ergebnis)|gesamt|mittelwert|(sous-)?total( général)?|moyenne|totaal|totale"
)
BARE_LABEL = rf"(?i)^({_SUMMARY})[.:]?$"
_LABEL = rf"(?i)^\s*({_SUMMARY})\b.{{0,40}}$|^.{{0,40}}\b({_SUMMARY})[.:]?\s*$"


@dataclass
class Table:
    """It keeps account of what becomes of its rows."""

    path: Path
    cells: pl.DataFrame
    """`ROW`, `LABEL`, and a column for each wanted key that the file has. A blank cell is null."""
    headings: tuple[str, ...]
    wanted: Wanted
    choice: Choice
    delimiter: str | None
    """None for a workbook."""
    notes: list[str]
    """What was assumed in reading it."""
    count: int
    """How many rows it had."""
    dropped: Counter[str] = field(default_factory=Counter)
    """How many rows were left out, by reason."""

    def __contains__(self, key: str) -> bool:
        return key in self.choice.places

    def name(self, key: str) -> str:
        """The heading of a key's column, as it is written."""
        return self.headings[self.choice.places[key]]

    def heading(self, key: str) -> Heading:
        return parse_heading(self.name(key))

    def option(self, key: str, name: str = "NAME") -> str:
        return self.wanted.option.format(key, name)

    def likely_option(self, key: str) -> str:
        """As `option`, with the heading that is most likely meant."""
        return self.option(key, self.choice.hints.get(key, ["NAME"])[0])

    def note(self, text: str) -> None:
        self.notes.append(f"{self.path}: {text}")

    def error(self, text: str) -> InputError:
        return InputError(f"{self.path}: {text}")

    def pass_over(self, key: str, why: str) -> None:
        """Give up a column that was guessed."""
        self.note(f"{self.name(key)} was not used as {key}, as {why}; {self.option(key, self.name(key))} insists")
        del self.choice.places[key]
        self.cells = self.cells.drop(key)

    def drop(self, wrong: pl.Series, reason: str) -> None:
        if count := int(wrong.fill_null(False).sum()):
            self.dropped[reason] += count
            self.cells = self.cells.filter(~wrong.fill_null(False))

    def missing(self, name: str, cure: str) -> str:
        shown = ", ".join(map(repr, [each for each in self.headings if each][:40]))
        hint = nearest(name, self.headings)
        return f"{self.path}: has no column {name!r}, only {shown}; {hint + ' Or ' if hint.endswith('?') else ''}{cure}"

    def rows(self, chosen: pl.DataFrame, column: str | None = None) -> str:
        """Such as "3 rows: 4 ('x'), 9 ('y'), 12 ('z')". `chosen` may be any frame with `ROW`."""
        numbers = chosen[ROW].unique().sort()
        first = self.cells.filter(pl.col(ROW).is_in(numbers.head(_SHOWN).implode()))
        texts = dict(first.select(ROW, column).rows()) if column and column in self else {}
        shown = [f"{each} ({texts[each][:40]!r})" if texts.get(each) else str(each) for each in numbers.head(_SHOWN)]
        if len(numbers) == 1:
            return f"row {shown[0]}"
        return f"{len(numbers):,} rows: {', '.join(shown)}" + (", ..." if len(numbers) > _SHOWN else "")

    def rows_where(self, chosen: pl.Series, column: str | None = None) -> str:
        """As `rows`, for a flag on each row."""
        return self.rows(self.cells.filter(chosen), column)


def read_table(path: Path, data: bytes, wanted: Wanted, sheet: str | None, encoding: str | None) -> Table:
    """The header is the row, near the top, that holds most of the `wanted` headings."""

    def merits(top: Sequence[Sequence[str]]) -> list[tuple[int, int]]:
        """Each row's count of wanted headings, and of filled cells."""
        return [(wanted.count_in(cells), sum(bool(each.strip(BLANK)) for each in cells)) for cells in top]

    def merit(top: Sequence[Sequence[str]]) -> tuple[int, int]:
        return max(merits(top), default=(0, 0))

    notes: list[str] = []
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        delimiter, rows, lines = None, sheet_rows(path, data, sheet, merit, notes), None
    else:
        delimiter, rows, lines = text_rows(path, data, encoding, merit, notes)
    top = list(islice(rows, TITLE_ROWS))
    ranks = merits([cells for _, cells in top])
    if not any(filled for _, filled in ranks):
        raise InputError(f"{path}: is empty; it needs a row of headings, and rows under them")
    place = ranks.index(max(ranks))
    header = top[place][1]
    headings = tuple(each.strip(BLANK) for each in header)
    choice = choose_columns(path, headings, wanted)
    cells = None if lines is None else _split(lines, top[place][0], delimiter or "", choice.places)
    if cells is None:
        cells = _cells(path, chain(top[place + 1 :], rows), header, choice.places)
    return Table(path, cells, headings, wanted, choice, delimiter, notes, len(cells))


def _fitted(path: Path, number: int, cells: Sequence[str], width: int) -> list[str]:
    """A row made as long as the header."""
    if "".join(cells[width:]).strip(BLANK):
        cure = "put quotes round cells that hold the separator, as decimal commas do, or save with semicolons"
        raise InputError(f"{path}: row {number} has {len(cells)} cells under {width} headings; {cure}")
    return [*cells[:width], *[""] * (width - len(cells))]


def _cells(path: Path, rows: Rows, header: Sequence[str], places: dict[str, int]) -> pl.DataFrame:
    frames, width = [_piece([], [], len(header), places)], len(header)
    # Lists of plain text, a piece at a time: rows kept as lists would keep the garbage collector busy.
    for first in rows:
        numbers, texts = list[int](), list[str]()
        for number, cells in chain([first], islice(rows, 300_000 // width)):
            if cells != header and "".join(cells).strip(BLANK):
                numbers.append(number)
                texts += cells if len(cells) == width else _fitted(path, number, cells, width)
        frames.append(_piece(numbers, texts, width, places))
    return pl.concat(frames, rechunk=True)


def _split(lines: pl.Series, header: int, delimiter: str, places: dict[str, int]) -> pl.DataFrame | None:
    """As `_cells`, and several times faster; None unless every row is as long as the row number `header`."""
    line, width = pl.col("line"), lines[header - 1].count(delimiter) + 1
    rows = lines.to_frame("line").with_row_index(ROW, 1).slice(header)
    rows = rows.filter(line != lines[header - 1], line.str.strip_chars(BLANK + delimiter) != "")
    if rows.is_empty() or (rows["line"].str.count_matches(delimiter, literal=True) != width - 1).any():
        return None
    pieces = (
        (each[ROW], each["line"].str.split(delimiter).explode()) for each in rows.iter_slices(300_000 // width + 1)
    )
    return pl.concat([_piece(*each, width, places) for each in pieces], rechunk=True)


def _piece(
    numbers: list[int] | pl.Series, texts: list[str] | pl.Series, width: int, places: dict[str, int]
) -> pl.DataFrame:
    every = pl.Series(texts, dtype=pl.String)
    labelled = every.str.contains(_LABEL).arg_true()
    labels = pl.repeat(None, len(numbers), dtype=pl.String, eager=True).scatter(labelled // width, every[labelled])
    columns = {key: every.gather_every(width, place) for key, place in places.items()}
    # Spreadsheets protect leading zeros by writing ="007".
    text = pl.col(pl.String).str.replace_all("\u00a0", " ", literal=True).str.strip_chars(BLANK)
    text = text.str.replace(r'^="(.*)"$', "${1}").replace("", None)
    return pl.DataFrame({ROW: pl.Series(numbers, dtype=pl.Int64), LABEL: labels, **columns}).with_columns(text)

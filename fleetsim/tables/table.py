"""The one reader of users' tables: CSV, TSV and xlsx, as people really save them. Every cell comes back as text."""

import codecs
import csv
import io
import math
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path

import polars as pl

from .. import limits
from ..errors import InputError, nearest
from ..files import decode, marked_encoding, read_bytes
from .workbook import sheet_rows

ROW = "\0row"
"""The column of row numbers, as a spreadsheet or an editor shows them."""
_DELIMITERS, _TITLE_ROWS, _SHOWN = ",;\t|", 50, 8
_TOTALS = ("total", "totals", "grand total", "sum")
_BLANK = "\0 \t\n\u00a0\u2009\u202f\u200b\ufeff"
Rows = Iterator[tuple[int, Sequence[str]]]


@dataclass(frozen=True)
class Table:
    path: Path
    cells: pl.DataFrame
    """`ROW`, and those of the wanted columns that the file has, under their wanted names. A blank cell is null."""
    headings: tuple[str, ...]
    delimiter: str | None
    """None for a workbook."""
    notes: list[str] = field(default_factory=list)
    """What was assumed in reading it."""

    def missing(self, name: str, cure: str) -> str:
        shown = ", ".join(map(repr, filter(None, self.headings[:40])))
        hint = nearest(name, self.headings)
        return f"{self.path}: has no column {name!r}, only {shown}; {hint + ' Or ' if hint.endswith('?') else ''}{cure}"

    def rows(self, chosen: pl.DataFrame, column: str | None = None) -> str:
        """Such as "3 rows: 4 ('x'), 9 ('y'), 12 ('z')"."""
        shown = [
            f"{row[ROW]}" + (f" ({row[column][:40]!r})" if column and row[column] else "")
            for row in chosen.head(_SHOWN).iter_rows(named=True)
        ]
        if len(chosen) == 1:
            return f"row {shown[0]}"
        return f"{len(chosen):,} rows: {', '.join(shown)}" + (", ..." if len(chosen) > _SHOWN else "")


def plain_name(text: str) -> str:
    """A heading or a code, without its letter case and stray spaces."""
    return re.sub(r"[\s_]+", " ", text.strip(_BLANK)).casefold()


def read_table(
    path: Path,
    wanted: Collection[str],
    sheet: str | None = None,
    encoding: str | None = None,
    data: bytes | None = None,
) -> Table:
    """The header is the row, near the top, that holds most of the `wanted` headings.

    `data` is the file's contents, if they have been read already.
    """
    data, notes = read_bytes(path, limits.TABLE_BYTES) if data is None else data, list[str]()
    names = {plain_name(name) for name in wanted}
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        delimiter, rows = None, sheet_rows(path, data, sheet, lambda top: _best_header(top, names)[0][0], notes)
    else:
        text = _text(path, data, encoding, notes)
        del data
        delimiter = _delimiter(text, names)
        rows = _csv_rows(path, text, delimiter)
    top = list(islice(rows, _TITLE_ROWS))
    _, place = _best_header([cells for _, cells in top], names)
    if place is None:
        raise InputError(f"{path}: is empty; it needs a row of headings, and rows under them")
    headings = tuple(each.strip(_BLANK) for each in top[place][1])
    places = _places(path, headings, wanted)
    cells = _cells(path, chain(top[place + 1 :], rows), top[place][1], places)
    if len(cells) and any(plain_name(each or "").rstrip(":") in _TOTALS for each in cells.row(-1)[1:]):
        notes.append(f"{path}: row {cells[ROW][-1]} is a row of totals, and was left out")
        cells = cells.head(-1)
    return Table(path, cells, headings, delimiter, notes)


def _text(path: Path, data: bytes, encoding: str | None, notes: list[str]) -> str:
    cure = "give its encoding, such as cp1250, or save it as UTF-8"
    if encoding:
        try:
            codecs.lookup(encoding)
            return decode(path, data, encoding, cure)
        except (LookupError, TypeError):
            raise InputError(f"{path}: {encoding!r} is not an encoding; give one such as cp1252") from None
    try:
        return decode(path, data, marked_encoding(data), cure)
    except InputError:
        # Western text has few accented letters in a row, and seldom two that happen to be UTF-8.
        if marked_encoding(data) != "utf-8" or re.search(rb"[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf]", data):
            raise
    notes.append(f"{path}: is not UTF-8, so it was read as Western Windows text (cp1252); if names look wrong, {cure}")
    return decode(path, data, "cp1252", cure)


def _delimiter(text: str, names: set[str]) -> str:
    if declared := re.match(r'"?sep=([^\n"])"?\n', text, re.IGNORECASE):
        return declared.group(1)

    def merit(delimiter: str) -> tuple[int, int]:
        try:
            top = list(
                islice(csv.reader(io.StringIO(text[:200_000]), delimiter=delimiter, skipinitialspace=True), _TITLE_ROWS)
            )
        except csv.Error:
            return 0, 0
        return _best_header(top, names)[0]

    return max(_DELIMITERS, key=merit)


def _best_header(top: Sequence[Sequence[str]], names: set[str]) -> tuple[tuple[int, int], int | None]:
    """The best row's count of wanted headings and of filled cells, and its place."""
    merits = [
        (len(names & set(map(plain_name, cells))), sum(bool(each.strip(_BLANK)) for each in cells)) for cells in top
    ]
    best = max(merits, default=(0, 0))
    return best, merits.index(best) if best[1] else None


def _csv_rows(path: Path, text: str, delimiter: str) -> Rows:
    lines = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8", newline="\n")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " ")
    unclosed_by = text.count("\n") if text.count('"') % 2 else math.inf
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and reader.line_num >= unclosed_by:
                raise csv.Error
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(f"{path}: row {line} opens a quote that never closes, or is not text; mend that row") from None


def _places(path: Path, headings: tuple[str, ...], wanted: Collection[str]) -> dict[str, int]:
    plain = [plain_name(each) for each in headings]
    for name in wanted:
        if Counter(plain)[plain_name(name)] > 1:
            raise InputError(f"{path}: has more than one column called {name!r}; rename all but one")
    return {name: plain.index(plain_name(name)) for name in wanted if plain_name(name) in plain}


def _fitted(path: Path, number: int, cells: Sequence[str], width: int) -> list[str]:
    """A row made as long as the header."""
    if "".join(cells[width:]).strip(_BLANK):
        cure = "put quotes round cells that hold the separator, as decimal commas do, or save with semicolons"
        raise InputError(f"{path}: row {number} has {len(cells)} cells under {width} headings; {cure}")
    return [*cells[:width], *[""] * (width - len(cells))]


def _cells(path: Path, rows: Rows, header: Sequence[str], places: dict[str, int]) -> pl.DataFrame:
    schema, frames = pl.Schema({ROW: pl.Int64} | dict.fromkeys(places, pl.String)), []
    while True:
        # Lists of plain text, a piece at a time: rows kept as lists would keep the garbage collector busy.
        numbers, texts, count = list[int](), list[str](), 0
        for count, (number, cells) in enumerate(islice(rows, 300_000 // len(header) + 1), 1):  # noqa: B007
            if cells == header or not "".join(cells).strip(_BLANK):
                continue
            if len(cells) != len(header):
                cells = _fitted(path, number, cells, len(header))
            numbers.append(number)
            texts += cells
        if not count:
            break
        frames.append(
            pl.DataFrame([numbers, *(texts[place :: len(header)] for place in places.values())], schema, orient="col")
        )
    # Spreadsheets protect leading zeros by writing ="007".
    text = (
        pl.col(pl.String)
        .str.replace_all("\u00a0", " ", literal=True)
        .str.strip_chars(_BLANK)
        .str.replace(r'^="(.*)"$', "${1}")
    )
    return pl.concat([pl.DataFrame(schema=schema), *frames]).with_columns(text.replace("", None))

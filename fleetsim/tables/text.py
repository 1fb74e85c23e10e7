"""The rows of a CSV or TSV file, whatever its encoding and its separator."""

import codecs
import csv
import io
import math
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from pathlib import Path

import polars as pl

from ..errors import InputError
from ..files import as_text, decode

Rows = Iterator[tuple[int, Sequence[str]]]
"""Each row's number, as a spreadsheet or an editor shows it, and its cells."""
Merit = Callable[[Sequence[Sequence[str]]], tuple[int, int]]
"""How much some top rows look like the table that is wanted."""
TITLE_ROWS = 50
_LONG = 100_000
_DELIMITERS = ",;\t|"


def text_rows(
    path: Path, data: bytes, encoding: str | None, merit: Merit, notes: list[str]
) -> tuple[str, Rows, pl.Series | None]:
    """The separator, and the rows. Also the lines, of a long file whose cells they give by a plain split."""
    text = _text(path, data, encoding, notes)
    delimiter = _delimiter(text, merit)
    if _is_aligned(text, delimiter, merit):
        text, delimiter = _tabbed(text), "\t"
    plain = len(text) > _LONG and delimiter != " " and '"' not in text and "\r" not in text
    lines = pl.Series([text]).str.split("\n").explode() if plain else None
    return delimiter, _csv_rows(path, text, delimiter), lines


def _tabbed(text: str) -> str:
    return re.sub(" +", "\t", re.sub("(?m)^ +| +$", "", text))


def _is_aligned(text: str, delimiter: str, merit: Merit) -> bool:
    """Whether spaces alone part its columns, as in the files of buoys."""
    top = text[:20_000].split("\n")[:TITLE_ROWS]
    if sum(delimiter in line for line in top) > len(top) / 4:
        return False
    rows = [line.split() for line in top]
    widths = {len(row) for row in rows[len(top) // 2 : -1]}
    even = [row for row in rows if {len(row)} == widths]
    return bool(even) and merit(even)[0] > merit([line.split(delimiter) for line in top])[0]


def _text(path: Path, data: bytes, encoding: str | None, notes: list[str]) -> str:
    cure = "give its encoding, such as cp1250, or save it as UTF-8"
    if encoding:
        try:
            codecs.lookup(encoding)
            return decode(path, data, encoding, cure)
        except (LookupError, TypeError):
            raise InputError(f"{path}: {encoding!r} is not an encoding; give one such as cp1252") from None
    return as_text(path, data, cure, notes)


def _delimiter(text: str, merit: Merit) -> str:
    if declared := re.match(r'"?sep=([^\n"])"?\n', text, re.IGNORECASE):
        return declared.group(1)

    def merit_of(delimiter: str) -> tuple[int, int]:
        reader = csv.reader(io.StringIO(text[:200_000]), delimiter=delimiter, skipinitialspace=True)
        try:
            top = list(islice(reader, TITLE_ROWS))
        except csv.Error:
            return 0, 0
        return merit(top)

    return max(_DELIMITERS, key=merit_of)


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

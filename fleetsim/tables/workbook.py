"""The rows of a workbook's sheet, as text."""

import zipfile
from pathlib import Path
from xml.etree.ElementTree import ParseError

import polars as pl

from ..errors import InputError, nearest
from .sheets import made_readable, merged_over_rows
from .text import TITLE_ROWS, Merit, Rows


def sheet_rows(path: Path, data: bytes, sheet: str | None, merit: Merit, notes: list[str]) -> Rows:
    """With no `sheet` named, take the first whose top rows have the most `merit`."""
    import fastexcel

    try:
        data, row_numbers = made_readable(path, data) if data.startswith(b"PK") else (data, {})
        book = fastexcel.read_excel(data)

        def load(name: str, kind: str, rows: int | None = None) -> pl.DataFrame:
            return pl.DataFrame(book.load_sheet(name, header_row=None, skip_rows=0, n_rows=rows, dtypes=kind))  # type: ignore[call-overload]

        if sheet is None and len(book.sheet_names) > 1:
            tops = {name: load(name, "string", TITLE_ROWS).fill_null("").rows() for name in book.sheet_names}
            sheet = _best_sheet(path, {name: merit(top) for name, top in tops.items()}, notes)
        elif sheet is None:
            sheet = book.sheet_names[0]
        elif sheet not in book.sheet_names:
            raise InputError(f"{path}: has no sheet {sheet!r}; {nearest(sheet, book.sheet_names)}")
        text, numbers = load(sheet, "string"), load(sheet, "float")
        if data.startswith(b"PK") and (merged := merged_over_rows(data, sheet)):
            notes.append(
                f"{path}: cells are merged over several rows ({', '.join(merged[:3])}), and all but the top one were "
                "read as blank; if they are in the table, unmerge and fill them"
            )
    except (fastexcel.FastExcelError, zipfile.BadZipFile, ParseError, IndexError) as error:
        problem = (str(error).splitlines() or [""])[0]
        raise InputError(f"{path}: cannot be opened as a workbook ({problem}); save it again") from None
    columns = [_unrounded(text[:, place], numbers[:, place]) for place in range(text.width)]
    return zip(row_numbers.get(sheet) or range(1, len(text) + 1), pl.DataFrame(columns).iter_rows(), strict=False)


def _best_sheet(path: Path, merits: dict[str, tuple[int, int]], notes: list[str]) -> str:
    sheet = max(merits, key=lambda name: (merits[name][0], bool(merits[name][1])))
    most = merits[sheet][0]
    if most and sum(headings == most for headings, _ in merits.values()) > 1:
        notes.append(f"{path}: several sheets would fit, and {sheet!r} was read; name a sheet to choose another")
    return sheet


def _unrounded(text: pl.Series, numbers: pl.Series) -> pl.Series:
    """As text, a number is cut to nine decimals; the full value is put back."""
    shown = text.cast(pl.Float64, strict=False)
    return numbers.cast(pl.String).zip_with((shown != numbers).fill_null(False), text).fill_null("").alias(text.name)

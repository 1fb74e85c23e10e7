"""The rows of a workbook's sheet, as text."""

import io
import zipfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import polars as pl

from .. import limits
from ..errors import InputError, nearest


def sheet_rows(
    path: Path, data: bytes, sheet: str | None, merit: Callable[[list[Sequence[str]]], int], notes: list[str]
) -> Iterator[tuple[int, Sequence[str]]]:
    """With no `sheet` named, take the first whose top rows have the most `merit`."""
    import fastexcel

    try:
        if (
            data.startswith(b"PK")
            and sum(e.file_size for e in zipfile.ZipFile(io.BytesIO(data)).infolist()) > limits.TABLE_BYTES
        ):
            raise InputError(f"{path}: unpacks to more than {limits.TABLE_BYTES / 1e6:g} MB; save the sheet as CSV")
        book = fastexcel.read_excel(data)

        def load(name: str, kind: str, rows: int | None = None) -> pl.DataFrame:
            return pl.DataFrame(book.load_sheet(name, header_row=None, skip_rows=0, n_rows=rows, dtypes=kind))  # type: ignore[call-overload]

        if sheet is None:
            merits = {name: merit(list(load(name, "string", 50).fill_null("").rows())) for name in book.sheet_names}
            sheet = max(merits, key=merits.__getitem__)
            if merits[sheet] and list(merits.values()).count(merits[sheet]) > 1:
                notes.append(
                    f"{path}: several sheets would fit, and {sheet!r} was read; name a sheet to choose another"
                )
        elif sheet not in book.sheet_names:
            raise InputError(f"{path}: has no sheet {sheet!r}; {nearest(sheet, book.sheet_names)}")
        text, numbers = load(sheet, "string"), load(sheet, "float")
    except (fastexcel.FastExcelError, zipfile.BadZipFile) as error:
        raise InputError(
            f"{path}: cannot be opened as a workbook ({str(error).splitlines()[0]}); save it again"
        ) from None
    columns = [_unrounded(text[:, place], numbers[:, place]) for place in range(text.width)]
    return enumerate(pl.DataFrame(columns).iter_rows(), 1)


def _unrounded(text: pl.Series, numbers: pl.Series) -> pl.Series:
    """As text, a number is cut to nine decimals; the full value is put back."""
    shown = text.cast(pl.Float64, strict=False)
    return numbers.cast(pl.String).zip_with((shown != numbers).fill_null(False), text).fill_null("").alias(text.name)

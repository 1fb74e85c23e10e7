"""The report's tables as a workbook, with real numbers and dates."""

import datetime as dt
import io
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl
import xlsxwriter

from fleetsim import Result
from fleetsim.files import replacing

from .catalogue import EXHIBITS
from .cells import heading, share_columns
from .context import Run

_SHEET_ROWS = 1_048_575


class Sheet(NamedTuple):
    name: str
    table: pl.DataFrame
    """Its columns are named as they are headed."""
    shares: Collection[str] = ()


def notes_sheet(notes: list[tuple[str, str]]) -> Sheet:
    return Sheet("verdict", pl.DataFrame(notes, ["Item", "Text"], orient="row"))


def exhibit_sheets(run: Run, names: Iterable[str]) -> Iterator[Sheet]:
    for name in names:
        if not (table := EXHIBITS[name].table(run)).is_empty():
            headings = {column: heading(run, column) for column in table.columns}
            shares = share_columns(table, EXHIBITS[name].shares)
            yield Sheet(name, table.rename(headings), [headings[each] for each in shares])


def write_workbook(result: Result, path: Path) -> None:
    run = Run(result)
    exhibits = list(exhibit_sheets(run, EXHIBITS))
    notes = [("Verdict", result.verdict), *(("Warning", line) for line in [*result.warnings, *run.log_warnings])]
    if from_log := [each.name for each in exhibits if EXHIBITS[each.name].from_log]:
        notes.append(("Note", f"These sheets show only {run.log_extent}: {', '.join(from_log)}."))
    sheets = [notes_sheet(notes), *exhibits]
    for first in range(0, len(result.totals), _SHEET_ROWS):
        name = f"replications {first // _SHEET_ROWS + 1}" if first else "replications"
        sheets.append(Sheet(name, result.totals.slice(first, _SHEET_ROWS), {"availability"}))
    write_sheets(sheets, path)


def write_sheets(sheets: list[Sheet], path: Path) -> None:
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True, "nan_inf_to_errors": True}) as book:
        for sheet in sheets:
            _write_sheet(book, *sheet)
    with replacing(path) as draft:
        draft.write_bytes(buffer.getvalue())


def _write_sheet(book: Any, name: str, table: pl.DataFrame, shares: Collection[str]) -> None:
    """Each cell is written by its type, so no text is taken for a formula, a number or a link."""
    sheet, bold = book.add_worksheet(name), book.add_format({"bold": True, "bottom": 1})
    for place, column in enumerate(table):
        title = column.name
        large = column.dtype.is_numeric() and (column.abs() >= 1000).any()
        pattern = "0.00%" if column.name in shares else "#,##0" if large else "General"
        style = book.add_format({"num_format": "yyyy-mm-dd hh:mm" if column.dtype.is_temporal() else pattern})
        sheet.write_string(0, place, title, bold)
        for row, value in enumerate(column, 1):
            if isinstance(value, str):
                sheet.write_string(row, place, value)
            elif isinstance(value, dt.datetime):
                sheet.write_datetime(row, place, value, style)
            elif value is not None:
                sheet.write_number(row, place, value, style)
        longest = max(map(len, column.drop_nulls()), default=0) if column.dtype == pl.String else 16
        sheet.set_column(place, place, min(max(longest, len(title)) + 3, 100))
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), table.width - 1)

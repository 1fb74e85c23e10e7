"""Tables for spreadsheets. Users' text stays text: no cell can be taken for a formula."""

from collections.abc import Iterable
from pathlib import Path

import polars as pl

from fleetsim.files import replacing


def inert(frame: pl.DataFrame) -> pl.DataFrame:
    """Text that starts like a formula gets an apostrophe before it."""
    return frame.with_columns(pl.col(pl.String).str.replace(r"^(\s*[=+\-@]|[\t\r])", "'${1}"))


def write_csv(frames: pl.DataFrame | Iterable[pl.DataFrame], path: Path) -> None:
    """UTF-8 with the mark that Excel looks for."""
    with replacing(path) as draft, draft.open("wb") as file:
        for number, frame in enumerate([frames] if isinstance(frames, pl.DataFrame) else frames):
            text = inert(frame).write_csv(include_header=not number, datetime_format="%Y-%m-%d %H:%M:%S%.f")
            file.write(text.encode("utf-8" if number else "utf-8-sig"))

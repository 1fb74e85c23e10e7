"""Records that have been read."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import polars as pl

from ..tables.summary import Span
from ..tables.table import Table
from .clock import Clock
from .options import Options
from .vocabulary import FAILURES

SAME_ASSET = pl.col("number") == pl.col("number").shift()
LAST_OF_SPELL = (pl.col("spell") != pl.col("spell").shift(-1)).fill_null(True)
FIRST_OF_SPELL = (pl.col("spell") != pl.col("spell").shift()).fill_null(True)
FAILS = pl.col("event").is_in(FAILURES)
RENEWS = pl.col("event").is_in([*FAILURES, "replacement"])
ENDS_WATCH = pl.col("event").is_in(["censored", "retired"])


@dataclass(frozen=True)
class Records:
    """A spell is one asset's time in service since it was installed new. Most assets have one."""

    table: Table
    frame: pl.DataFrame
    """In order of spell and time, which counts from the spell's start, as do `entry`, `until` and `today`.

    It also has `ROW`, `event`, `count`, the `asset`'s name and its `number`, and those of `grade`, `reading`,
    `last_good`, `cost`, `duration`, `mode` and `group` that the file has. `latest` marks an asset's last spell, and
    `renewed` a spell that goes on after a failure or a replacement in its last row.
    """
    clock: Clock
    options: Options
    has_assets: bool
    """Otherwise each row is an asset of its own."""
    today: float | None
    """The end of the records, on the file's own clock."""
    units: Mapping[str, str | None]
    """Those of the columns that are no times."""
    ranges: Mapping[str, Span]
    by_part: bool = False
    """Whether each part of an asset has rows and a `number` of its own."""

    def refuse(self, wrong: pl.DataFrame, problem: str, column: str | None = None) -> None:
        if not wrong.is_empty():
            raise self.table.error(f"{self.table.rows(wrong, column)}: {problem}")

    def part(self, frame: pl.DataFrame) -> Self:
        """Some of the rows, with an account and notes of their own."""
        table = replace(self.table, notes=[], dropped=Counter(), count=len(frame))
        return replace(self, frame=frame, table=table, ranges={})

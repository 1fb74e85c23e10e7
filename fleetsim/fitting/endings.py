"""Which spells go on after their last row, and the doubts about that."""

import polars as pl

from ..tables.headings import Role
from ..tables.table import Table
from .options import Options
from .records import ENDS_WATCH, FIRST_OF_SPELL, LAST_OF_SPELL, SAME_ASSET
from .vocabulary import FAILURES

BACK_AGAIN = (SAME_ASSET & (pl.col("event").shift() == "retired") & (pl.col("event") == "replacement")).fill_null(False)
_REMOVAL = Role("removed, removal, taken out, replaced", measured=True)


def ends_lives(table: Table) -> bool:
    """Whether the time's heading says that each row is one unit's whole stay."""
    return "start" in table and _REMOVAL.rank(table.heading("time")) is not None


def with_endings(
    table: Table, frame: pl.DataFrame, has_assets: bool, until: float | None, options: Options
) -> pl.DataFrame:
    """Says which spells go on after their last row."""
    latest = (pl.col("spell") == pl.col("spell").max().over("number")) | pl.col("running").any().over("spell")
    several, back = frame.select((FIRST_OF_SPELL & SAME_ASSET & ~BACK_AGAIN).sum(), back=BACK_AGAIN.any()).row(0)
    singles = frame["spell"].n_unique() == len(frame)
    # Where each installation has a row of its own, a unit that failed has no successor but in another row.
    by_installation = (
        bool(several) or ends_lives(table) or ("start" in table and singles and bool(frame["running"].any()))
    )
    frame = frame.with_columns(latest=latest if several or back else True, renewed=has_assets and not by_installation)
    if several and "start" in table:
        table.note(
            f"{several:,} row(s) give their asset another {table.name('start')}, and each began a life of its own"
        )
        if options.keep or options.kijima:
            table.note(
                f"no life goes on from one {table.name('start')} to the next; if it should, use that column as entry"
            )
    if until is not None and has_assets and not by_installation:
        _note_long_silences(table, frame, singles)
    return frame


def note_time_lost(table: Table, frame: pl.DataFrame, end: str) -> None:
    ends = frame.filter(LAST_OF_SPELL)
    early = ends.filter("latest", "renewed", ~ENDS_WATCH, pl.col("today") > pl.col("time"))
    if (early["today"] - early["time"]).sum() > 0.01 * float(ends["time"].sum()):
        table.note(
            f"{len(early):,} asset(s) count as watched only to their last row, which makes lives short; "
            f"if they ran on to the end of the records, give --until {end}"
        )


def _note_long_silences(table: Table, frame: pl.DataFrame, singles: bool) -> None:
    frame = frame.with_columns(
        gap=pl.col("time") - pl.when(FIRST_OF_SPELL).then("entry").otherwise(pl.col("time").shift())
    )
    ends = frame.filter(LAST_OF_SPELL, ~ENDS_WATCH, pl.col("until") > pl.col("time"))
    if singles and ends["event"].is_in(FAILURES).any():
        table.note(
            "each asset has one row, and --until takes one that failed as renewed and running; "
            "if it was not, leave --until out"
        )
    gaps = frame["gap"].filter(frame["gap"] > 0)
    if ends.is_empty() or gaps.is_empty():
        return
    long = min(1.5 * gaps.to_numpy().max(), 3 * (gaps.quantile(0.95) or 0))
    silent = ends.filter(pl.col("until") - pl.col("time") > long)
    if len(silent) > len(ends) / 1000:
        names = ", ".join(map(repr, silent["asset"].head(5))) + (", ..." if len(silent) > 5 else "")
        table.note(
            f"--until counts {len(silent):,} asset(s) as running long after their last row ({names}), "
            "which makes lives long; if they had left service, give each a last row with the event retired"
        )

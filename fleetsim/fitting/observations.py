"""Grades and readings, life by life, each beside the one before it. Both rise with damage here."""

import polars as pl

from ..tables.table import ROW
from .likelihood import NoFit
from .records import FAILS, FIRST_OF_SPELL, LAST_OF_SPELL, RENEWS, Records

SEEN, JUST_FAILED, ALIVE = range(3)
"""What an observation shows: a value; a failure at that very time; or only that it had not failed."""
_SAME_LIFE = pl.col("life").diff() == 0


def observations(records: Records, column: str, value: pl.Expr, failed: int | None = None) -> pl.DataFrame:
    """In order, with a `value`, a `kind` and a number for each `life`. A failure or a replacement ends a life.

    With the `failed` grade, failures are observations too.
    """
    if not records.has_assets:
        raise NoFit(
            f"no asset has more than one {column}, so nothing shows how fast it changes; check --column asset=NAME"
        )
    table, frame = records.table, records.frame.with_columns(value=value, kind=SEEN)
    for wrong, reason in (
        (pl.col("event") == "ignore", "ignored by --event"),
        (pl.col("time") > pl.col("until"), "after --until"),
    ):
        frame = _without(records, frame, wrong, reason)
    # A value on the row of a renewal is what was found, unless it is lower than the last: then it is what was left.
    last = (
        pl.col("value").forward_fill().shift().over("spell") if frame.select(RENEWS.any()).item() else pl.col("value")
    )
    frame = frame.with_columns(left=(RENEWS & (pl.col("value") < last)).fill_null(False))
    if frame["left"].any():
        anew = frame.filter("left").with_columns(event=pl.lit("inspection"))
        frame = frame.with_columns(value=pl.when(~pl.col("left")).then("value"))
        frame = pl.concat([frame, anew]).sort("spell", "time", ROW, maintain_order=True)
    if failed is not None and frame.select(FAILS.any()).item():
        frame = _with_failures(frame, failed)
    frame = frame.with_columns(life=(FIRST_OF_SPELL | RENEWS.shift(fill_value=False)).cum_sum())
    blank = pl.col("value").is_null() & (pl.col("kind") != ALIVE)
    frame = _without(records, frame, blank & (pl.col("event") == "inspection"), f"no {table.name(column)}")
    return frame.filter(~blank)


def _without(records: Records, frame: pl.DataFrame, wrong: pl.Expr, reason: str) -> pl.DataFrame:
    kept = frame.filter(~wrong.fill_null(False))
    if len(kept) < len(frame):
        records.table.dropped[reason] += len(frame) - len(kept)
    return kept


def _with_failures(frame: pl.DataFrame, failed: int) -> pl.DataFrame:
    """Where failures are logged, a life that ends without one is known to have lasted."""
    just_before = FAILS.shift(-1) & ~LAST_OF_SPELL & (pl.col("time").diff(-1) == 0) & ~RENEWS
    frame = frame.with_columns(seen_failed=(just_before & (pl.col("value") >= failed)).shift().fill_null(False))
    frame = frame.filter(~just_before.fill_null(False))
    ended = pl.col("event").is_in(["censored", "retired", "replacement"])
    more = frame.filter(LAST_OF_SPELL, "renewed", ~ended, ~FAILS, pl.col("until") > pl.col("time"))
    more = more.with_columns(time="until", event=pl.lit("censored"), value=pl.lit(None, pl.Float64))
    exact = (pl.col("event") == "failure") & ~pl.col("seen_failed")
    if "last_good" in frame.columns:
        exact &= pl.col("last_good").is_null()
    kind = pl.when(exact).then(JUST_FAILED).when(ended & pl.col("value").is_null()).then(ALIVE).otherwise(SEEN)
    frame = pl.concat([frame, more]).sort("spell", "time", ROW, maintain_order=True)
    frame = frame.with_columns(kind=kind, value=pl.when(FAILS).then(float(failed)).otherwise("value"))
    return frame.filter((pl.col("kind") != ALIVE) | LAST_OF_SPELL | RENEWS)


def changes(records: Records, seen: pl.DataFrame, column: str) -> pl.DataFrame:
    """Each observation with the value `before` it, and the `gap` between. A life's first is taken as given."""
    table = records.table
    pairs = seen.with_columns(before=pl.col("value").shift(), gap=pl.col("time").diff()).filter(_SAME_LIFE)
    clash = pairs.filter(pl.col("gap") == 0, pl.col("value") != pl.col("before"))
    records.refuse(
        clash, f"the asset has another {column} at the same time; delete one, or give --repeated last", column
    )
    if repeats := len(pairs.filter(pl.col("gap") == 0, kind=SEEN)):
        table.dropped["repeats another row"] += repeats
    if (pairs := pairs.filter(pl.col("gap") > 0)).is_empty():
        raise NoFit(f"no asset has more than one {column}, so nothing shows how fast it changes")
    return pairs


def without_improvements(records: Records, pairs: pl.DataFrame) -> pl.DataFrame:
    better = (pl.col("value") < pl.col("before")).fill_null(False)
    if (improving := pairs.filter(better)).is_empty():
        return pairs
    falling = records.options.falling
    if len(improving) > len(pairs.filter(pl.col("value") > pl.col("before"))):
        cure = "leave out --falling" if falling else "if high is good on this scale, give --falling"
        records.refuse(improving, f"the grade improves more often than it worsens; {cure}", "grade")
    if records.options.unreadable != "drop":
        cure = (
            "mend it, add a row with the event replacement before it, "
            "or give --unreadable drop to start a new life there"
        )
        records.refuse(improving, f"the grade improves; {cure}", "grade")
    records.table.note(f"{records.table.rows(improving, 'grade')}: the grade improves, so a new life was begun there")
    return pairs.filter(~better)


def latest_states(records: Records, seen: pl.DataFrame) -> pl.DataFrame:
    """The assets in service at the end: `asset`, `age`, `weight`, and the last `value` since a renewal, or null."""
    frame = records.frame.filter(
        "latest", (pl.col("time") <= pl.col("until")).fill_null(True), pl.col("event") != "ignore"
    )
    renewed_at = pl.when(RENEWS).then("time").max().over("spell")
    ends = frame.with_columns(renewed_at=renewed_at).filter(LAST_OF_SPELL, pl.col("event") != "retired")
    ends = ends.filter(pl.col("renewed") | ~RENEWS).select(
        "spell", "asset", "renewed_at", now=pl.max_horizontal("time", "today")
    )
    values = seen.filter(~RENEWS, kind=SEEN).filter(LAST_OF_SPELL).select("spell", "value", read_at="time")
    current = (pl.col("read_at") >= pl.col("renewed_at")).fill_null(True)
    return ends.join(values, on="spell", how="left", maintain_order="left").select(
        "asset",
        age=pl.col("now") - pl.col("renewed_at").fill_null(0.0),
        weight=1.0,
        value=pl.when(current).then("value"),
    )

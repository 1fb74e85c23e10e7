"""Puts each row on its own asset's clock: which spell it belongs to, and how long after that began."""

from collections.abc import Mapping

import polars as pl

from ..tables.headings import Role
from ..tables.rows import same_ids
from ..tables.summary import span_of
from ..tables.table import ROW, Table
from .clock import KEYS, Clock
from .endings import BACK_AGAIN, ends_lives, note_time_lost, with_endings
from .options import Options
from .records import FAILS, FIRST_OF_SPELL, SAME_ASSET, Records
from .vocabulary import BETWEEN, GROUPS

_LIFE = Role("life, lifetime, time to failure, to failure, ttf", measured=True)


def in_spells(
    table: Table,
    frame: pl.DataFrame,
    clock: Clock,
    until: float | None,
    options: Options,
    units: Mapping[str, str | None],
) -> Records:
    frame = frame.with_columns(count=pl.col("count").fill_null(1.0) if "count" in table else 1.0)
    if empty := int((frame["count"] == 0).sum()):
        table.dropped["a count of 0"] += empty
        frame = frame.filter(pl.col("count") > 0)
    spans = {key: clock.span(frame[key]) for key in KEYS if key in table}
    spans |= {key: span_of(frame[key], unit) for key, unit in units.items() if key in table}
    frame, has_assets = _numbered(table, frame)
    if by_part := has_assets and _lists_parts(table, frame):
        part = pl.col("mode" if "mode" in table else "group").str.to_lowercase()
        frame = frame.with_columns(number=pl.col(ROW).min().over("number", part))
    if has_assets:
        frame = _as_running_totals(table, frame, clock, options)
    elif clock.dated and not {"start", "entry"} & {*frame.columns}:
        if "asset" in table or "asset" in options.columns or len(frame) < 2:
            raise table.error("dates need a start; add --column asset=NAME or --column start=NAME")
        table.note(
            "there is no column of assets, so all rows were taken as one machine's; --column asset=NAME names one"
        )
        frame, has_assets = frame.with_columns(number=0, asset=pl.lit("1")), True
    # Numbers with a start may be each asset's own meter, which says nothing of how long the others were watched.
    on_calendar = clock.dated or bool(clock.grain) or bool(frame["running"].any())
    today = float(frame["time"].to_numpy().max()) if until is None and on_calendar and len(frame) else until
    frame = _from_origins(table, frame.sort("number", "time", ROW), clock, until, today)
    frame = with_endings(table, frame, has_assets, until, options)
    if clock.dated and until is None and today is not None and not {"grade", "reading"} & {*frame.columns}:
        note_time_lost(table, frame, clock.shown(today))
    ranges = {key: each for key, each in spans.items() if each}
    return Records(table, frame, clock, options, has_assets, today, units, ranges, by_part)


def _lists_parts(table: Table, frame: pl.DataFrame) -> bool:
    """Whether the column of `--by` names parts of an asset, each with its own rows of installation and removal."""
    key = next((each for each in GROUPS if each in table), None)
    if key is None or "start" not in table or frame[key].has_nulls():
        return False
    survive_too = not set(frame.filter(FAILS)[key]).isdisjoint(frame.filter(~FAILS)[key])
    at_once = frame.group_by("number", "start").agg(pl.col(key).n_unique())[key].gt(1).any()
    return bool(at_once and (survive_too or ends_lives(table)))


def _numbered(table: Table, frame: pl.DataFrame) -> tuple[pl.DataFrame, bool]:
    """With each asset's `number`, and whether an asset may have several rows."""
    by_row = frame.with_columns(number=pl.col(ROW))
    if "asset" not in table:
        return by_row.with_columns(asset=pl.format("row {}", ROW)), False
    names = frame.select("asset", ROW).group_by("asset").agg(pl.col(ROW).min())
    all_differ = len(names) >= len(frame) - frame["asset"].null_count()
    may_be_labels = "asset" in table.choice.guessed or "count" in table
    if all_differ and may_be_labels and same_ids(names["asset"]).is_unique().all():
        return by_row.with_columns(pl.col("asset").fill_null(pl.format("row {}", ROW))), False
    names = names.sort(ROW)
    names = names.with_columns(key=same_ids(names["asset"]))
    names = names.select("asset", number=pl.col(ROW).first().over("key"), name=pl.col("asset").first().over("key"))
    if len(others := names.filter(pl.col("asset") != pl.col("name"))):
        example = f"{others['asset'][0]!r} as {others['name'][0]!r}"
        table.note(
            f"{len(others):,} id(s) differ from another only in spelling, and were read as that one, such as {example}"
        )
    return frame.join(names, on="asset", maintain_order="left").with_columns(asset="name").drop("name"), True


def _as_running_totals(table: Table, frame: pl.DataFrame, clock: Clock, options: Options) -> pl.DataFrame:
    name, gaps = table.name("time"), options.gaps
    if clock.dated or "start" in table:
        if gaps:
            raise table.error("--gaps is for times between events, and these are dates or have a start; leave it out")
        return frame
    if gaps is None and Role(BETWEEN, measured=True).rank(table.heading("time")) is not None:
        table.note(f"{name} was read as times between events, as with --gaps; --no-gaps reads running totals")
        gaps = True
    if gaps:
        totals = pl.col("time").cum_sum().over("number")
        if "last_good" in table:
            frame = frame.with_columns(pl.col("last_good") + totals - pl.col("time"))
        return frame.with_columns(totals)
    if gaps is None and not {"grade", "reading", "entry"} & {*frame.columns}:
        steps = frame.sort("number", ROW).with_columns(step=pl.when(SAME_ASSET).then(pl.col("time").diff()))
        rises, falls = steps.filter(pl.col("step") > 0), steps.filter(pl.col("step") < 0)
        if len(rises) and not len(falls) and _LIFE.rank(table.heading("time")) is not None:
            table.note(f"{name} was read as running totals, which --no-gaps confirms; if each is a life, give --gaps")
        # A log may well run from the newest to the oldest, but not both ways, and seldom in pairs.
        if len(falls) and (len(rises) or falls["number"].is_unique().all()):
            own = "; and if each row is a unit of its own, --column asset=" if "asset" in table.choice.guessed else ""
            table.note(
                f"{name} falls within an asset in {table.rows(falls, 'time')}. "
                "The times were sorted and read as running totals, which --no-gaps confirms; "
                f"if each is the time since the last event, give --gaps{own}"
            )
    return frame


def _from_origins(
    table: Table, frame: pl.DataFrame, clock: Clock, until: float | None, today: float | None
) -> pl.DataFrame:
    """A spell begins at its `start`; for dates without one, at its `entry` or else its first row."""
    origin, anew = pl.lit(0.0), ~SAME_ASSET.fill_null(False)
    if "start" in table:
        if frame["start"].has_nulls():
            filled = pl.col("start").forward_fill().backward_fill().over("number")
            frame = frame.with_columns(filled).drop_nulls("start")
        frame = frame.sort("number", "start", "time", ROW)
        origin, anew = pl.col("start"), anew | (pl.col("start") != pl.col("start").shift())
        if ends_lives(table):
            anew = pl.lit(True)
    elif clock.dated:
        anew |= BACK_AGAIN
    if "entry" in table:
        frame = frame.with_columns(pl.col("entry").forward_fill().over("number"))
        # A later entry, from before the row above ended, cannot be on the same clock.
        overlaps = (
            SAME_ASSET & (pl.col("entry") != pl.col("entry").shift()) & (pl.col("entry") < pl.col("time").shift())
        )
        if len(clash := frame.filter(overlaps, ~anew)):
            table.note(
                f"{table.rows(clash)}: overlap other rows of the same asset, so its rows were taken as separate units"
            )
            anew = anew | pl.col("number").is_in(clash["number"].implode())
    frame = frame.with_columns(spell=anew).with_columns(pl.col("spell").fill_null(True).cum_sum())
    if clock.dated and "start" not in table:
        first = pl.col("time").first().over("spell")
        origin = pl.col("entry").min().over("spell").fill_null(first) if "entry" in table else first
    frame = frame.with_columns(origin=origin, until=pl.lit(until, pl.Float64), today=pl.lit(today, pl.Float64))
    frame = frame.with_columns(
        pl.col(each) - pl.col("origin")
        for each in ("time", "entry", "last_good", "until", "today")
        if each in frame.columns
    )
    frame = frame.with_columns(entry=pl.col("entry").fill_null(0.0).clip(0) if "entry" in table else 0.0)
    if len(early := frame.filter(pl.col("time") < 0, pl.col("event") != "ignore")):
        raise table.error(f"{table.rows(early, 'time')}: {table.name('time')} is before the asset's start; mend one")
    return _first_rows(table, frame.filter(pl.col("time") >= 0), clock)


def _first_rows(table: Table, frame: pl.DataFrame, clock: Clock) -> pl.DataFrame:
    at_once = (pl.col("time") == 0) & FAILS
    if clock.dated and "start" not in table and "entry" not in table:
        firsts = frame.filter(FIRST_OF_SPELL)["event"]
        if (frame["event"] != "inspection").any() and (firsts != "replacement").any():
            table.note(
                "each asset's first date was taken as its start, not as a failure; --column start=NAME gives another"
            )
        return frame.with_columns(event=pl.when(at_once).then(pl.lit("replacement")).otherwise("event"), opens=at_once)
    if clock.grain and (count := frame.select(at_once.sum()).item()):
        # Two moments drawn from one period lie a third of it apart, on average.
        table.note(f"{count:,} failure(s) came in the year or month of the start, and were put a third of it later")
        return frame.with_columns(time=pl.when(at_once).then(clock.grain / 3).otherwise("time"))
    return frame

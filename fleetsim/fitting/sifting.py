"""Which rows of the records are sound, and what becomes of the others."""

import datetime as dt

import polars as pl

from ..tables.numbers import tidy
from ..tables.rows import Sieve, same_ids
from ..tables.table import Table
from . import clock as clocks
from .clock import Clock
from .options import Options
from .vocabulary import EVENTS, GROUPS, MEASURES

_DROP = ("drop",)


def sifted(table: Table, frame: pl.DataFrame, clock: Clock, options: Options) -> tuple[pl.DataFrame, float | None]:
    """The rows that are sound, and the end of the observation."""
    choices = {name: getattr(options, name) or "" for name in ("blank", "unreadable", "future", "repeated")}
    sieve = Sieve(table, choices, "--{} {}")
    until = clocks.with_its_day(clock, clocks.until_of(clock, options))
    no_code = table.cells["event"].is_null() if "event" in table else pl.repeat(True, len(frame), eager=True)
    running = clock.blank["time"] & (no_code | frame["event"].eq("censored")).fill_null(False)
    if "start" in table:
        running &= frame["start"].is_not_null() | ("asset" in table)
    elif until is None or (clock.dated and "asset" not in table):
        running &= False
    frame = frame.with_columns(event=pl.when(running).then(pl.lit("censored")).otherwise("event"), running=running)
    _refuse_unknown_codes(table, frame)
    used = frame["event"] != "ignore"
    for key in (each for each in (*clocks.KEYS, *MEASURES) if each in table):
        _sift_column(table, sieve, frame[key], key, clock, used, options)
    sieve.sift("blank", used & clock.blank["time"] & ~running, "time", "is blank", _DROP)
    if "asset" in table:
        lenient = "asset" in table.choice.guessed and frame["asset"].drop_nulls().is_unique().all()
        sieve.sift("blank", used & frame["asset"].is_null() & (not lenient), "asset", "is blank", _DROP)
    _sift_order(table, sieve, frame, used)
    _sift_future_and_repeats(table, sieve, frame, clock, used, options)
    sieve.refuse_the_rest()
    # An ignored row still shows that its asset was in service, if it says which asset and when.
    telling = frame["time"].is_not_null() & (frame["asset"].is_not_null() if "asset" in table else False)
    if count := int((sieve.kept & ~used & ~telling).sum()):
        table.dropped["ignored by --event"] += count
        if "asset" not in table:
            table.note(
                f"{count:,} ignored row(s) are no part of the fit; if those assets were still working, "
                "map them to censored"
            )
    frame = frame.filter(sieve.kept & (used | telling))
    return _with_those_running(table, frame, clock, until), until


def _refuse_unknown_codes(table: Table, frame: pl.DataFrame) -> None:
    if frame["event"].has_nulls():
        rows = table.cells.filter(frame["event"].is_null())
        codes = ", ".join(map(repr, sorted(rows["event"].fill_null("").unique())[:12]))
        cure = f"map each with --event CODE={'|'.join(EVENTS)}, or the rest with --event '*=ignore'"
        raise table.error(f"{table.rows(rows, 'event')}: unknown event code {codes}; {cure}")


def _sift_column(
    table: Table, sieve: Sieve, values: pl.Series, key: str, clock: Clock, used: pl.Series, options: Options
) -> None:
    timed = key in clocks.KEYS
    blank = clock.blank[key] if timed else (tidy(table.cells[key]) if values.has_nulls() else values).is_null()
    form = "date" if timed and clock.dated else "number"
    sieve.sift("unreadable", used & ~blank & values.is_null(), key, f"cannot be read as a {form}", _DROP)
    if timed and not clock.dated and key != "start":
        sieve.sift("unreadable", used & (values < 0), key, "is negative", _DROP)
    if key in ("count", "grade"):
        least = 1 if key == "grade" and not options.falling else 0
        wrong = (values < least) | (values % 1 != 0)
        sieve.sift("unreadable", used & wrong, key, f"is not a whole number from {least} on", _DROP)
    if key == "count" and (used & blank).any():
        if options.blank:
            sieve.sift("blank", used & blank, key, "is blank", _DROP)
        else:
            table.note(f"{table.name(key)} is blank in {table.rows_where(used & blank)}; taken as 1")


def _sift_order(table: Table, sieve: Sieve, frame: pl.DataFrame, used: pl.Series) -> None:
    if "start" in table:
        known = pl.col("start").is_not_null()
        known = known.any().over(same_ids(frame["asset"])) if "asset" in table and frame["start"].has_nulls() else known
        sieve.sift("blank", used & ~frame.select(known).to_series(), "start", "is blank", _DROP)
    for key in (each for each in clocks.KEYS[1:] if each in table):
        sieve.sift("unreadable", used & (frame["time"] < frame[key]), "time", f"is before {table.name(key)}", _DROP)


def _sift_future_and_repeats(
    table: Table, sieve: Sieve, frame: pl.DataFrame, clock: Clock, used: pl.Series, options: Options
) -> None:
    if clock.dated and (future := frame["time"] > clock.of_date(dt.datetime.now()) + clock.grain / 2).any():
        if options.future:
            sieve.sift("future", future, "time", "is in the future", _DROP)
        elif options.until is None:
            rows = table.rows_where(future, "time")
            table.note(
                f"{table.name('time')} is in the future in {rows}; it was believed, and --future drop leaves it out"
            )
    if options.repeated and "asset" in table:
        keys = [each for each in ("time", "start", "event", *GROUPS) if each in frame.columns]
        row = pl.struct(*keys, same_ids(frame["asset"]), sieve.kept.alias("kept"))
        once = frame.select(row.is_last_distinct() if options.repeated == "last" else row.is_first_distinct())
        sieve.sift(
            "repeated", used & ~once.to_series(), "time", "repeats for the same asset and event", ("first", "last")
        )


def _with_those_running(table: Table, frame: pl.DataFrame, clock: Clock, until: float | None) -> pl.DataFrame:
    """A row with no end is of a unit still in service."""
    if not (count := int(frame["running"].sum())):
        return frame
    times = pl.concat([frame[each] for each in ("time", "start") if each in table]).drop_nulls()
    end = float(times.to_numpy().max(initial=-1e300)) if until is None else until
    when = clock.shown(end) + (", the latest in the file; --until gives the true end" if until is None else "")
    table.note(f"{count:,} row(s) have no {table.name('time')}, and were taken as still in service at {when}")
    last = pl.max_horizontal(pl.lit(end), *(each for each in ("start", "entry") if each in table))
    return frame.with_columns(time=pl.col("time").fill_null(last))

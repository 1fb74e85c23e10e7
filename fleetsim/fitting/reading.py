"""From a file of maintenance records to a clean frame."""

import datetime as dt
from pathlib import Path

import polars as pl

from ..errors import InputError, nearest
from ..tables.columns import Wanted
from ..tables.numbers import Decimal, Quantities, decimal_mark, quantities, tidy
from ..tables.rows import Sieve, same_ids, selected, where_columns
from ..tables.summary import note_doubts
from ..tables.table import ROW, Table, read_table
from ..tables.totals import drop_totals
from ..units import unit_called
from . import clock as clocks
from .clock import Clock
from .options import LAWS, Options
from .records import Records
from .spells import in_spells
from .vocabulary import EVENTS, GROUPS, MEANINGS, ROLES, events_of

_FIGURES = ("count", "grade", "reading", "cost", "duration")
_DROP = ("drop",)


def read_records(path: Path, data: bytes, options: Options) -> Records:
    table = _table(path, data, options)
    drop_totals(table, "asset", ["time", *_FIGURES])
    _choose_rows(table, options)
    dated = clocks.holds_dates(table, options)
    if not dated:
        clocks.doubt_start(table)
    numeric = [each for each in (*(() if dated else clocks.KEYS), *_FIGURES[:3]) if each in table]
    mark = decimal_mark(table, numeric, options.decimal, "--decimal {}")
    clock = clocks.read_dates(table, options) if dated else clocks.read_numbers(table, options, mark)
    figures = {key: quantities(table, key, mark) for key in _FIGURES[:3] if key in table}
    figures |= {key: found for key in _FIGURES[3:] if key in table and (found := _extra(table, key, options, mark))}
    columns = clock.values | {key: each.values for key, each in figures.items()}
    _give_up_wrong_guesses(table, columns, options)
    frame = table.cells.select(ROW, *(each for each in ("asset", *GROUPS) if each in table))
    frame = frame.with_columns(
        events_of(table, options.events), **{key: columns[key] for key in columns if key in table}
    )
    note_doubts(table, MEANINGS)
    frame, until = _sifted(table, frame, clock, options)
    if frame.is_empty():
        raise InputError(*table.notes, f"{path}: has no records to fit; check the file, --where and --event")
    return in_spells(table, frame, clock, until, options, {key: each.unit for key, each in figures.items()})


def _table(path: Path, data: bytes, options: Options) -> Table:
    for name in options.columns:
        if name not in (*ROLES, *GROUPS):
            raise InputError(f"--column {name}: is not a column that a fit reads; {nearest(name, (*ROLES, *GROUPS))}")
    named = dict(options.columns)
    if options.by and not any(map(named.get, GROUPS)):
        named["group"] = options.by
    named |= where_columns(options.where)
    table = read_table(path, data, Wanted(named, ROLES, "--column {}={}"), options.sheet, options.encoding)
    flags = {key: "--where" if key.startswith("where.") else table.option(key) for key in named} | {"group": "--by"}
    missing = [
        table.missing(name, f"say which with {flags[key]}") for key, name in named.items() if name and key not in table
    ]
    if "time" not in table and not named.get("time"):
        likely = [*table.choice.hints.get("time", ()), "NAME"][0]
        missing.append(table.missing("time", f"say which to use with {table.option('time', likely)}"))
    if missing:
        raise InputError(*missing)
    if "time" in table.choice.guessed and (rivals := table.choice.rivals.get("time")):
        names = ", ".join(map(repr, [table.name("time"), *rivals]))
        raise table.error(f"each of {names} could be the time; say which with {table.option('time')}")
    return table


def _choose_rows(table: Table, options: Options) -> None:
    if not options.where:
        return
    chosen = selected(table, options.where)
    if "asset" in table:
        kept, left = (same_ids(table.cells["asset"].filter(each)).drop_nulls().unique() for each in (chosen, ~chosen))
        if partly := int(left.is_in(kept.implode()).sum()):
            table.note(
                f"--where keeps some rows of {partly:,} asset(s) and drops others, and with them the time watched "
                "that only those rows show; to choose kinds of event use --event or --by"
            )
    table.drop(~chosen, "not chosen by --where")


def _extra(table: Table, key: str, options: Options, mark: Decimal) -> Quantities | None:
    """Costs and durations do not bear on the law, so no trouble with them refuses it."""
    try:
        if table.cells[key].str.contains("[.,]").any() and mark == "point":
            mark = decimal_mark(table, [key], options.decimal, "--decimal {}")
    except InputError:
        if key in options.columns:
            raise
        table.pass_over(key, "its decimal mark is unclear without --decimal")
        return None
    found = quantities(table, key, mark)
    if (wrong := found.values.is_null() & tidy(table.cells[key]).is_not_null()).any():
        table.note(f"{table.name(key)}: {table.rows_where(wrong, key)}: cannot be read, and counts as unknown")
    return found


def _give_up_wrong_guesses(table: Table, columns: dict[str, pl.Series], options: Options) -> None:
    if "asset" in table and "asset" not in options.columns and table.cells["asset"].is_null().all():
        table.pass_over("asset", "it is empty")
    for key in sorted(table.choice.guessed & {*table.choice.places} - {"time", "event"}):
        if key == "asset":
            if all(unit_called(each.lower()) for each in table.cells[key].drop_nulls().head(50)):
                table.pass_over(key, "it holds no ids")
        elif columns[key].is_null().all():
            table.pass_over(key, "none of its cells can be read as one")
        elif key == "start" and 2 * (columns[key] > columns["time"]).sum() > len(table.cells):
            table.pass_over(key, f"it mostly comes after {table.name('time')}")
        elif key in ("grade", "reading") and LAWS.get(options.law or "", key) == "event":
            table.pass_over(key, f"{options.law} is fitted to failures")


def _sifted(table: Table, frame: pl.DataFrame, clock: Clock, options: Options) -> tuple[pl.DataFrame, float | None]:
    """The rows that are sound, and the end of the observation."""
    choices = {name: getattr(options, name) or "" for name in ("blank", "unreadable", "future", "repeated")}
    sieve, until = Sieve(table, choices, "--{} {}"), clocks.until_of(clock, options)
    until = clocks.with_its_day(clock, until)
    no_code = table.cells["event"].is_null() if "event" in table else pl.repeat(True, len(frame), eager=True)
    running = clock.blank["time"] & (no_code | frame["event"].eq("censored")).fill_null(False)
    if "start" in table:
        running &= frame["start"].is_not_null() | ("asset" in table)
    elif until is None or (clock.dated and "asset" not in table):
        running &= False
    frame = frame.with_columns(event=pl.when(running).then(pl.lit("censored")).otherwise("event"), running=running)
    _refuse_unknown_codes(table, frame)
    used = frame["event"] != "ignore"
    for key in (each for each in (*clocks.KEYS, *_FIGURES[:3]) if each in table):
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
        least = int(key == "grade" and not options.falling)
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

"""From a file of maintenance records to a clean frame."""

from pathlib import Path

import polars as pl

from ..errors import InputError, nearest
from ..tables.columns import Wanted
from ..tables.numbers import Decimal, Quantities, decimal_mark, quantities, tidy
from ..tables.rows import same_ids, selected, where_columns
from ..tables.summary import note_doubts
from ..tables.table import ROW, Table, read_table
from ..tables.totals import drop_totals
from ..units import unit_called
from . import clock as clocks
from .options import LAWS, Options
from .records import Records
from .sifting import sifted
from .spells import in_spells
from .vocabulary import EXTRAS, GROUPS, MEANINGS, MEASURES, ROLES, events_of


def read_records(path: Path, data: bytes, options: Options) -> Records:
    table = _table(path, data, options)
    drop_totals(table, "asset", ["time", *MEASURES, *EXTRAS])
    _choose_rows(table, options)
    dated = clocks.holds_dates(table, options)
    if not dated:
        clocks.doubt_start(table)
    numeric = [each for each in (*(() if dated else clocks.KEYS), *MEASURES) if each in table]
    mark = decimal_mark(table, numeric, options.decimal, "--decimal {}")
    clock = clocks.read_dates(table, options) if dated else clocks.read_numbers(table, options, mark)
    figures = {key: quantities(table, key, mark) for key in MEASURES if key in table}
    figures |= {key: found for key in EXTRAS if key in table and (found := _extra(table, key, options, mark))}
    columns = clock.values | {key: each.values for key, each in figures.items()}
    _give_up_wrong_guesses(table, columns, options)
    frame = table.cells.select(ROW, *(each for each in ("asset", *GROUPS) if each in table))
    frame = frame.with_columns(
        events_of(table, options.events), **{key: columns[key] for key in columns if key in table}
    )
    note_doubts(table, MEANINGS)
    frame, until = sifted(table, frame, clock, options)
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
        missing.append(table.missing("time", f"say which to use with {table.likely_option('time')}"))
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

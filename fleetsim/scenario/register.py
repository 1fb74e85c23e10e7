"""The asset register: the fleet as it stands today, from the user's own table."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from statistics import median_low
from typing import Any

import polars as pl

from ..errors import InputError, nearest
from ..laws.survey import mean_life
from ..tables.columns import Wanted
from ..tables.headings import ASSET, NEW_SINCE, Role
from ..tables.numbers import only_where
from ..tables.rows import Sieve, same_ids, selected, where_columns
from ..tables.summary import note_doubts, summary_of
from ..tables.table import Table, read_table
from ..tables.totals import drop_totals
from ..units import parse_meter
from .cells import Cells, components_for
from .model import Asset, AssetType, Register, Settings
from .sources import Sources

_ROLES = {
    "id": ASSET,
    "age": Role(
        "age, current age, running hours, operating hours, run hours, runtime, running time, since new, since overhaul",
        hints="hours, meter hours, odometer, mileage",
        measured=True,
    ),
    "in_service": Role(
        NEW_SINCE, hints="last overhaul, overhaul date, purchase date, acquired, start date, model year", measured=True
    ),
    "grade": Role("grade, condition grade, last grade, current grade", hints="condition, rating, condition rating"),
    "reading": Role("reading, last reading, wear", measured=True),
    "usage": Role("usage, utilisation, utilization", hints="duty", measured=True),
    "priority": Role("priority", hints="criticality"),
    "down": Role("down, is down, down today, out service, failed", hints="status, state"),
}
_AGE_UNITS = ("hour", "day", "week", "month", "year")
_MEANINGS = {
    "id": "the id",
    "age": "the age",
    "in_service": "the date when new",
    "grade": "the grade",
    "usage": "the usage",
    "down": "which assets are down",
}


def read_register(kind: AssetType, sources: Sources, settings: Settings) -> tuple[AssetType, list[str]]:
    """The asset type with its assets, and notes on all that was dropped or assumed. Raises InputError."""
    keys = Register(file=kind.register) if isinstance(kind.register, str) else kind.register
    assert keys is not None
    _check_age_unit(keys.age_unit, kind, settings)
    table = _table(keys, kind, sources)
    choices = {name: getattr(keys, name) for name in ("blank", "unreadable", "future", "repeated")}
    sieve = Sieve(table, choices, '{} = "{}"')
    cells = Cells(table, keys, kind, settings, sieve)
    ids = _ids(table, sieve, kind.name, keys.repeated)
    sieve.refuse_the_rest()
    if not sieve.kept.any():
        raise InputError(*table.notes, f"{table.path}: no row is left to make an asset; check where")
    assets = sorted((cells.asset(ids[place], place) for place in sieve.kept.arg_true()), key=lambda each: each.id)
    aged = any(key.startswith(("age", "in_service")) for key in table.choice.places)
    note_doubts(table, {key: text for key, text in _MEANINGS.items() if _could_serve(table, key, kind, aged)})
    _note_young_ages(table, keys, kind, assets)
    down = sum(any(each.down) for each in assets)
    summary = summary_of(
        table, counts={"assets": len(assets)} | ({"down": down} if down else {}), ranges=cells.ranges()
    )
    # The type's usage becomes that of its middle asset, for all that judges by one figure.
    kind = kind.with_usage(median_low(asset.usage for asset in assets))
    kind = replace(kind, count=len(assets), listed=tuple(assets), summary=summary)
    return replace(kind, overruled=frozenset(_overruled(table, keys, kind))), table.notes


def _overruled(table: Table, keys: Register, kind: AssetType) -> Iterator[tuple[str, str]]:
    if "default" in (keys.blank, keys.unreadable):
        return
    for column in table.choice.places:
        field = column.partition(".")[0].replace("in_service", "age")
        if field in ("usage", "priority"):
            yield "", field
        elif field in ("age", "grade", "reading"):
            yield from ((each.name, field) for each in components_for(kind, column))


def _check_age_unit(unit: str | None, kind: AssetType, settings: Settings) -> None:
    meter = parse_meter(kind.meter, settings.time_unit) if kind.meter else None
    if unit is not None and unit not in _AGE_UNITS and not (meter and meter.counts(unit)):
        cure = nearest(unit, [*_AGE_UNITS, *([meter.unit] if meter else [])])
        hint = "" if meter else '. Another unit needs a meter on the asset type, such as "50 km per hour"'
        raise InputError(f"age_unit: {unit!r} is not a valid choice; {cure}{hint}")


def _named(keys: Register, kind: AssetType) -> Iterator[tuple[str, str]]:
    """The columns that the user named. One that serves a single component has the key FIELD.COMPONENT."""
    names = [each.name for each in kind.components]
    for field in _ROLES:
        if isinstance(value := getattr(keys, field), str):
            yield field, value
        elif isinstance(value, Mapping):
            if unknown := [part for part in value if part not in names]:
                raise InputError(f"{field}.{unknown[0]}: no such component; {nearest(unknown[0], names)}")
            yield from [(field, ""), *((f"{field}.{part}", column) for part, column in value.items())]


def _table(keys: Register, kind: AssetType, sources: Sources) -> Table:
    where = keys.where or {}
    named = dict(_named(keys, kind))
    if keys.age or keys.in_service:
        named = {"age": "", "in_service": ""} | named
    for field in ("grade", "reading"):
        if not components_for(kind, field) and named.setdefault(field, ""):
            raise InputError(f"{field}: no law here has a {field}; leave the key out")
    wanted = Wanted(named | where_columns(where), _ROLES, '{} = "{}"')
    table = read_table(sources.folder / keys.file, sources.read(keys.file), wanted, keys.sheet, keys.encoding)
    missing = [
        table.missing(column, f"name one in the key {key.partition('.')[0]}")
        for key, column in wanted.named.items()
        if column and key not in table
    ]
    if "id" not in table and "id" not in named:
        missing.append(table.missing("id", 'name one in the key id, or number the rows with id = ""'))
    if missing:
        raise InputError(*missing)
    drop_totals(table, "id", [key for key in table.choice.places if not key.startswith(("id", "where.", "in_service"))])
    table.drop(~selected(table, where), "not chosen by where")
    return table


def _could_serve(table: Table, key: str, kind: AssetType, aged: bool) -> bool:
    return key in table or (bool(components_for(kind, key)) and not (aged and key in ("age", "in_service")))


def _ids(table: Table, sieve: Sieve, kind: str, repeated: str) -> list[str]:
    if "id" not in table:
        return [f"{kind}-{number}" for number in range(1, len(table.cells) + 1)]
    written = table.cells["id"]
    sieve.sift("blank", written.is_null(), "id", "is blank", ["drop"])
    written = only_where(sieve.kept, written)
    alike = same_ids(written)
    if repeated == "refuse":
        near = alike.is_duplicated() & ~written.is_duplicated() & written.is_not_null()
        if near.any():
            rows = table.rows_where(near, "id")
            table.note(
                f'{rows}: differ only in spelling, and were kept apart; if they are one asset, give repeated = "first"'
            )
        alike = written
    kept = alike.is_last_distinct() if repeated == "last" else alike.is_first_distinct()
    sieve.sift("repeated", alike.is_not_null() & ~kept, "id", "repeats another row's", ["first", "last", "number"])
    return _numbered(written) if repeated == "number" else written.to_list()


def _numbered(written: pl.Series) -> list[str]:
    """A repeat is called ID#2, ID#3 and so on, passing over any such name that the file has itself."""
    names: list[str] = []
    taken, counts = set(written), Counter[str]()
    for name in written:
        counts[name] += 1
        while counts[name] > 1 and f"{name}#{counts[name]}" in taken:
            counts[name] += 1
        names.append(name if counts[name] == 1 else f"{name}#{counts[name]}")
    return names


def _note_young_ages(table: Table, keys: Register, kind: AssetType, assets: list[Asset]) -> None:
    """Ages in years that are read as days are all tiny beside a life."""
    if "age" in table and not (keys.age_unit or table.heading("age").unit):
        if kind.meter:
            table.note(f"{table.name('age')} was read as time, and not in the meter's unit; age_unit says which it is")
        law: Any = kind.components[0].law
        oldest = max(each.ages[0] for each in assets)
        if hasattr(law, "mean_life") and 0 < oldest < mean_life(law) / 100 < math.inf:
            problem = f"is at most {oldest:g}, under a hundredth of a mean life"
            table.note(f"{table.name('age')} {problem}; if it is not in the scenario's time_unit, give age_unit")

"""The asset register: the fleet as it stands today, from the user's own table."""

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import replace
from statistics import median_low
from typing import Any

import polars as pl

from ..errors import InputError, nearest
from ..tables.dates import dates
from ..tables.numbers import decimal_mark, numbers, tidy
from ..tables.table import ROW, Table, plain_name, read_table
from ..units import TICKS
from .model import Asset, AssetType, Register, Settings
from .sources import Sources
from .states import state_fault

_FIELDS = ("id", "age", "in_service", "grade", "reading", "usage", "priority")
_OUTCOMES = {
    "drop": "dropped",
    "default": "given the asset type's value",
    "new": "taken as new",
    "first": "dropped, keeping the first of each id",
    "last": "dropped, keeping the last of each id",
    "number": "kept, as ID#2, ID#3 and so on",
}
_CHOICES = {
    "blank": ("drop", "default"),
    "unreadable": ("drop", "default"),
    "future": ("drop", "new"),
    "repeated": ("first", "last", "number"),
}


def read_register(kind: AssetType, sources: Sources, settings: Settings) -> tuple[AssetType, list[str]]:
    """The asset type with its assets, and notes on all that was dropped or assumed. Raises InputError."""
    keys = Register(file=kind.register) if isinstance(kind.register, str) else kind.register
    assert keys is not None
    reader = _Reader(keys, kind, sources, settings)
    assets = reader.assets()
    # The type's usage becomes that of its middle asset, for all that judges by one figure.
    kind = kind.with_usage(median_low(asset.usage for asset in assets))
    return replace(kind, count=len(assets), listed=assets), reader.table.notes


class _Reader:
    def __init__(self, keys: Register, kind: AssetType, sources: Sources, settings: Settings) -> None:
        self.keys, self.kind, self.settings = keys, kind, settings
        mapped = list(self._mapped())
        wanted = {*_FIELDS, *(column for _, _, column in mapped), *(keys.where or ())}
        path, data = sources.folder / keys.file, sources.read(keys.file)
        self.table: Table = read_table(path, sorted(wanted), keys.sheet, keys.encoding, data)
        present = self.table.cells.columns
        needed = [(field, column) for field, _, column in mapped] + [("where", column) for column in keys.where or ()]
        needed += [] if keys.id else [("id", "id")]
        if missing := [self.table.missing(c, f"name one in the key {key}") for key, c in needed if c not in present]:
            raise InputError(*missing)
        taken = {field for field, _, _ in mapped} | ({"age", "in_service"} if keys.age or keys.in_service else set())
        self.columns = [
            *mapped,
            *((field, None, field) for field in _FIELDS if field in present and field not in taken),
        ]
        self.faults: list[str] = []
        self.dropped: set[int] = set()

    def _mapped(self) -> Iterator[tuple[str, str | None, str]]:
        """(field, component or None for all, column)."""
        names = [each.name for each in self.kind.components]
        for field in _FIELDS:
            value = getattr(self.keys, field)
            for part, column in value.items() if isinstance(value, Mapping) else [(None, value)] if value else []:
                if part is not None and part not in names:
                    raise InputError(f"{field}.{part}: no such component; {nearest(part, names)}")
                yield field, part, column

    def _choose_rows(self) -> None:
        cells = self.table.cells
        for column, wanted in (self.keys.where or {}).items():
            known = {plain_name(each): each for each in cells[column].fill_null("").unique()}
            values = [str(each) for each in (wanted if isinstance(wanted, tuple) else (wanted,))]
            for value in values:
                if plain_name(value) not in known:
                    hint = nearest(value, known.values())
                    self.table.notes.append(f"{self.table.path}: no row has {column} = {value!r}; {hint[:300]}")
            spellings = [
                each
                for each in cells[column].fill_null("").unique()
                if plain_name(each) in set(map(plain_name, values))
            ]
            cells = cells.filter(pl.col(column).fill_null("").is_in(spellings))
        self.table = replace(self.table, cells=cells)

    def _problem(self, choice: str, wrong: pl.Series, column: str, what: str, allowed: tuple[str, ...] = ()) -> None:
        """Count the rows, and do with them what the user chose."""
        rows = self.table.cells.filter(wrong.fill_null(False), ~pl.col(ROW).is_in(list(self.dropped)))
        if rows.is_empty():
            return
        chosen, said = (
            getattr(self.keys, choice),
            f"{self.table.path}: {column} {what} in {self.table.rows(rows, column)}",
        )
        if chosen not in (allowed := allowed or _CHOICES[choice]):
            options = " or ".join(f'"{each}"' for each in allowed)
            self.faults.append(f"{said}; mend the file, or set {choice} = {options}")
            return
        self.table.notes.append(f"{said}; {_OUTCOMES[chosen]}")
        if chosen in ("drop", "first", "last"):
            self.dropped.update(rows[ROW])

    def _values(self, field: str, column: str, laws: list[Any]) -> pl.Series:
        """Null where the asset type's own value is to serve."""
        cells, keys = self.table.cells, self.keys
        blank = cells.select(tidy(column).is_null()).to_series()
        values = self._days_in_service(column) if field == "in_service" else self._numbers(column)
        reason = "cannot be read as a " + ("date" if field == "in_service" else "number")
        self._problem("blank", blank, column, "is blank")
        self._problem("unreadable", ~blank & values.is_null(), column, reason)
        if field == "in_service":
            self._problem("future", values < 0, column, f"is after the start ({self.settings.start})")
            return values.clip(0)
        complaints = {each: _complaint(field, each, laws) for each in values.drop_nulls().unique().sort()}
        wrong = values.is_in([each for each, complaint in complaints.items() if complaint]).fill_null(False)
        self._problem("unreadable", wrong, column, f"is out of range ({next(filter(None, complaints.values()), '')})")
        scale = TICKS[keys.age_unit] / self.settings.ticks if field == "age" and keys.age_unit else 1
        return (values * scale).set(wrong, None)

    def _numbers(self, column: str) -> pl.Series:
        numeric = [each for field, _, each in self.columns if field not in ("id", "in_service")]
        mark = decimal_mark(self.table, numeric, self.keys.decimal, 'decimal = "{}"')
        return numbers(self.table, column, mark)

    def _days_in_service(self, column: str) -> pl.Series:
        """In time units."""
        if not (start := self.settings.start):
            raise InputError("in_service: dates need a calendar; add today's date as start at the top of the file")
        found = dates(self.table, column, self.keys.date_order, start.year, 'date_order = "{}"')
        return (dt.datetime.combine(start, dt.time()) - found).dt.total_milliseconds() / self.settings.ticks

    def _ids(self, column: str) -> list[str]:
        cells = self.table.cells
        self._problem("blank", cells[column].is_null(), column, "is blank", allowed=("drop",))
        ids = pl.when(~pl.col(ROW).is_in(list(self.dropped))).then(pl.col(column))
        kept = ids.is_last_distinct() if self.keys.repeated == "last" else ids.is_first_distinct()
        self._problem("repeated", cells.select(ids.is_not_null() & ~kept).to_series(), column, "repeats another row's")
        if self.keys.repeated != "number":
            return cells[column].to_list()
        names: list[str] = []
        taken, counts = set(cells[column]), dict[str, int]()
        for name in cells.select(ids).to_series():
            counts[name] = counts.get(name, 0) + 1
            while counts[name] > 1 and f"{name}#{counts[name]}" in taken:
                counts[name] += 1
            names.append(name if counts[name] == 1 else f"{name}#{counts[name]}")
        return names

    def assets(self) -> tuple[Asset, ...]:
        self._choose_rows()
        kind = self.kind
        found: dict[tuple[str, str], list[float | None]] = {}
        if {"age", "in_service"} <= {field for field, part, _ in self.columns if part is None}:
            raise InputError(f"{self.table.path}: gives both age and in_service; name the one to use in its key")
        for field, part, column in self.columns:
            reads = {"grade": "grade", "reading": "wear"}.get(field)
            parts = [each for each in kind.components if part in (None, each.name) and reads in (None, each.law.reads)]
            if not parts and getattr(self.keys, field):
                raise InputError(f"{field}: no law here has a {field}; leave the key out")
            if parts and field != "id":
                values = self._values(field, column, [each.law for each in parts]).to_list()
                found |= {(field, each.name): values for each in parts}
        ids = self._ids(self.keys.id or "id")
        if self.faults:
            raise InputError(*self.faults)
        rows = [place for place, number in enumerate(self.table.cells[ROW]) if number not in self.dropped]
        if not rows:
            raise InputError(*self.table.notes, f"{self.table.path}: no row is left to make an asset; check where")
        return tuple(sorted((self._asset(ids[place], place, found) for place in rows), key=lambda each: each.id))

    def _asset(self, name: str, place: int, found: dict[tuple[str, str], list[float | None]]) -> Asset:
        def value(part: str, *fields: str, otherwise: Any) -> Any:
            cells = (found[field, part][place] for field in fields if (field, part) in found)
            return next((each for each in cells if each is not None), otherwise)

        kind, first = self.kind, self.kind.components[0].name
        usage = value(first, "usage", otherwise=kind.usage)
        ages = [
            value(
                each.name,
                "age",
                otherwise=each.age
                if (time := value(each.name, "in_service", otherwise=None)) is None
                else time * usage,
            )
            for each in kind.components
        ]
        readings = [value(each.name, "grade", "reading", otherwise=each.first_reading) for each in kind.components]
        return Asset(name, usage, int(value(first, "priority", otherwise=kind.priority)), tuple(ages), tuple(readings))


def _complaint(field: str, value: float, laws: list[Any]) -> str | None:
    if field in ("grade", "reading"):
        return next(filter(None, (state_fault(law, field, value) for law in laws)), None)
    sound, rule = {
        "age": (0 <= value < 1e15, "an age is 0 or more"),
        "usage": (1e-6 <= value <= 1e6, "usage is above 0"),
        "priority": (value == int(value) and abs(value) <= 1e6, "a priority is a whole number"),
    }[field]
    return None if sound else rule

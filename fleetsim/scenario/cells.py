"""A register's cells as each asset's state at time 0."""

import datetime as dt
import re
from typing import Any

import polars as pl

from ..component import Component
from ..errors import InputError
from ..tables.dates import dates
from ..tables.headings import METERS, PERCENT, plain_name
from ..tables.numbers import decimal_mark, quantities, tidy
from ..tables.rows import Sieve
from ..tables.summary import Span, span_of
from ..tables.table import Table
from ..units import TICKS, parse_meter, parse_time
from .model import Asset, AssetType, Register, Settings
from .states import state_fault

_YES = {"1", "yes", "y", "true", "x", "down", "failed", "broken", "out of service"}
_NO = {"", "0", "no", "n", "false", "up", "ok", "running", "working", "in service"}
_EACH = {"daily": "day", "weekly": "week", "monthly": "month", "yearly": "year", "annual": "year"}
_NUMERIC = ("age", "grade", "reading", "usage", "priority")


def components_for(kind: AssetType, key: str) -> list[Component]:
    """Those that a column serves, whose key is FIELD or FIELD.COMPONENT."""
    field, _, part = key.partition(".")
    reads = {"grade": "grade", "reading": "wear"}.get(field)
    return [each for each in kind.components if part in ("", each.name) and reads in (None, each.law.reads)]


class Cells:
    """A column that was found by a usual spelling is never a reason to refuse: at worst it is passed over."""

    def __init__(self, table: Table, keys: Register, kind: AssetType, settings: Settings, sieve: Sieve) -> None:
        self._table, self._keys, self._kind, self._settings, self._sieve = table, keys, kind, settings, sieve
        self._meter = parse_meter(kind.meter, settings.time_unit) if kind.meter else None
        self._shown: dict[str, tuple[pl.Series, str | None]] = {}
        self._values: dict[tuple[str, str], list[Any]] = {}
        """By field and component. None where the asset type's own value is to serve."""
        table.choice.guessed |= {"down"} - table.wanted.named.keys()
        self._choose_one_age()
        for key in [each for each in table.choice.places if each != "id" and not each.startswith("where.")]:
            if not (parts := components_for(kind, key)):
                raise InputError(f"{key}: that component's law has no {key.partition('.')[0]}; leave the key out")
            try:
                self._read(key, parts)
            except InputError as error:
                if key not in table.choice.guessed:
                    raise
                table.pass_over(key, str(error).removeprefix(f"{table.path}: ").removeprefix(f"{table.name(key)}"))

    def _choose_one_age(self) -> None:
        table = self._table
        if "age" in table and "in_service" in table:
            if not {"age", "in_service"} & table.choice.guessed:
                raise table.error("gives both age and in_service; name the one to use in its key")
            unused, used = ("in_service", "age") if "in_service" in table.choice.guessed else ("age", "in_service")
            table.pass_over(unused, f"{table.name(used)} gives the age")

    def _read(self, key: str, parts: list[Component]) -> None:
        field = key.partition(".")[0]
        if field == "down":
            self._read_down(key, parts)
            return
        values = self._time_in_service(key) if field == "in_service" else self._numbers(key, field, parts)
        self._values |= {(field, each.name): values.to_list() for each in parts}
        if field in ("grade", "reading"):
            for each in parts:
                self._set_down(each, (values >= _failed_at(each)).fill_null(False))

    def _sift(self, trouble: str, wrong: pl.Series, key: str, what: str) -> None:
        lenient = "new" if trouble == "future" else "default"
        otherwise = lenient if key in self._table.choice.guessed else ""
        self._sieve.sift(trouble, wrong, key, what, ("drop", lenient), otherwise)

    def _sift_unread(self, key: str, values: pl.Series, form: str) -> None:
        table, blank = self._table, tidy(self._table.cells[key]).is_null()
        if values.is_null().all() and not blank.all() and key not in table.wanted.named:
            cure = "" if key in table.choice.guessed else f"; if it means something else, give {table.option(key, '')}"
            if self._keys.unreadable == "refuse" or not cure:
                raise table.error(
                    f"{table.name(key)} holds no {form}, but {table.cells[key].drop_nulls()[0][:40]!r}{cure}"
                )
        self._sift("blank", blank, key, "is blank")
        self._sift("unreadable", ~blank & values.is_null(), key, f"cannot be read as a {form}")

    def _numbers(self, key: str, field: str, parts: list[Component]) -> pl.Series:
        table, keys = self._table, self._keys
        numeric = [each for each in table.choice.places if each.partition(".")[0] in _NUMERIC]
        sure = [each for each in numeric if each == key or each not in table.choice.guessed]
        values, unit, in_cells = quantities(table, key, decimal_mark(table, sure, keys.decimal, 'decimal = "{}"'))
        if field == "age":
            unit = self._age_unit(key, unit, in_cells)
        self._sift_unread(key, values, "number")
        shown, own = values, self._settings.time_unit
        if field == "age":
            meter = self._meter
            values = values / meter.pace if meter and meter.counts(unit) else values * parse_time(f"1 {unit}", own)
        elif field == "usage":
            shown = values = values * self._usage_factor(key, values, unit, in_cells)
            unit = None
        elif field != "priority" and keys.falling_from is not None:
            new = 1 if field == "grade" else 0
            values = keys.falling_from + new - values
        complaints = {each: _complaint(field, each, parts) for each in values.drop_nulls().unique().sort()}
        wrong = values.is_in([each for each, complaint in complaints.items() if complaint]).fill_null(False)
        self._sift("unreadable", wrong, key, f"is out of range ({next(filter(None, complaints.values()), '')})")
        self._shown[key] = shown.set(wrong, None), unit
        return values.set(wrong, None)

    def _age_unit(self, key: str, stated: str | None, in_cells: bool) -> str:
        table, given = self._table, self._keys.age_unit
        metered = self._meter is not None and self._meter.counts(stated)
        if stated and (stated in TICKS or metered) and (in_cells or not given):
            return stated
        if stated and not given and (key in table.choice.guessed or stated in METERS.values()):
            cure = f'give the asset type a meter, such as "50 {stated} per hour", or give age_unit'
            if self._meter:
                raise table.error(f"the age is in {stated}, and the meter counts {self._meter.unit}; use one for both")
            raise table.error(f"the age is in {stated}, which is no unit of time; {cure}")
        if stated and stated != given and not (metered and self._meter and self._meter.counts(given)):
            table.note(f"{table.name(key)} was read in {given or self._settings.time_unit}s; age_unit chooses another")
        return given or self._settings.time_unit

    def _usage_factor(self, key: str, values: pl.Series, unit: str | None, in_cells: bool) -> float:
        table = self._table
        running, _, per = (unit or "").partition("/")
        per = per or next((_EACH[each] for each in table.heading(key).words.split() if each in _EACH), "")
        if running in TICKS and per in TICKS:
            return TICKS[running] / TICKS[per]
        if unit == PERCENT and not in_cells and (values <= 1).all():
            table.note(f"{table.name(key)} is never above 1, so it was read as shares; write 0.7% for less than 1 %")
        elif unit == PERCENT:
            return 0.01
        elif unit and key in table.choice.guessed:
            raise table.error(f"it is in {unit}, and usage is running time for each unit of time")
        elif unit or (values > 4).any():
            table.note(
                f"{table.name(key)} was read as running time for each unit of time; if it is not, "
                "head it Usage % or Usage (hours per day)"
            )
        return 1.0

    def _time_in_service(self, key: str) -> pl.Series:
        """In time units."""
        table, start = self._table, self._settings.start
        if not start:
            raise table.error(
                "dates of entering service need a calendar; add today's date as start at the top of the file"
            )
        found = dates(table, key, self._keys.date_order, start.year, 'date_order = "{}"')
        self._sift_unread(key, found.values, "date")
        since = (dt.datetime.combine(start, dt.time()) - found.values).dt.total_milliseconds()
        self._sift("future", since + found.reach < 0, key, f"is after the start ({start})")
        self._shown[key] = found.values, None
        # Of a year that is still running, the middle of what has passed.
        return since.zip_with(since >= found.reach, (since + found.reach) / 2).clip(0) / self._settings.ticks

    def _read_down(self, key: str, parts: list[Component]) -> None:
        """A cell says yes or no, or names the components that have failed."""
        table, names = self._table, {plain_name(each.name): each for each in parts}
        cells = tidy(table.cells[key]).fill_null("")
        failed = {each: _failed_in(each, set(names)) for each in cells.unique()}
        unread = cells.is_in([cell for cell, found in failed.items() if found is None])
        odd = cells.filter(unread & ~cells.is_in([each for each in failed if plain_name(each) in _YES]))
        if key in table.choice.guessed and 2 * len(odd) >= len(cells):
            raise table.error(f"it holds {odd[0][:40]!r}, which is neither yes nor no")
        form = "yes or no" if len(parts) == 1 else f"the component that is down: {', '.join(names)}"
        self._sift("unreadable", unread, key, f"cannot be read (write {form})")
        if (unread & self._sieve.kept).any():
            table.note(f"those {(unread & self._sieve.kept).sum():,} asset(s) therefore start as working, not as down")
        for name, each in names.items():
            self._set_down(each, cells.is_in([cell for cell, found in failed.items() if found and name in found]))

    def _set_down(self, component: Component, down: pl.Series) -> None:
        if before := self._values.get(("down", component.name)):
            down |= pl.Series(before)
        self._values["down", component.name] = down.to_list()

    def ranges(self) -> dict[str, Span]:
        spans = {key: span_of(values.filter(self._sieve.kept), unit) for key, (values, unit) in self._shown.items()}
        return {key: each for key, each in spans.items() if each}

    def asset(self, name: str, place: int) -> Asset:
        def value(component: Component, field: str, otherwise: Any = None) -> Any:
            column = self._values.get((field, component.name))
            return otherwise if column is None or column[place] is None else column[place]

        kind = self._kind
        usage, priority = (value(kind.components[0], each, getattr(kind, each)) for each in ("usage", "priority"))
        ages, readings = [], []
        for each in kind.components:
            in_service = value(each, "in_service")
            ages.append(value(each, "age", each.age if in_service is None else in_service * usage))
            reading = value(each, "grade", value(each, "reading", each.first_reading))
            # A failed component is given the worst working state, from which it fails at once.
            worst = _failed_at(each) - 1 if each.law.reads == "grade" else _failed_at(each)
            readings.append(None if reading is None else min(reading, worst))
        down = tuple(value(each, "down", False) for each in kind.components)
        aged = tuple(value(each, "age", value(each, "in_service")) is not None for each in kind.components)
        return Asset(name, usage, int(priority), tuple(ages), tuple(readings), down if any(down) else (), aged)


def _failed_in(cell: str, names: set[str]) -> set[str] | None:
    """The components that a cell says are down; None if it cannot be read."""
    word = plain_name(cell)
    if word in names:
        return {word}
    if word in _NO:
        return set()
    if word in _YES and len(names) == 1:
        return names
    listed = set(map(plain_name, re.split(r"[;,+&/]|\band\b", cell)))
    return listed if listed <= names else None


def _failed_at(component: Component) -> float:
    """The grade or wear that is the failure; infinite where the law does not say."""
    law = component.law
    limit = getattr(law, "grades", float("inf")) + 1.0 if law.reads == "grade" else getattr(law, "limit", None)
    return limit if isinstance(limit, float) else float("inf")


def _complaint(field: str, value: float, parts: list[Component]) -> str | None:
    if field in ("grade", "reading"):
        # Wear may have gone somewhat past its limit. Far past it, the scale is wrong.
        slack = 1.5 if field == "reading" else 1
        working = [each for each in parts if not _failed_at(each) <= value <= _failed_at(each) * slack]
        return next(filter(None, (state_fault(each.law, field, value) for each in working)), None)
    sound, rule = {
        "age": (0 <= value < 1e15, "an age is 0 or more"),
        "usage": (1e-6 <= value <= 1e6, "usage is above 0"),
        "priority": (value == int(value) and abs(value) <= 1e6, "a priority is a whole number"),
    }[field]
    return None if sound else rule

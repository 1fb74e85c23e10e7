"""Build typed, frozen objects from tables, going on past each fault so that all are reported at once."""

import dataclasses
import datetime as dt
import typing
from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

from pydantic import ConfigDict, TypeAdapter, ValidationError

from .. import limits, plugins
from ..errors import KeyFault, nearest
from ..keys import IsTime, NameIn, SeriesName
from ..laws.lifetime import Lifetime
from ..laws.protocol import Law
from ..laws.shares import SHARES, RandomShare
from ..laws.tabulated import Tabulated, is_frozen
from ..slots import Slotted, monthly
from ..units import DAY, TICKS, Meter, parser_for, whole_months
from .document import as_table, inline, is_own, join_path
from .hints import bare, choices_of, fields_of, keys_of, running_keys
from .refusals import kinds_offered, outline, refusal, shown
from .sources import Sources

Place = tuple[str | int, ...]
_Built = TypeVar("_Built")
_BAD: Any = object()
_BY_KIND = (Law, Lifetime, RandomShare)
_LEAVES = ConfigDict(strict=True, allow_inf_nan=False, arbitrary_types_allowed=True)


def _shape(hint: Any) -> str:
    if hint in _BY_KIND or dataclasses.is_dataclass(hint) or get_origin(hint) in (Mapping, dict):
        return "table"
    return "list" if get_origin(hint) in (tuple, list) else "leaf"


def _may_be(thing: Any, choices: tuple[Any, ...]) -> bool:
    classes = [each for each in choices if each in _BY_KIND or dataclasses.is_dataclass(each)]
    return Any in choices or any(isinstance(thing, typing.cast(type, each)) for each in classes)


@cache
def _adapter(hint: Any) -> TypeAdapter[Any]:
    return TypeAdapter(hint, config=_LEAVES)


class Builder:
    """Turns tables into dataclasses by their annotations. `faults` collects what is wrong, by dotted key."""

    def __init__(self, document: Mapping[str, Any], sources: Sources) -> None:
        self.document, self.sources = document, sources
        self.notes: list[str] = []
        unit = document.get("time_unit")
        self.unit = unit if isinstance(unit, str) and unit in TICKS else "day"
        self.faults: list[str] = []
        self.hints: dict[str, Any] = {}
        """The type of every key met, given or not."""
        self.meters: dict[object, Meter] = {}
        """By asset type."""
        self.calendar: tuple[dt.date, float] | None = None
        """The start date and the horizon, once they have been read."""
        self._running = False

    def fault(self, place: Place, problem: str | ValueError) -> None:
        if isinstance(problem, KeyFault):
            place, problem = (*place, *filter(None, problem.key.split("."))), problem.message
        self.faults.append(f"{join_path(*place)}: {problem}" if place else str(problem))

    def table(self, value: Any, place: Place) -> dict[str, Any]:
        if isinstance(value, dict):
            return value
        self.fault(place, f"must be a table of keys, not {shown(value)}")
        return {}

    def build(self, model: type[_Built], value: Any, place: Place, others: tuple[str, ...] = ()) -> _Built | None:
        """A faulty key that has a default takes it, so that later checks still run. `others` are read elsewhere."""
        if not isinstance(value, dict):
            self.table(value, place)
            return None
        keys = keys_of(typing.cast(type, model))
        for key in value:
            if key not in keys and key not in others:
                self.fault((*place, key), f"unknown key; {nearest(key, [*keys, *others])}")
        values, whole = {}, True
        for key, (hint, required) in keys.items():
            self.hints[join_path(*place, key)] = hint
            outer, self._running = self._running, self._running or key in running_keys(typing.cast(type, model))
            built = _BAD if value.get(key) is None else self.value(hint, value[key], (*place, key))
            self._running = outer
            if built is not _BAD:
                values[key] = built
            elif required:
                whole = False
                if value.get(key) is None:
                    self.fault((*place, key), "is missing; add it")
        if issubclass(model, Slotted) and isinstance(values.get("first"), dt.date):
            values |= self._dated(values["first"], value.get("interval"), (*place, "first"))
        refused = any(value.get(key) is not None and key not in values for key in keys)
        return self._checked(model, values, place, refused) if whole else None

    def in_running_time(self, meter: Meter | None, hint: Any, value: Any, place: Place) -> Any:
        """As `value`, for a key outside an asset type whose times may be in the unit of its `meter`."""
        if meter:
            self.meters[place[1]] = meter
        self._running = True
        try:
            return self.value(hint, value, place)
        finally:
            self._running = False

    def own(self, table: dict[str, Any], place: Place) -> Any:
        """The user's own object that is a table's `kind`, with the table's other keys as its fields; or None."""
        thing, changes = table["kind"], {key: each for key, each in table.items() if key != "kind"}
        fields = fields_of(thing)
        for key, hint in fields.items():
            self._note_hints(hint, getattr(thing, key), (*place, key))
        for key in changes.keys() - fields:
            self.fault((*place, key), f"{type(thing).__name__} has no such field; {nearest(key, fields)}")
        values = {key: self.value(fields[key], changes[key], (*place, key)) for key in fields if key in changes}
        if any(each is _BAD for each in values.values()):
            return None
        return self._checked(partial(dataclasses.replace, thing), values, place, False) if values else thing

    def _note_hints(self, hint: Any, value: Any, place: Place) -> None:
        self.hints[join_path(*place)] = hint
        if is_own(value) and len(place) < limits.NESTING:
            for key, inner in fields_of(value).items():
                self._note_hints(inner, getattr(value, key), (*place, key))
        elif isinstance(value, tuple | list) and len(value) <= limits.STATES:
            for number, each in enumerate(value, 1):
                self._note_hints((*get_args(hint), float)[0], each, (*place, number))

    def _dated(self, first: dt.date, interval: Any, place: Place) -> dict[str, Any]:
        """The `first` and `dates` of a `Slotted` table, as times."""
        if not self.calendar:
            if "start" not in self.document:
                self.fault(place, "a date needs a calendar; add a start date at the top of the file")
            return {"first": None}
        (start, horizon), day = self.calendar, DAY / TICKS[self.unit]
        months = whole_months(interval, self.unit)
        days = monthly(first, months, start, horizon / day) if months else []
        return {"first": (first - start).days * day, "dates": tuple(each * day for each in days)}

    def _checked(
        self, model: Callable[..., _Built], values: dict[str, Any], place: Place, refused: bool
    ) -> _Built | None:
        """Where a value was `refused`, the model may take its key for missing, which is not worth saying."""
        try:
            built = model(**values)
        except ValueError as error:
            self.fault(place, error)
            return None
        faults = list(getattr(built, "faults", tuple)())
        for fault in faults:
            if not (refused and "is missing" in str(fault)):
                self.fault(place, fault)
        return None if faults else built

    def plugin(
        self, group: Literal["laws", "policies", "shares"], value: Any, place: Place, lifetime: bool = False
    ) -> Any:
        """The object that a table's `kind` names, or None. With `lifetime` only lifetime laws are offered."""
        kind = value.get("kind") if isinstance(value, dict) else None
        if is_own(kind):
            return self.own(value, place)
        known = SHARES if group == "shares" else plugins.registered(group)
        if not isinstance(kind, str) or kind not in known:
            offered = kinds_offered(group, lifetime)
            if isinstance(value, str) and value in known:
                self.fault(place, f"must be a table with a kind, not a name alone; write {outline(group, value)}")
            elif not isinstance(value, dict):
                self.fault(place, f"must be a table with a kind, not {shown(value)}; {nearest(str(value), offered)}")
            else:
                problem = "is missing" if kind is None else f"unknown kind {shown(kind)}"
                self.fault((*place, "kind"), f"{problem}; {nearest(str(kind or ''), offered)}")
            return None
        try:
            model = SHARES[kind] if group == "shares" else plugins.find(group, kind)
            if not dataclasses.is_dataclass(model):
                raise ValueError(f"{kind!r} is not a dataclass, so it has no keys; tell its author")
        except ValueError as error:
            self.fault((*place, "kind"), error)
            return None
        return self.build(typing.cast(type, model), value, place, others=("kind",))

    def value(self, hint: Any, value: Any, place: Place) -> Any:
        choices = choices_of(hint)
        if is_frozen(value) and (Law in choices or Lifetime in choices):
            try:
                return Tabulated(value)
            except ValueError as error:
                self.fault(place, error)
                return _BAD
        table = as_table(value)
        if isinstance(table, dict) and is_own(own := table.get("kind")) and _may_be(own, choices):
            return _BAD if (built := self.own(table, place)) is None else built
        if any(each in _BY_KIND and isinstance(value, each) for each in choices):
            return value
        shape = "table" if isinstance(value, dict) else "list" if isinstance(value, list) else "leaf"
        fitting = [each for each in choices if _shape(each) == shape] or choices[:1]
        if isinstance(value, dt.date) and dt.date in fitting:
            fitting = [dt.date]
        fitting = self._name_or_number(list(fitting), value)
        # Of several plain types the first that fits is taken; the last one's fault is the one to show.
        for chosen in fitting:
            before = len(self.faults)
            built = self._one(chosen, value, place)
            if built is not _BAD or chosen is fitting[-1]:
                break
            del self.faults[before:]
        words = [word for each in fitting[:-1] if get_origin(each) is Literal for word in get_args(each)]
        if built is _BAD and words and isinstance(value, str):
            self.faults[-1] += f"; or else {' or '.join(map(inline, words))}"
        return built

    def _name_or_number(self, choices: list[Any], value: Any) -> list[Any]:
        """Where a key takes a number or the name of a series, the choice that the value looks like."""
        if SeriesName not in choices or len(choices) == 1:
            return choices
        known = self.document.get("series")
        named = isinstance(value, str) and (value.strip()[:1].isalpha() or (isinstance(known, dict) and value in known))
        return [each for each in choices if (each == SeriesName) == named]

    def _one(self, hint: Any, value: Any, place: Place) -> Any:
        built: Any
        if hint in _BY_KIND:
            built = self.plugin("shares" if hint is RandomShare else "laws", value, place, hint is Lifetime)
            if built is not None and not isinstance(built, hint):
                needed = "a lifetime law, such as weibull or gamma" if hint is Lifetime else "a law"
                self.fault((*place, "kind"), f"{value['kind']!r} cannot serve here; choose {needed}")
                return _BAD
        elif dataclasses.is_dataclass(hint):
            built = self.build(typing.cast(type, hint), value, place)
        elif _shape(hint) == "table":
            built = self._mapping(hint, self.table(value, place), place)
        elif _shape(hint) == "list":
            built = self._list((*get_args(hint), Any)[0], value, place)
        else:
            return self._leaf(hint, value, place)
        return _BAD if built is None else built

    def _mapping(self, both: Any, table: dict[str, Any], place: Place) -> dict[str, Any] | None:
        key_hint, hint = get_args(both)
        self.hints |= {join_path(*place, key): hint for key in table}
        built = {
            key: _BAD if self._leaf(key_hint, key, place) is _BAD else self.value(hint, each, (*place, key))
            for key, each in table.items()
        }
        return None if any(each is _BAD for each in built.values()) else built

    def _list(self, hint: Any, value: Any, place: Place) -> tuple[Any, ...] | None:
        if not isinstance(value, list):
            self.fault(place, f"must be a list in square brackets, not {shown(value)}")
            return None
        self.hints |= {join_path(*place, number): hint for number in range(1, len(value) + 1)}
        built = tuple(self.value(hint, each, (*place, number)) for number, each in enumerate(value, 1))
        return None if any(each is _BAD for each in built) else built

    def _leaf(self, hint: Any, value: Any, place: Place) -> Any:
        marks = {type(mark): mark for mark in getattr(hint, "__metadata__", ())}
        written = hint
        if self._running and IsTime in marks and (meter := self._meter_at(place)):
            written = self.hints[join_path(*place)] = Annotated[hint, meter]
        try:
            built = _adapter(hint).validate_python(self._typed(written, value))
            if IsTime in marks:
                return self._on_clock(built, marks[IsTime])
            if NameIn in marks:
                self._check_name(built, marks[NameIn].table)
        except ValidationError as error:
            self.fault(place, refusal(hint, value, error))
        except ValueError as error:
            self.fault(place, error)
        else:
            return built
        return _BAD

    def _meter_at(self, place: Place) -> Meter | None:
        """The asset type's name comes second in assets.TYPE, and third in policies.NAME.TYPE."""
        return self.meters.get(place[2] if place[0] == "policies" else place[1])

    def _typed(self, hint: Any, value: Any) -> Any:
        """Accept the spellings that can mean only one thing: "90 min", a date in quotes, 3.0 for 3."""
        if isinstance(value, str) and (parse := parser_for(hint)):
            return parse(value, self.unit)
        if bare(hint) is dt.date and isinstance(value, str):
            try:
                return dt.date.fromisoformat(value.strip())
            except ValueError:
                return value
        return int(value) if bare(hint) is int and isinstance(value, float) and value.is_integer() else value

    def _on_clock(self, time: float, mark: IsTime) -> float:
        ticks = time * TICKS[self.unit]
        if 0 < ticks < 0.999:
            raise ValueError(f"{time:g} {self.unit}s is less than the clock's one millisecond; make it longer")
        return round(ticks) / TICKS[self.unit] if mark.whole else time

    def _check_name(self, name: str, table: str) -> None:
        known = self.document.get(table)
        if not isinstance(known, dict) or not known:
            raise ValueError(f"there is no {name!r}; add a [{join_path(table, name)}] table")
        if name not in known:
            raise ValueError(f"there is no {name!r} in {table}; {nearest(name, known)}")

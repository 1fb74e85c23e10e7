"""From a dotted key to where its number stands in an alternative that has been built, and copies that differ there."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property
from typing import Any

from ...component import Component
from ..hints import keys_of
from ..model import Alternative, AssetType

Route = tuple[Any, ...]
"""Names of fields, keys of tables and places in lists. The first is "fleet" or "series"."""

_OURS = ("fleetsim.component", "fleetsim.service", "fleetsim.scenario.model")


class Unsound(Exception):
    """The number is within its key's range, but does not go with the other keys of its table."""


def routes_to(fleet: Alternative, parts: Sequence[str]) -> Iterator[Route]:
    """For a key of the fleet. One of an environment stands in every law that depends on that."""
    section, name, *rest = [*parts, ""] if len(parts) == 1 else parts
    if section == "investment":
        yield "fleet", "settings", section
    elif section == "series":
        yield tuple(parts)
    elif section == "environments":
        for kind in fleet.assets.values():
            for place, component in enumerate(kind.components):
                if component.environment and getattr(component.law, "environment", None) == name:
                    yield "fleet", "assets", kind.name, "components", place, "law", "chain", *rest
    elif section == "assets" and name in fleet.assets and rest:
        yield from (("fleet", "assets", name, *each) for each in _within(fleet.assets[name], rest))
    else:
        yield "fleet", *parts


def _within(kind: AssetType, parts: list[str]) -> Iterator[Route]:
    names = [each.name for each in kind.components]
    if parts[0] == "components" and len(parts) > 2:
        part, keys = parts[1], parts[2:]
    elif parts[0] in keys_of(Component) and parts[0] not in keys_of(AssetType):
        part, keys = kind.name, parts
    else:
        yield tuple(parts)
        return
    if part in names:
        drawn_age = keys[0] == "age" and kind.components[names.index(part)].age_law
        yield "components", names.index(part), "age_law" if drawn_age else keys[0], *keys[1:]


def routes_to_rule(fleet: Alternative, kind: str, component: str, keys: Sequence[str]) -> Iterator[Route]:
    yield "fleet", "rules", (kind, component), *keys
    for usage in fleet.rules_by_usage.get((kind, component), ()):
        yield "fleet", "rules_by_usage", (kind, component), usage, *keys


def _place(step: Any) -> int:
    """In a dotted key, entries count from 1."""
    return int(step) - 1 if isinstance(step, str) else int(step)


def found_at(thing: Any, route: Route) -> Any:
    """None where the route leads nowhere."""
    for step in route:
        if isinstance(thing, Mapping):
            thing = thing.get(step)
        elif isinstance(thing, tuple | list):
            thing = thing[_place(step)] if str(step).isdigit() and 0 <= _place(step) < len(thing) else None
        else:
            thing = getattr(thing, step, None)
    return thing


def changed(thing: Any, route: Route, value: Any) -> Any:
    """A copy that has `value` at the end of the route, and shares all the rest. Raises Unsound."""
    if not route:
        return value
    step, rest = route[0], route[1:]
    if isinstance(thing, dict):
        return {**thing, step: changed(thing[step], rest, value)}
    if isinstance(thing, tuple | list):
        place = _place(step)
        return type(thing)([*thing[:place], changed(thing[place], rest, value), *thing[place + 1 :]])
    if step == "transitions" and len(rest) == 2:
        row, column = map(_place, rest)
        return changed(thing, route[:2], _row_with(thing.transitions[row], column, value))
    copy = _with_field(thing, step, changed(getattr(thing, step), rest, value))
    if len(rest) < 2 and any(True for _ in getattr(copy, "faults", tuple)()):
        raise Unsound
    return copy


def _row_with(row: Sequence[float], place: int, chance: float) -> tuple[float, ...]:
    """The other chances of the row make up the difference, in proportion."""
    factor = (1 - chance) / (sum(row) - row[place])
    return tuple(chance if number == place else each * factor for number, each in enumerate(row))


def _with_field(thing: Any, name: str, value: Any) -> Any:
    """A law is made anew. A policy keeps what its `prepare` has worked out."""
    model: Any = type(thing)
    if not hasattr(thing, "__dict__") or not (model.__module__ in _OURS or hasattr(model, "prepare")):
        try:
            return replace(thing, **{name: value})
        except ValueError:
            raise Unsound from None
    copy = object.__new__(model)
    vars(copy).update(vars(thing), **{name: value})
    for each in _cached_names(model):
        vars(copy).pop(each, None)
    return copy


@cache
def _cached_names(model: type) -> list[str]:
    return [name for name in dir(model) if isinstance(getattr(model, name, None), cached_property)]

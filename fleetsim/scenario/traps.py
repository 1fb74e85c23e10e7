"""Warnings where a scenario is valid, and very likely means something other than its author thinks."""

import math
import re
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

from ..component import Component
from ..laws.protocol import new_reading
from ..laws.variate import mean_of
from ..policy import TASKS
from ..slots import first_slot
from ..units import DAY, TICKS
from .document import get, join_path
from .model import Alternative, AssetType, Crew, Settings
from .paths import place_of, rebuilds_of
from .shifts import parse_shift

_LONG_UNIT = re.compile(r"[0-9/\s](d|days?|w|wks?|weeks?|mo|months?|y|yrs?|years?)\b", re.IGNORECASE)


def traps(alternative: Alternative, document: Mapping[str, Any]) -> Iterator[str]:
    """`document` shows what was written, where that matters and the model has lost it."""
    for name in alternative.crews:
        yield from _crew(alternative, name, document["crews"][name])
    for path, task in rebuilds_of(alternative.spares):
        written = document["spares"][path[1]]["rebuild"].get("duration")
        yield from _shift_work(alternative, join_path(*path, "duration"), task.crews, mean_of(task.duration), written)
    for kind in alternative.assets.values():
        yield from _unused_keys(kind, document)
        yield from _asset_type(alternative, kind, document["assets"][kind.name])


def _crew(alternative: Alternative, name: str, table: Mapping[str, Any]) -> Iterator[str]:
    where, crew = join_path("crews", name), alternative.crews[name]
    yield from _overlaps(where, crew)
    yield from _wage(alternative.settings, where, crew, table.get("cost"))
    if crew.rate and (unit := _long_unit(table.get("rate"), alternative.settings)):
        yield f'{where}.rate: is paid for each {unit} of work, and a day is 24 hours; write it as "90 per hour"'
    yield from _shift_work(alternative, f"{where}.travel", {name}, mean_of(crew.travel), table.get("travel"))


def _asset_type(alternative: Alternative, kind: AssetType, table: Mapping[str, Any]) -> Iterator[str]:
    for place, component in enumerate(kind.components):
        where, rule = place_of(kind, component), alternative.rules[kind.name, component.name]
        own = table["components"][component.name] if "components" in table else table
        ordered = () if rule is None else getattr(rule, "orders", TASKS)
        for task in TASKS:
            if task in ordered or task == "corrective":
                yield from _task(alternative, f"{where}.{task}", component, task, own.get(task) or {})
        yield from _kijima_one(alternative, kind, place, rule)
    for name, service in kind.services.items():
        where = join_path("assets", kind.name, "services", name)
        written = table["services"][name].get("duration")
        yield from _shift_work(alternative, f"{where}.duration", service.crews, mean_of(service.duration), written)
        yield from _nesting(where, kind, name)


def _nesting(where: str, kind: AssetType, name: str) -> Iterator[str]:
    big = kind.services[name]
    for other in big.includes:
        small = kind.services[other]
        if small.period(kind.usage) > big.period(kind.usage):
            cure = "let the rarer service include the other"
            yield f"{where}.includes: {other} is rarer than {name}, so it may never be done; {cure}"
        elif big.interval and small.interval:
            slots = big.slots(big.interval), small.slots(small.interval)
            firsts = ([first_slot(each, n, kind.count) for each in slots] for n in {1, min(2, kind.count)})
            apart = max(abs(math.remainder(one - two, small.interval)) for one, two in firsts)
            if apart * 1e6 > small.interval and not (big.dates and small.dates and not (big.stagger or small.stagger)):
                yield (
                    f"{where}.includes: its slots fall between those of {other}, so it comes on top of them and not in "
                    "their place; give both stagger = false, or write within in place of interval"
                )


def _unused_keys(kind: AssetType, document: Mapping[str, Any]) -> Iterator[str]:
    apart = "components" in document["assets"][kind.name]
    for part, key in sorted(kind.overruled):
        inside = ("components", part) if part and apart else ()
        path = join_path("assets", kind.name, *inside, key)
        if get(document, path) is not None:
            yield f"{path}: is not used, as the register gives each asset its own; leave it out, or change the register"


def _overlaps(where: str, crew: Crew) -> Iterator[str]:
    spans = sorted(
        ((day + week) * DAY + start, (day + week) * DAY + end, text)
        for text in crew.shifts or ()
        for day, start, end in parse_shift(text)
        for week in (0, 7)
    )
    for (_, end, first), (start, _, second) in pairwise(spans):
        if start < end:
            yield (
                f"{where}.shifts: {first!r} and {second!r} overlap and are merged, so {crew.size} are at work and paid "
                f"then, not {2 * crew.size}; for two teams at once make two crews, or else let the shifts meet"
            )
            return


def _long_unit(written: Any, settings: Settings) -> str | None:
    """The unit that a time or a rate was given in, if that is a day or longer."""
    if isinstance(written, Mapping):
        written = next((each for key, each in written.items() if key != "kind" and isinstance(each, str)), None)
    if not isinstance(written, str):
        return settings.time_unit if settings.ticks >= DAY else None
    found = _LONG_UNIT.search(written)
    return found and next(each for each in ("day", "week", "month", "year") if each[0] == found[1][0].lower())


def _wage(settings: Settings, where: str, crew: Crew, written: Any) -> Iterator[str]:
    if crew.cost and crew.shifts and (unit := _long_unit(written, settings)):
        hours, hourly = TICKS[unit] / TICKS["hour"], crew.cost * TICKS["hour"] / settings.ticks
        yield (
            f"{where}.cost: {hourly * hours:g} is paid for each {hours:,g} hours on shift, which is {hourly:.4g} an "
            f'hour, and not for each working {unit}; write it as "{hourly:.4g} per hour", or the wage that you mean'
        )


def _shift_work(alternative: Alternative, where: str, crews: set[str], time: float, written: Any) -> Iterator[str]:
    hours = time * alternative.settings.ticks / TICKS["hour"]
    crew = min((name for name in crews if alternative.crews[name].shifts), default=None)
    if crew and hours >= 12 and _long_unit(written, alternative.settings):
        yield (
            f"{where}: is {hours:,.4g} hours of work, as a day is 24 hours and not one shift of {crew}; "
            'write it in hours, as in "8 hours"'
        )


def _task(alternative: Alternative, where: str, component: Component, name: str, written: Any) -> Iterator[str]:
    task = getattr(component, name)
    if component.redundant and task.stops and mean_of(task.duration) and "stops" not in written:
        yield (
            f"{where}: stops the whole asset, though it could run on its other components; "
            "write stops = false, or stops = true if that is meant"
        )
    yield from _shift_work(
        alternative, f"{where}.duration", task.crews, mean_of(task.duration), written.get("duration")
    )


def _kijima_one(alternative: Alternative, kind: AssetType, place: int, rule: Any) -> Iterator[str]:
    component, corrective = kind.components[place], kind.components[place].corrective
    planned = getattr(rule, "kijima", None) == 1
    if not (planned or (corrective.kijima == 1 and 0 < mean_of(corrective.keep) < 1)):
        return
    where = join_path("policies", alternative.name, kind.name) if planned else f"{place_of(kind, component)}.corrective"
    start = f"{where}: a Kijima I repair takes away only what was gained since the last repair"
    if planned and corrective.keep == 1:
        yield f"{start}, and a minimal repair at a failure is one, so the age before it stays for good; try kijima = 2"
    new = new_reading(component.law.reads)
    if any(age or reading not in (None, new) for age, reading in kind.starts(place)):
        yield f"{start}, so the age and wear that {component.name} starts with stay until it is renewed; try kijima = 2"

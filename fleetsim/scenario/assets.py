"""Read an asset type, with its components, its services and its register."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from ..component import Component, CostRule
from ..errors import InputError, KeyFault, nearest
from ..laws.environment import Environment
from ..laws.variate import mean_of
from ..service import Service, included
from ..units import parse_meter
from .builder import Builder, Place
from .demands import with_series
from .hints import keys_of
from .model import AssetType, Settings
from .standby import beside_standby, standby_faults
from .states import state_fault
from .steps import Steps

_OF_COMPONENT = tuple(key for key in keys_of(Component) if key not in keys_of(AssetType))


def read_asset_type(
    builder: Builder,
    name: str,
    value: Any,
    environments: dict[str, Environment],
    series: dict[str, Steps],
    settings: Settings | None,
) -> AssetType | None:
    place: Place = ("assets", name)
    if isinstance(value, dict) and isinstance(value.get("meter"), str):
        try:
            builder.meters[name] = parse_meter(value["meter"], builder.unit)
        except ValueError as error:
            builder.fault((*place, "meter"), error)
            value = {key: each for key, each in value.items() if key != "meter"}
    kind = builder.build(AssetType, value, place, others=("components", *_OF_COMPONENT))
    if kind is None:
        return None
    kind = with_series(builder, place, kind, series)
    if ("count" in value) == ("register" in value):
        builder.fault((*place, "count"), "give either a count or a register, which lists the assets")
    tables = _component_tables(builder, name, value)
    if kind.needs and kind.needs > len(tables):
        builder.fault((*place, "needs"), f"is more than the {len(tables)} component(s) there are; lower it")
    shared: dict[str, Any] = {
        "downtime_cost": kind.downtime_cost,
        "occasion_cost": kind.occasion_cost,
        "usage": kind.usage,
        "redundant": (kind.needs or len(tables)) < len(tables),
    }
    components = []
    for part, (where, table) in tables.items():
        if component := _component(builder, where, table, environments):
            components.append(replace(component, name=part, **shared))
    if any(each.standby for each in components):
        components = [beside_standby(each, tables[each.name][1]) for each in components]
    faults = list(_service_faults(kind.services, list(tables)))
    for inside, fault in faults:
        builder.fault((*place, "services", *inside), fault)
    services = {} if faults else dict(sorted(kind.services.items()))
    kind = replace(kind, name=name, components=tuple(components), services=services)
    if len(components) < len(tables):
        return kind
    for problem in standby_faults(kind):
        builder.fault(place, problem)
    return _with_register(builder, kind, settings) if kind.register is not None and settings and tables else kind


def _component_tables(builder: Builder, name: str, value: dict[str, Any]) -> dict[str, tuple[Place, Any]]:
    """By name, each component's place and keys. Without `components`, the type is its own one component."""
    place: Place = ("assets", name)
    own = {key: value[key] for key in _OF_COMPONENT if key in value}
    if "components" not in value:
        return {name: (place, own)}
    for key in own:
        builder.fault((*place, key), "cannot stand beside components; move it into each component's table")
    parts = builder.table(value["components"], (*place, "components"))
    if value["components"] == {}:
        builder.fault((*place, "components"), "is empty; add a component, or leave the table out")
    return {part: ((*place, "components", part), parts[part]) for part in sorted(parts)}


def _with_register(builder: Builder, kind: AssetType, settings: Settings) -> AssetType:
    from .register import read_register

    try:
        kind, notes = read_register(kind, builder.sources, settings)
        builder.notes += notes
    except InputError as error:
        for fault in error.faults:
            builder.fault(("assets", kind.name, "register"), fault)
    return kind


def _service_faults(services: Mapping[str, Service], components: list[str]) -> Iterator[tuple[Place, str]]:
    known = True
    for name, service in services.items():
        for other in service.includes:
            if other not in services:
                known = False
                yield (name, "includes"), f"there is no service {other!r}; {nearest(other, services)}"
        for part in service.does:
            if part not in components:
                yield (name, "does", part), f"no such component; {nearest(part, components)}"
    if circle := [name for name in services if known and name in included(services, name)]:
        problem = f"{' and '.join(circle)} include each other" if len(circle) > 1 else "it includes itself"
        yield (circle[0], "includes"), f"{problem}; let only the bigger service include the smaller"


def _component(builder: Builder, place: Place, table: Any, environments: dict[str, Environment]) -> Component | None:
    component = builder.build(Component, table, place)
    if component is None:
        return None
    law: Any = component.law
    if hasattr(law, "within"):
        if law.environment not in environments:
            return None
        try:
            component = replace(component, law=law.within(environments[law.environment]))
        except KeyFault as fault:
            builder.fault((*place, "law"), fault)
            return None
    for problem in component_faults(component):
        builder.fault(place, problem)
    return component


def component_faults(component: Component) -> Iterator[KeyFault]:
    law = component.law
    for key, value in (("grade", component.grade), ("reading", component.reading)):
        if value is not None and (problem := state_fault(law, key, value)):
            yield KeyFault(key, problem)
    for name in ("inspect", "repair", "replace", "corrective"):
        cost = getattr(component, name).cost
        if isinstance(cost, CostRule) and cost.by_grade:
            grades = getattr(law, "grades", len(cost.by_grade))
            if law.reads != "grade":
                yield KeyFault(f"{name}.cost.by_grade", "this law has no grades; give one cost")
            elif len(cost.by_grade) != grades:
                problem = f"has {len(cost.by_grade)} entries; give {grades}, one for each working grade"
                yield KeyFault(f"{name}.cost.by_grade", problem)
    if component.environment and 0 < component.idle_wear < 1:
        yield KeyFault("idle_wear", "this law wears at the steps of its environment, or not at all; give 0 or 1")
    if component.inspect.noise and law.reads != "wear":
        yield KeyFault("inspect.noise", "only wear is read with noise; use sensitivity and false_alarm for this law")
    if law.reads == "wear" and mean_of(component.corrective.keep) == 1:
        yield KeyFault("corrective.keep", "1 leaves the wear at its limit, to fail again without end; lower it")

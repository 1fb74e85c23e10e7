"""Likely mistakes in a scenario that is otherwise sound."""

from collections.abc import Collection, Iterator

from ..component import Component
from ..policy import TASKS
from .document import join_path
from .model import Alternative, AssetType
from .paths import place_of
from .starts import start_warnings


def warnings_for(alternative: Alternative) -> Iterator[str]:
    for kind in alternative.assets.values():
        if kind.required > kind.count:
            peak = f"reaches {kind.required}, which " if "required" in kind.series else ""
            yield f"{join_path('assets', kind.name, 'required')}: {peak}is more than the {kind.count} there are"
        if kind.shortfall_cost and not kind.required:
            yield f"{join_path('assets', kind.name, 'shortfall_cost')}: is never charged without required"
        for place, component in enumerate(kind.components):
            yield from _component_warnings(alternative, kind, component)
            yield from (f"{place_of(kind, component)}.{key}: {line}" for key, line in start_warnings(kind, place))
        yield from _unheeded(alternative, kind)


def unused(alternatives: Collection[Alternative]) -> Iterator[str]:
    """The series, crews and spares that none of the policies has a use for."""
    named = {each.name for fleet in alternatives for each in fleet.courses()}
    tasks = [task for fleet in alternatives for task in fleet.tasks()]
    crews, spares = {name for task in tasks for name in task.crews}, {task.spare for task in tasks}
    for fleet in alternatives:
        yield from (f"{join_path('series', name)}: nothing uses it" for name in fleet.series if name not in named)
        yield from (f"{join_path('crews', name)}: no task uses it" for name in fleet.crews if name not in crews)
        yield from (f"{join_path('spares', name)}: no task uses it" for name in fleet.spares if name not in spares)


def _unheeded(alternative: Alternative, kind: AssetType) -> Iterator[str]:
    """What a planner says that it leaves out of its plan."""
    planners = (alternative.rules[kind.name, each.name] for each in kind.components)
    planner = next((each for each in planners if hasattr(each, "unheeded")), None)
    if planner and (found := planner.unheeded(alternative, kind)):
        where = join_path("policies", alternative.name, kind.name)
        yield f"{where}: the plan takes no account of {'; '.join(found)}. The simulation does, so trust its figures"


def _component_warnings(alternative: Alternative, kind: AssetType, component: Component) -> Iterator[str]:
    rule = alternative.rules[kind.name, component.name]
    where = join_path("policies", alternative.name, kind.name)
    ordered, serviced = getattr(rule, "orders", ()), kind.serviced(component.name)
    for name, task in zip(TASKS, component.tasks, strict=True):
        if name in (*ordered, "corrective") and task.left_out:
            yield f"{place_of(kind, component)}.{name}: is left out, so it is free, instant and needs no crew"
    left_alone = not serviced and (rule is None or getattr(rule, "orders", None) == ())
    if left_alone and component.failure == "hidden":
        yield f"{where}: nothing looks for the hidden failures of {component.name}, so each lasts to the horizon"
    elif left_alone and component.idle_wear:
        yield f"{where}: nothing tests the standby {component.name}, so a failure while idle is found only in need"
    place = kind.components.index(component)
    if component.standby and any(each.aged and each.aged[place] and len(set(each.ages)) == 1 for each in kind.listed):
        yield (
            f"{place_of(kind, component)}: the register gives this standby the age of its asset, as if it had always "
            "run; if it has not, map the columns of age by component"
        )
    if "downtime_cost" in kind.series and getattr(rule, "weighs_costs", False):
        yield f"{where}: decides by the mean of the series {kind.series['downtime_cost'].name}, and not by its course"
    if getattr(rule, "waits_for_services", False) and "inspect" not in serviced:
        yield f"{where}: has no interval, and no service inspects {component.name}, so it never acts; give it either"
    if getattr(rule, "opportunity", None) and len(kind.components) == 1 and not kind.services:
        yield f"{where}.opportunity: never comes, as the asset has no other component or service to stop for"
    for line in getattr(rule, "warnings", lambda _: ())(component):
        yield f"{where}: {line}"

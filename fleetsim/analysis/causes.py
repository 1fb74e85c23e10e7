"""What decides when an event happens. Under two policies with equal causes it comes in the same replications."""

from typing import Any

from ..component import Component, Task
from ..policy import TASKS
from ..scenario.model import Alternative, AssetType
from ..service import Service


def ordered_work(fleet: Alternative, kind: AssetType, component: Component) -> list[Task]:
    rule = fleet.rules[kind.name, component.name]
    own = [getattr(component, name) for name in getattr(rule, "orders", () if rule is None else TASKS[:3])]
    return [*own, *(kind.services.values() if kind.serviced(component.name) else ())]


def cause_of(fleet: Alternative, kind: AssetType, component: Component) -> list[Any]:
    """The component's own wear and planned work, and what that work waits for."""
    rule = fleet.rules[kind.name, component.name]
    work = [_timing(fleet, task) for task in ordered_work(fleet, kind, component)]
    errors = [component.inspect.sensitivity, component.inspect.noise]
    starts = repr([kind.count, kind.lives, kind.usages(), kind.starts(kind.components.index(component))]).encode()
    return [
        component.law,
        component.failure,
        component.corrective.keep,
        starts,
        [kind.required, kind.series.get("required")] * kind.standby,
        [component.idle_wear, component.start_failure, _duty(fleet, kind)] if component.standby else [],
        *([rule, work, errors] * bool(work)),
    ]


def _duty(fleet: Alternative, kind: AssetType) -> list[Any]:
    """What decides when a standby is called on."""
    on_duty = [each for each in kind.components if not each.standby]
    return [kind.needs, *([cause_of(fleet, kind, each), _timing(fleet, each.corrective)] for each in on_duty)]


def causes_of(fleet: Alternative, kind: AssetType) -> list[Any]:
    causes = [[cause_of(fleet, kind, each), _timing(fleet, each.corrective)] for each in kind.components]
    return [
        causes,
        kind.needs,
        kind.required,
        kind.series.get("required"),
        [_timing(fleet, each) for each in kind.services.values()],
    ]


def _timing(fleet: Alternative, task: Task) -> list[Any]:
    crews = [fleet.crews[name] for name in sorted(task.crews)]
    return [task if isinstance(task, Service) else task.duration, task.ways, crews, fleet.spares.get(task.spare or "")]

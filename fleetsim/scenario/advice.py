"""Likely mistakes in a scenario that is otherwise sound, and work too large to start."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from .. import limits
from ..component import Component
from ..laws.protocol import new_reading
from ..laws.survey import mean_life
from ..laws.variate import mean_of
from ..policy import TASKS, Observation, is_compiled
from .document import join_path
from .model import Alternative, AssetType
from .paths import place_of
from .starts import start_warnings

_MOVES_A_JOB = 20
"""About this many steps or shocks of a law are as much work as one job."""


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
    named = {each.name for each in alternative.courses()}
    yield from (f"{join_path('series', name)}: nothing uses it" for name in alternative.series if name not in named)
    tasks = alternative.tasks()
    for section, names, used in (
        ("crews", alternative.crews, {name for task in tasks for name in task.crews}),
        ("spares", alternative.spares, {task.spare for task in tasks}),
    ):
        yield from (f"{join_path(section, name)}: no task uses it" for name in names if name not in used)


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
    if component.failure == "hidden" and not serviced and (rule is None or getattr(rule, "orders", None) == ()):
        yield f"{where}: nothing looks for the hidden failures of {component.name}, so each lasts to the horizon"
    elif component.idle_wear and not serviced and (rule is None or getattr(rule, "orders", None) == ()):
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


def expected_jobs(alternative: Alternative) -> dict[str, float]:
    """A rough count of one replication's jobs, by the key that causes them."""
    jobs: dict[str, float] = {}
    horizon = alternative.settings.horizon
    for kind in alternative.assets.values():
        for component in kind.components:
            moves = kind.count * horizon * kind.usage * getattr(component.law, "moves_per_time", 0.0) / _MOVES_A_JOB
            if moves > limits.JOBS_PER_REPLICATION:
                return {f"{place_of(kind, component)}.law": moves}
            pause = mean_of(component.corrective.duration)
            life = mean_life(component.law, horizon * kind.usage) / kind.usage + pause
            failures = min(horizon / max(life, 1 / alternative.settings.ticks), kind.lives or math.inf)
            jobs[f"{place_of(kind, component)}.law"] = kind.count * failures + moves
            gap = _first_gap(alternative.rules[kind.name, component.name], alternative, component)
            where = join_path("policies", alternative.name, kind.name)
            jobs[where] = jobs.get(where, 0) + kind.count * min(horizon, life * (kind.lives or math.inf)) / gap
        if demand := kind.series.get("required"):
            steps = abs(np.diff(demand.values.clip(0, kind.count), append=demand.values[:1].clip(0, kind.count)))
            each = 1 + kind.standby * float(steps.mean())
            jobs[join_path("series", demand.name)] = each * demand.count_until(horizon * alternative.settings.ticks)
        for name, service in kind.services.items():
            where = join_path("assets", kind.name, "services", name)
            jobs[where] = kind.count * horizon / service.period(kind.usage) * (1 + len(service.does))
    return jobs


def _first_gap(rule: Any, alternative: Alternative, component: Component) -> float:
    """The time between planned jobs, judged by a built-in policy's first orders. Users' own are not called."""
    if not is_compiled(rule):
        return math.inf
    tick, new = 1 / alternative.settings.ticks, new_reading(component.law.reads)
    seen, gap = Observation(0.0, 0.0, 0.0, 0.0, new, 1, 0.0, None, 1, tick, None), math.inf
    for _ in range(2):
        if not (order := rule.decide(seen)) or not order.task:
            return math.inf
        ages = [age / component.usage for age in order[2:4] if age is not None]
        gap = min([math.inf if order.at_time is None else order.at_time - seen.time, *ages])
        slotted = getattr(rule, "first", None) is not None
        if (order.task != "inspect" and not slotted) or not 0 <= gap < math.inf or (not gap and not slotted):
            break
        seen = seen._replace(time=gap, age=gap, virtual_age=gap, job=order.task)
    return gap if gap > 0 else math.inf


def size_faults(alternative: Alternative) -> Iterator[str]:
    jobs = expected_jobs(alternative)
    if (total := sum(jobs.values())) > limits.JOBS_PER_REPLICATION:
        yield (
            f"{max(jobs, key=jobs.__getitem__)}: would cause about {total:.2g} jobs in one replication, past the "
            f"limit of {limits.JOBS_PER_REPLICATION:.0e}; check its times and units, or shorten the horizon"
        )

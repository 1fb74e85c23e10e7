"""Likely mistakes in a scenario that is otherwise sound, and work too large to start."""

import math
from collections.abc import Iterator
from typing import Any

from .. import limits
from ..component import Component
from ..laws.survey import mean_life
from ..laws.variate import mean_of
from ..policy import TASKS, Observation, is_compiled
from .document import join_path
from .model import Alternative, AssetType
from .starts import start_warnings

_MOVES_A_JOB = 20
"""About this many steps or shocks of a law are as much work as one job."""


def place_of(kind: AssetType, component: Component) -> str:
    if len(kind.components) == 1 and component.name == kind.name:
        return join_path("assets", kind.name)
    return join_path("assets", kind.name, "components", component.name)


def warnings_for(alternative: Alternative) -> Iterator[str]:
    for kind in alternative.assets.values():
        if kind.required > kind.count:
            yield f"{join_path('assets', kind.name, 'required')}: is more than the {kind.count} there are"
        if kind.shortfall_cost and not kind.required:
            yield f"{join_path('assets', kind.name, 'shortfall_cost')}: is never charged without required"
        for place, component in enumerate(kind.components):
            yield from _component_warnings(alternative, kind, component)
            yield from (f"{place_of(kind, component)}.{key}: {line}" for key, line in start_warnings(kind, place))
    tasks = [task for kind in alternative.assets.values() for each in kind.components for task in each.tasks]
    for section, names, used in (
        ("crews", alternative.crews, {task.crew for task in tasks}),
        ("spares", alternative.spares, {task.spare for task in tasks}),
    ):
        yield from (f"{join_path(section, name)}: no task uses it" for name in names if name not in used)


def _component_warnings(alternative: Alternative, kind: AssetType, component: Component) -> Iterator[str]:
    rule = alternative.rules[kind.name, component.name]
    where = join_path("policies", alternative.name, kind.name)
    ordered = getattr(rule, "orders", ())
    for name, task in zip(TASKS, component.tasks, strict=True):
        if name in (*ordered, "corrective") and task.left_out:
            yield f"{place_of(kind, component)}.{name}: is left out, so it is free, instant and needs no crew"
    if component.failure == "hidden" and (rule is None or getattr(rule, "orders", None) == ()):
        yield f"{where}: nothing looks for the hidden failures of {component.name}, so each lasts to the horizon"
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
    return jobs


def _first_gap(rule: Any, alternative: Alternative, component: Component) -> float:
    """The time between planned jobs, judged by a built-in policy's first orders. Users' own are not called."""
    if not is_compiled(rule):
        return math.inf
    tick, new = 1 / alternative.settings.ticks, 0.0 if component.law.reads == "wear" else 1.0
    seen, gap = Observation(0.0, 0.0, 0.0, 0.0, new, 1, 0.0, None, 1, tick, None), math.inf
    for _ in range(2):
        if not (order := rule.decide(seen)) or not order.task:
            return math.inf
        ages = [age / component.usage for age in order[2:4] if age is not None]
        gap = min([math.inf if order.at_time is None else order.at_time - seen.time, *ages])
        if order.task != "inspect" or not 0 < gap < math.inf:
            break
        seen = seen._replace(time=gap, age=gap, virtual_age=gap, job="inspect")
    return gap if gap > 0 else math.inf


def size_faults(alternative: Alternative) -> Iterator[str]:
    jobs = expected_jobs(alternative)
    if (total := sum(jobs.values())) > limits.JOBS_PER_REPLICATION:
        yield (
            f"{max(jobs, key=jobs.__getitem__)}: would cause about {total:.2g} jobs in one replication, past the "
            f"limit of {limits.JOBS_PER_REPLICATION:.0e}; check its times and units, or shorten the horizon"
        )

"""The policies' formulas, for the whole fleet. A formula treats one asset with a crew always free."""

import math
from dataclasses import replace
from typing import Any

from numpy.linalg import LinAlgError

from .. import plugins
from ..component import Component
from ..formula import Figures, NotExact
from ..laws.variate import mean_of
from ..policy import TASKS
from ..scenario.calendar import ALWAYS, calendar_of, on_shift, worked_by
from ..scenario.model import Alternative, AssetType

_IDEALS = (
    ((), "no job waits for a crew or a spare"),
    (("inspect",), "no job waits, and inspections take no time"),
    (TASKS, "no job waits or takes any time"),
)
_MOST_USAGES = 20
_AT_ITS_MEAN = "downtime always costs the mean of its series"


class JobsWait(NotExact):
    """The assumption that fails is one that `promise` makes true."""


def exact(alternative: Alternative) -> dict[str, Any]:
    """The figures of the fleet as it is. Raises NotExact, which names the assumption that fails."""
    _assume_no_waiting(alternative)
    return _fleet_figures(alternative, ()) | ({"assumes": _AT_ITS_MEAN} if _follows_series(alternative) else {})


def promise(alternative: Alternative) -> dict[str, Any]:
    """What the formula promises, with as little idealised as will let it apply; `assumes` says what."""
    problems = []
    also = ""
    if any(each.holding_cost for each in alternative.spares.values()):
        also += ", with the shelves always full"
    if _follows_series(alternative):
        also += f", and {_AT_ITS_MEAN}"
    if alternative.doubt:
        also += ", and the inputs are exact"
    for instant, assumes in _IDEALS:
        try:
            return _fleet_figures(alternative, instant) | {"assumes": assumes + also}
        except NotExact as problem:
            problems.append(problem)
    raise problems[-1]


def _follows_series(alternative: Alternative) -> bool:
    return any("downtime_cost" in kind.series for kind in alternative.assets.values())


def _assume_no_waiting(alternative: Alternative) -> None:
    needed = dict.fromkeys(alternative.crews, 0)
    slow = set()
    for kind in alternative.assets.values():
        for component in kind.components:
            orders = (*getattr(alternative.rules[kind.name, component.name], "orders", ()), "corrective")
            tasks = [task for name, task in zip(TASKS, component.tasks, strict=True) if name in orders]
            if spare := next((task.spare for task in tasks if task.spare), None):
                raise JobsWait(f"the formula assumes that no job waits, but the spare {spare} can run out")
            for used in {name for task in tasks for name in task.way}:
                needed[used] += kind.count * max(task.way.get(used, 0) for task in tasks)
            slow |= {name for task in tasks if mean_of(task.duration) > 0 for name in task.way}
    for name, crew in alternative.crews.items():
        if needed[name] and (crew.travel or calendar_of(crew, alternative.settings) is not ALWAYS):
            away = "has limits" if crew.limits else "travels or works shifts"
            raise JobsWait(f"the formula assumes that a crew is always at hand, but {name} {away}")
        if needed[name] and crew.after:
            raise JobsWait(f"the formula assumes that a crew is always at hand, but {name} has an after")
        if name in slow and needed[name] > crew.size:
            problem = f"{needed[name]:,} components can queue for the {crew.size} of the crew {name}"
            raise JobsWait(f"the formula assumes that nobody queues, but {problem}")


def _fleet_figures(alternative: Alternative, instant: tuple[str, ...]) -> dict[str, Any]:
    kinds = alternative.assets
    settings, lives = alternative.settings, {kind.lives for kind in kinds.values()}
    if lives not in ({None}, {1}):
        raise NotExact("the formula assumes that either all assets have lives = 1, or none has lives")
    span = settings.horizon if lives == {1} else None
    if span and settings.warmup:
        raise NotExact("the formula for one life assumes that there is no warmup")
    standing = overhead(alternative)
    cost = standing / (1 if span else settings.horizon - settings.warmup)
    failures = down = present = 0.0
    for kind, count in (group for each in kinds.values() for group in _by_usage(each)):
        try:
            parts = _asset_figures(alternative, kind, instant, span)
        except NotExact as problem:
            raise NotExact(f"for {kind.name}, {problem}") from None
        for each in parts:
            if not each.time > 0:
                raise NotExact(f"for {kind.name}, the formula has no finite value at these parameters")
            weight = count / (1 if span else each.time)
            cost += weight * (each.cost + each.downtime * kind.downtime_cost)
            failures += weight * each.failures
            down += weight * each.downtime
        asset_time = count * (parts[0].time if span else 1)
        present += asset_time
        cost += asset_time * kind.ownership_cost
    if not math.isfinite(cost + down + failures):
        raise NotExact("the formula has no finite value at these parameters")
    if not span:
        return {"cost_rate": cost, "availability": 1 - down / present, "failure_rate": failures}
    figures: dict[str, Any] = {"total_cost": cost, "availability": 1 - down / present, "failures": failures}
    alone = sum(kind.count for kind in kinds.values()) == 1
    if alone and parts[0].uptime_per_cost and not (standing or kind.ownership_cost):
        figures["uptime_per_cost"] = parts[0].uptime_per_cost
    return figures


def _by_usage(kind: AssetType) -> list[tuple[AssetType, int]]:
    """The type at each usage that its assets have, and how many have it."""
    if len(usages := kind.usages()) > _MOST_USAGES:
        raise NotExact(f"for {kind.name}, the formula assumes that there are at most {_MOST_USAGES} different usages")
    return [(kind.with_usage(usage), count) for usage, count in usages.items()]


def _asset_figures(
    alternative: Alternative, kind: AssetType, instant: tuple[str, ...], span: float | None
) -> list[Figures]:
    if kind.required and kind.shortfall_cost:
        raise NotExact("the formula assumes that there is no shortfall_cost")
    if any(alternative.crews[name].hire for task in kind.tasks() for name in task.crews):
        raise NotExact("the formula assumes that no crew is hired")
    if kind.standby or kind.has_standby:
        raise NotExact("the formula assumes that there is no standby")
    if any(alternative.spares[task.spare].rebuild for task in kind.tasks() if task.spare):
        raise NotExact("the formula assumes that no spare is rebuilt")
    if kind.services:
        raise NotExact("the formula assumes that there are no services")
    if any(alternative.crews[name].rate for task in kind.tasks() for name in task.way):
        raise NotExact("the formula assumes that no crew is paid a rate")
    assets = kind.listed or replace(kind, count=1).assets()
    if span and any(
        any(asset.ages) or asset.down or any(each is not None for each in asset.readings) for asset in assets
    ):
        raise NotExact("the formula for one life assumes that every asset starts new")
    parts = [
        _figures(alternative.rule_for(kind.name, each.name, kind.usage), _ideal(each, instant), span)
        for each in kind.components
    ]
    if len(parts) > 1 and (span or kind.occasion_cost or any(each.downtime for each in parts) or kind.needs):
        raise NotExact("the formula assumes one component, or several that share no stops and no occasions")
    return parts


def _ideal(component: Component, instant: tuple[str, ...]) -> Component:
    return replace(component, **{task: replace(getattr(component, task), duration=0.0) for task in instant})


def _figures(rule: Any, component: Component, span: float | None) -> Figures:
    rule = rule or plugins.find("no_policy")()
    if not hasattr(rule, "exact"):
        raise NotExact(f"there is no formula for {plugins.kind_of('policies', rule) or type(rule).__name__}")
    try:
        figures: Figures = rule.exact(component, span)
    except (ArithmeticError, LinAlgError):
        raise NotExact("the formula cannot be computed reliably at these parameters") from None
    return figures


def overhead(alternative: Alternative) -> float:
    """The investment, and wages, salaries and the cost of holding full shelves over the time that is counted."""
    settings = alternative.settings
    total = (settings.horizon - settings.warmup) * sum(e.stock * e.holding_cost for e in alternative.spares.values())
    total += settings.investment
    for crew in (each for each in alternative.crews.values() if not each.hire):
        total += crew.size * crew.salary * (settings.horizon - settings.warmup)
        calendar = on_shift(crew, settings)
        start, end = (worked_by(calendar, round(time * settings.ticks)) for time in (settings.warmup, settings.horizon))
        total += crew.size * crew.cost * (end - start) / settings.ticks
    return total

"""What a scenario assumes, in words for those who will not read its file."""

import math
from collections.abc import Iterator
from typing import Any

from ..component import Component, CostRule, Task
from ..laws.variate import is_certain, mean_of
from ..policy import TASKS
from ..scenario.calendar import on_shift, worked_by
from ..scenario.document import split_path
from ..scenario.model import Alternative, AssetType, Settings
from ..spoken import Spoken
from ..units import TICKS, parse_meter
from ..wording import listed, number

_TASKS = dict(zip(TASKS, ("inspection", "planned repair", "planned replacement", "work after a failure"), strict=True))
_COUNTS = {
    ("crews", "size"): "the number of {} is",
    ("assets", "count"): "the number of {} is",
    ("spares", "stock"): "the stock of {} is",
}


def spoken_for(kind: AssetType, settings: Settings) -> Spoken:
    return Spoken(settings.time_unit, parse_meter(kind.meter, settings.time_unit) if kind.meter else None)


def rule_words(rule: Any, say: Spoken) -> str | None:
    """None for a policy that cannot say what it does. A subclass may do otherwise, so it does not inherit them."""
    if rule is None:
        return "run to failure"
    return str(rule.in_words(say)) if "in_words" in vars(type(rule)) else None


def wear_words(component: Component, say: Spoken) -> str:
    law: Any = component.law
    limit = getattr(law, "limit", None)
    how = {
        "failure": "fails with no warning",
        "grade": f"passes through {getattr(law, 'grades', 'several')} grades, and then fails",
        "wear": f"wears, and fails at a reading of {number(limit)}"
        if isinstance(limit, float)
        else "wears until it fails",
    }[law.reads]
    life = law.mean_life() if hasattr(law, "mean_life") else None
    lasts = f"; a new one lasts {say.age(float(f'{life:.3g}'))} on average" if life and math.isfinite(life) else ""
    return how + lasts + ("; nobody notices a failure" if component.failure == "hidden" else "")


def work_rows(kind: AssetType, say: Spoken) -> Iterator[list[str]]:
    """What it is done on, the job, its cost, its duration, and what it needs."""

    def row(subject: str, job: str, task: Task, more: float = 0.0) -> list[str]:
        duration = "" if is_certain(task.duration) else "about "
        duration += say.time(float(f"{mean_of(task.duration):.6g}")) if mean_of(task.duration) else "no time"
        ways = [listed([f"{members} of {crew}" for crew, members in way.items()]) for way in task.ways]
        needs = [", or ".join(ways), f"the spare {task.spare}" if task.spare else ""]
        cost = _cost_words(task.cost) + (f", and {number(more)} for the failure" if more else "")
        return [subject, job, cost, duration, "; ".join(filter(None, needs)) or "–"]

    for part in kind.components:
        subject = kind.name if part.name == kind.name else f"{kind.name}: {part.name}"
        for name, task in zip(TASKS, part.tasks, strict=True):
            if not task.left_out or (name == "corrective" and part.failure_cost):
                yield row(subject, _TASKS[name], task, part.failure_cost * (name == "corrective"))
    yield from (row(kind.name, f"service {name}", each) for name, each in kind.services.items())
    if kind.occasion_cost:
        yield [kind.name, "each stop for work", number(kind.occasion_cost), "–", "–"]


def _cost_words(cost: float | CostRule) -> str:
    if not isinstance(cost, CostRule):
        return number(cost)
    if cost.by_grade:
        return f"{number(min(cost.by_grade))} to {number(max(cost.by_grade))}, by grade"
    return number(cost.fixed) + (", and more for the wear removed" if cost.per_unit else "")


def _value_words(value: Any) -> str:
    """Empty for a table, and for a value that is left out."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list):
        return " or else ".join(value) if all(isinstance(each, str) for each in value) else ""
    return value if isinstance(value, str) else number(value) if isinstance(value, int | float) else ""


def change_words(path: str, value: Any, before: Any) -> str:
    """One entry of a policy's `set`. None stands for a key that is left out."""
    section, *rest = parts = split_path(path)
    new, old = _value_words(value), _value_words(before)
    instead = f", in place of {old}" if old and old != new else ""
    if not rest:
        return f"it invests {new or 'nothing'}{instead}"
    if new and len(rest) == 2 and (words := _COUNTS.get((section, rest[1]))):
        return f"{words.format(rest[0])} {new}{instead}"
    key = parts[-1].replace("_", " ")
    owner = " ".join(each for each in rest[:-1] if each not in ("components", "services"))
    if new:
        return f"for {owner}, “{key}” is {new}{instead}"
    subject = f"the service {key}" if "services" in rest[-2:-1] else key
    fate = "is left out" if value is None else "is added" if before is None else "is changed"
    return f"{subject} of {owner} {fate}" if owner else f"{subject} {fate}"


def money_a_year(alternative: Alternative) -> Iterator[tuple[str, float]]:
    """Each amount that is given for a time unit, in plain words and by the year."""
    settings = alternative.settings
    year, horizon = TICKS["year"] / settings.ticks, round(settings.horizon * settings.ticks)
    amounts = []
    for name, crew in alternative.crews.items():
        share = worked_by(on_shift(crew, settings), horizon) / horizon
        there = ", if it were always there" if crew.hire else ""
        paid = f"{168 * share:.0f} hours a week" if crew.shifts else "round the clock"
        amounts.append((f"wages of {name}: one at work {paid}{there}", crew.cost * share))
        amounts.append((f"wages of {name}: all {crew.size:,}{there}", crew.size * crew.cost * share * (crew.size > 1)))
        amounts.append((f"salaries of {name}: all {crew.size:,}{there}", crew.size * crew.salary))
        amounts.append((f"rate of {name}: one at work {paid}", crew.rate * share))
    for name, spare in alternative.spares.items():
        amounts.append((f"one {name} on the shelf", spare.holding_cost))
    for name, kind in alternative.assets.items():
        for key, what in (("downtime_cost", "down"), ("shortfall_cost", "too few")):
            mean = f", at the mean of {kind.series[key].name}" if key in kind.series else ""
            amounts.append((f"one {name} {what}{mean}", getattr(kind, key)))
        amounts.append((f"owning all {kind.count:,} of {name}", kind.count * kind.ownership_cost))
    return ((what, amount * year) for what, amount in amounts if amount)

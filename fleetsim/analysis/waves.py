"""Warnings where the same planned job falls due on many assets at once, and swamps its crew."""

import math
from collections import Counter
from collections.abc import Iterator

from ..component import Task
from ..laws.protocol import new_reading
from ..laws.variate import mean_of
from ..policy import Observation, is_compiled
from ..scenario.model import Alternative, AssetType
from ..scenario.ways import mean_travel
from ..wording import counted
from .pilot import working_share

_MOST_ASKED = 2000
_ROUNDS, _SHARE_OF_PERIOD = 3, 0.05
"""A wave is worth a warning if its crew needs this many rounds of jobs to clear it, and this share of its period."""
_Wave = tuple[str, Task, int, float, str]
"""What the work is; its task; how many fall due together; the time between two on one asset; and the cure."""


def waves(alternative: Alternative) -> Iterator[str]:
    crews, unit = alternative.crews, alternative.settings.time_unit
    for kind in alternative.assets.values():
        for what, task, count, period, cure in (*_of_policies(alternative, kind), *_of_services(kind)):
            if not task.ways:
                continue
            crew = max(task.way, key=lambda name: task.way[name] / crews[name].size)
            rounds = math.ceil(count / (crews[crew].size // task.way[crew]))
            time = rounds * (mean_of(task.duration) + mean_travel(task.way, crews)) / working_share(alternative, crew)
            if rounds >= _ROUNDS and time >= _SHARE_OF_PERIOD * period:
                yield (
                    f"under {alternative.name}, {what} falls due on {count:,} of {kind.name} at once, and the crew "
                    f"{crew} needs {counted(float(f'{time:.2g}'), unit)} to clear that wave; {cure}"
                )


def _of_policies(alternative: Alternative, kind: AssetType) -> Iterator[_Wave]:
    """By the built-in policies' first orders. Users' own are not called."""
    assets, tick = kind.assets(), 1 / alternative.settings.ticks
    stride = math.ceil(len(assets) / _MOST_ASKED)
    for place, component in enumerate(kind.components):
        rule = alternative.rules[kind.name, component.name]
        if not is_compiled(rule):
            continue
        due: Counter[tuple[str, float]] = Counter()
        for number, asset in list(enumerate(assets, 1))[::stride]:
            # Ages that are drawn lie apart; any that do will show whether the policy minds.
            age = asset.ages[place] * (number / len(assets) if kind.draws_age(asset, place) else 1)
            known = 0.0, age, age, -age / asset.usage, new_reading(component.law.reads), 1, 0.0
            order = rule.decide(Observation(*known, None, 1, tick, None, number, len(assets)))
            time = max(min(order.at_time, (min(order.at_age, order.at_virtual_age) - age) / asset.usage), 0.0)
            if order.task and time < alternative.settings.horizon and (time or not kind.draws_age(asset, place)):
                due[order.task, time] += stride
        for (task, time), count in due.most_common(1):
            interval = getattr(rule, "interval", None)
            period = interval if isinstance(interval, float) else getattr(rule, "age", None) or time
            on_slots = hasattr(rule, "stagger") and interval
            cure = "spread it with stagger = true" if on_slots else "if the assets differ in age, give their ages"
            most = len(assets) if on_slots else _running(kind)
            yield f"the task {task} of {component.name}", getattr(component, task), min(count, most), period, cure


def _running(kind: AssetType) -> int:
    """The most that can reach a running age together."""
    return min(kind.required, kind.count) if kind.standby else kind.count


def _of_services(kind: AssetType) -> Iterator[_Wave]:
    assets = kind.assets()
    drawn = any(kind.draws_age(assets[0], place) for place in range(len(kind.components)))
    alike = Counter((max(asset.ages), asset.usage) for asset in assets)
    for name, service in kind.services.items():
        what, period = f"the service {name}", service.period(kind.usage)
        if not service.stagger and (service.interval or service.within or not drawn):
            count = kind.count if service.interval or service.within else min(max(alike.values()), _running(kind))
            yield what, service, count, period, "spread it with stagger = true"
        elif service.every and not drawn and (aged := [count for (age, _), count in alike.items() if age]):
            count = min(max(aged), _running(kind))
            yield what, service, count, period, "assets of one age are due together, so give their own ages"

"""How much work a replication is, and whether that is too much to start."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from .. import limits
from ..component import Component
from ..laws.protocol import new_reading
from ..laws.survey import mean_life
from ..laws.variate import mean_of
from ..policy import Observation, is_compiled
from .document import join_path
from .model import Alternative
from .paths import place_of

_MOVES_A_JOB = 20
"""About this many steps or shocks of a law are as much work as one job."""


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
    slotted = getattr(rule, "first", None) is not None
    for _ in range(2):
        if not (order := rule.decide(seen)) or not order.task:
            return math.inf
        ages = [age / component.usage for age in order[2:4] if age is not None]
        gap = min([math.inf if order.at_time is None else order.at_time - seen.time, *ages])
        # The wait for a first slot, or for a first inspection, need not be that for the next.
        if not (0 <= gap < math.inf and (slotted or (gap > 0 and order.task == "inspect"))):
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

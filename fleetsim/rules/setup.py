"""The records of an alternative, as they stand before time 0."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..errors import RunError
from ..laws.kernel import KernelLaw, blank_condition
from ..laws.plain import PlainCondition
from ..laws.protocol import new_reading
from ..laws.variate import variate
from ..scenario.calendar import ALWAYS
from ..streams import LIFE, fold, name_key
from .costs import cost_parameters
from .layout import Layout
from .records import READS_FAILURE, READS_GRADE, READS_WEAR, Asset, Component, Crew, Job, Kind, Queue, Shelf, Task
from .ticks import NEVER

_READS = {"failure": READS_FAILURE, "grade": READS_GRADE, "wear": READS_WEAR}
NO_KEEP = variate(0.0)


def world_fields(layout: Layout, error: Callable[[int, str], RunError]) -> dict[str, Any]:
    """The fields of a `World`. `error(job, problem)` makes the error for a user's law that raises."""
    crews, shelves = _crews(layout), _shelves(layout)
    kinds = [_kind(layout, number, crews, shelves) for number in range(len(layout.kinds))]
    assets = [_asset(layout, number) for number in range(len(layout.assets))]
    jobs = []
    for number, (asset, kind) in enumerate(zip(layout.job_asset.tolist(), layout.job_kind.tolist(), strict=True)):
        component = _component(layout, number, kinds[kind], assets[asset], partial(error, number))
        name, task = layout.job_names[number][0], kinds[kind].tasks[0]
        jobs.append(Job(number=number, name=name, asset=assets[asset], component=component, task=task, keep=NO_KEEP))
        assets[asset].jobs.append(jobs[-1])
    return {"jobs": jobs, "crews": crews, "shelves": shelves, "ticks": layout.ticks, "horizon": layout.horizon}


def _queue(layout: Layout, users: list[bool]) -> Queue:
    """With room for every job of the kinds that may join it."""
    nobody: Any = None
    return Queue(items=[nobody] * int(np.array(users)[layout.job_kind].sum()))


def _crews(layout: Layout) -> list[Crew]:
    always = np.empty(0)
    crews = [
        Crew(
            number=number,
            named=True,
            calendar=always if calendar is ALWAYS else calendar,
            travel=variate(crew.travel),
            travels=bool(crew.travel),
            free=crew.size,
            queue=_queue(layout, [number in kind.crews for kind in layout.kinds]),
        )
        for number, (crew, calendar) in enumerate(zip(layout.crews, layout.calendars, strict=True))
    ]
    queue = _queue(layout, [-1 in kind.crews for kind in layout.kinds])
    unnamed = Crew(number=-1, named=False, calendar=always, travel=always, travels=False, free=NEVER, queue=queue)
    return [*crews, unnamed]


def _shelves(layout: Layout) -> list[Shelf]:
    return [
        Shelf(
            number=number,
            name=name_key("spare", name),
            stock=spare.stock,
            reorder_at=spare.reorder_point,
            lead_time=variate(spare.lead_time),
            level=spare.stock,
            queue=_queue(layout, [number in kind.spares for kind in layout.kinds]),
        )
        for number, (name, spare) in enumerate(layout.alternative.spares.items())
    ]


def _kind(layout: Layout, number: int, crews: list[Crew], shelves: list[Shelf]) -> Kind:
    kind = layout.kinds[number]
    given = kind.component
    tasks = [
        Task(
            code=code,
            crew=crews[kind.crews[code]],
            shelf=shelves[kind.spares[code]] if task.spare is not None else None,
            duration=variate(task.duration),
            cost=cost_parameters(task.cost),
            cost_varies=not isinstance(task.cost, int | float),
            stops=task.stops,
        )
        for code, task in enumerate(given.tasks)
    ]
    return Kind(
        number=number,
        tasks=tasks,
        reads=_READS[given.law.reads],
        new_reading=new_reading(given.law.reads),
        hidden=given.failure == "hidden",
        follows_calendar=given.environment is not None,
        inspection_restarts=getattr(given.law, "inspection_restarts", False),
        failure_cost=given.failure_cost,
        sensitivity=given.inspect.sensitivity,
        false_alarm=given.inspect.false_alarm,
        false_alarm_cost=given.inspect.false_alarm_cost,
        noise=given.inspect.noise,
        corrective_keep=variate(given.corrective.keep),
        corrective_kijima=given.corrective.kijima,
        has_policy=kind.planned or kind.policy is not None,
    )


def _asset(layout: Layout, number: int) -> Asset:
    given = layout.types[layout.asset_type[number]]
    return Asset(
        jobs=[],
        priority=layout.assets[number].priority,
        slack=len(given.components) - (given.needs or len(given.components)),
        occasion_cost=given.occasion_cost,
        lives=given.lives or NEVER,
    )


def _component(layout: Layout, job: int, kind: Kind, asset: Asset, error: Callable[[str], RunError]) -> Component:
    given, place = layout.assets[layout.job_asset[job]], layout.job_place[job]
    law, bound = layout.kinds[kind.number].component.law, layout.kinds[kind.number].bound_law
    age, reading, pace = given.ages[place], given.readings[place], given.usage / layout.ticks
    return Component(
        kind=kind,
        asset=asset,
        pace=pace,
        environment_name=layout.job_names[job][1],
        first_reading=math.nan if reading is None else reading,
        preset=age > 0 and reading is None and isinstance(law, KernelLaw) and not law.ages_exactly,
        starts_down=bool(given.down and given.down[place]),
        condition=blank_condition(bound, pace, given.usage) if bound else PlainCondition(law, error),
        age=age,
        virtual_age=age,
        renewed_at=-age / given.usage,
        reading=kind.new_reading if reading is None else reading,
        base_reading=kind.new_reading if reading is None else reading,
        read_at_age=0.0 if reading is None else age,
    )


def begin_survivors(layout: Layout, jobs: list[Job], luck: int) -> None:
    """Begin the first lives of the `preset` components of these jobs.

    Each has an age but no reading, so it needs a life that has lasted that long. Only Python can search for one.
    """
    for job in jobs:
        component: Any = job.component
        kind: Any = layout.kinds[component.kind.number]
        condition = blank_condition(kind.bound_law, component.pace, layout.assets[layout.job_asset[job.number]].usage)
        condition.follow(fold(luck, component.environment_name))
        kind.component.law.begin_at(condition, fold(fold(fold(luck, job.name), LIFE), 0), component.age, None)
        component.condition.state[:] = condition.state

"""The records of an alternative, as they stand before time 0."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from typing import Any

import numpy as np

from ..component import Component as GivenComponent
from ..component import Task as GivenTask
from ..errors import RunError
from ..laws.kernel import USAGE, KernelLaw, blank_condition
from ..laws.plain import PlainCondition
from ..laws.protocol import new_reading
from ..laws.variate import variate
from ..policy import JOB_CODES
from ..scenario.model import AssetType
from ..scenario.steps import Stretch
from ..service import deeds_of, included
from ..streams import LIFE, fold
from .events import REBUILD, SERVICE
from .layout import Layout
from .records import (
    READS_FAILURE,
    READS_GRADE,
    READS_WEAR,
    Asset,
    Component,
    Deed,
    Job,
    Kind,
    Odometer,
    Pool,
    Service,
    Shelf,
    Shop,
    Standby,
    Task,
    Turn,
    Turns,
)
from .ticks import NEVER
from .wear import first_age
from .workshops import Workshops

_READS = {"failure": READS_FAILURE, "grade": READS_GRADE, "wear": READS_WEAR}
NO_KEEP = variate(0.0)


def world_fields(layout: Layout, error: Callable[[int, str], RunError]) -> dict[str, Any]:
    """The fields of a `World`. `error(job, problem)` makes the error for a user's law that raises."""
    shops = Workshops(layout)
    kinds = [_kind(layout, number, shops) for number in range(len(layout.kinds))]
    services = [_service(layout, kind, name, shops) for kind, name in layout.services]
    pools = [_pool(layout, number) for number in range(len(layout.types))]
    usages: list[float] = layout.usages(layout.alternative).tolist()
    left = iter(usages)
    assets = [asset for pool in pools for asset in _assets(layout, pool, left)]
    jobs = []
    for number, asset in enumerate(assets[each] for each in layout.job_asset.tolist()):
        component: Any = None
        if layout.job_service[number] >= 0:
            service, task = services[layout.job_service[number]]
        else:
            kind, usage = kinds[layout.job_kind[number]], usages[layout.job_asset[number]]
            component = _component(layout, number, kind, asset, usage, partial(error, number))
            service, task = None, component.kind.tasks[0]
        jobs.append(_job(number, layout.job_names[number][0], asset, task, component, service))
        asset.jobs.append(jobs[-1])
    for shelf in shops.shelves:
        jobs += _rebuilds(layout, shelf, shops, len(jobs), pools[0])
    places = {"ways": shops.ways, "workshops": shops.workshops, "shelves": shops.shelves, "pools": pools}
    return {"jobs": jobs, "crews": [*shops.crews.values()], **places, "ticks": layout.ticks, "horizon": layout.horizon}


def _job(number: int, name: int, asset: Asset, task: Task, component: Any, service: Service | None) -> Job:
    return Job(
        number=number,
        name=name,
        asset=asset,
        odometer=(component or asset).odometer,
        component=component,
        service=service,
        shop=None,
        task=task,
        keep=NO_KEEP,
        way=task.options[0].way,
        queue=task.queues[0],
    )


def _rebuilds(layout: Layout, shelf: Shelf, shops: Workshops, first: int, any_pool: Pool) -> list[Job]:
    """Give a shelf its shop, if its spare is rebuilt. The jobs of that are numbered from `first`."""
    if not (given := layout.spares[shelf.number].rebuild):
        return []
    task = shops.task(REBUILD, given, shelf.number, Counter({0: shelf.stock}))
    asset = Asset(jobs=[], number=0, count=0, pace=0.0, pool=any_pool, odometer=Odometer())
    jobs = [_job(first + place, 0, asset, task, None, None) for place in range(shelf.stock)]
    shelf.shop = Shop(shelf=shelf, scrap=given.scrap, scrap_cost=given.scrap_cost, jobs=jobs[::-1], idle=len(jobs))
    for job in jobs:
        job.shop = shelf.shop
    return jobs


def _service(layout: Layout, kind: AssetType, name: str, shops: Workshops) -> tuple[Service | None, Task]:
    given = kind.services[name]
    places = {each: len(kind.components) + place for place, each in enumerate(kind.services)}
    does = deeds_of(kind.services, name)
    deeds, priorities = [], layout.priorities[kind.name]
    for place, component in enumerate(kind.components):
        if deed := does.get(component.name):
            only_cost = GivenTask(cost=getattr(component, deed.task).cost, stops=False)
            task = shops.task(JOB_CODES[deed.task], only_cost, (kind.name, component.name), priorities, by_service=True)
            deeds.append(Deed(place=place, task=task, keep=variate(deed.keep or 0.0), kijima=deed.kijima))
    service = Service(
        every=given.every or 0.0,
        within=given.within or 0.0,
        on_slots=given.interval is not None,
        stagger=given.stagger,
        slots=given.slots(given.interval or given.within or 0.0),
        includes=[places[each] for each in included(kind.services, name)],
        included_by=[places[each] for each in kind.services if name in included(kind.services, each)],
        deeds=deeds,
    )
    return service, shops.task(SERVICE, given, (kind.name, "service", name), priorities)


def _kind(layout: Layout, number: int, shops: Workshops) -> Kind:
    kind = layout.kinds[number]
    given = kind.component
    owner, priorities = (kind.asset_type.name, given.name), layout.priorities[kind.asset_type.name]
    tasks = [shops.task(code, task, owner, priorities) for code, task in enumerate(given.tasks)]
    return Kind(
        number=number,
        tasks=tasks,
        reads=_READS[given.law.reads],
        new_reading=new_reading(given.law.reads),
        hidden=given.failure == "hidden",
        follows_calendar=given.environment is not None,
        inspection_restarts=getattr(given.law, "inspection_restarts", False),
        corrective_kijima=given.corrective.kijima,
        has_policy=kind.planned or kind.policy is not None,
        **kind_figures(given),
    )


def kind_figures(given: GivenComponent) -> dict[str, Any]:
    """The fields of a `Kind` that a draw may change."""
    return {
        "failure_cost": given.failure_cost,
        "sensitivity": given.inspect.sensitivity,
        "false_alarm": given.inspect.false_alarm,
        "false_alarm_cost": given.inspect.false_alarm_cost,
        "noise": given.inspect.noise,
        "first_age": variate(given.age_law or 0.0),
        "corrective_keep": variate(given.corrective.keep),
    }


def _pool(layout: Layout, number: int) -> Pool:
    kind = layout.types[number]
    steady = Stretch(np.zeros(int(kind.standby)), np.full(int(kind.standby), float(kind.required)))
    ticks, values = layout.stretch(kind, "required") or steady
    room: list[Any] = [None] * (kind.count if kind.standby else 0)
    return Pool(
        number=number,
        ticks=ticks,
        values=values,
        follows_series="required" in kind.series,
        running=Turns(items=[*room]),
        waiting=Turns(items=[*room]),
    )


def _assets(layout: Layout, pool: Pool, usages: Iterator[float]) -> list[Asset]:
    kind = layout.types[pool.number]
    has_standby = kind.has_standby
    places = {priority: place for place, priority in enumerate(layout.priorities[kind.name])}
    assets = [
        Asset(
            jobs=[],
            number=number,
            count=kind.count,
            pace=next(usages) / layout.ticks,
            priority=given.priority,
            priority_place=places[given.priority],
            slack=len(kind.components) - (kind.needs or len(kind.components)),
            occasion_cost=kind.occasion_cost,
            lives=kind.lives or NEVER,
            pool=pool,
            has_standby=has_standby,
            odometer=Odometer(speed=0.0 if kind.standby else 1.0),
        )
        for number, given in enumerate(kind.assets(), 1)
    ]
    for asset in assets if kind.standby else ():
        asset.turn = Turn(asset=asset, number=asset.number)
    return assets


def _component(
    layout: Layout, job: int, kind: Kind, asset: Asset, usage: float, error: Callable[[str], RunError]
) -> Component:
    given, place = layout.assets[layout.job_asset[job]], layout.job_place[job]
    keys, bound = layout.kinds[kind.number].component, layout.kinds[kind.number].bound_law
    law = keys.law
    age, reading, pace = given.ages[place], given.readings[place], asset.pace
    return Component(
        kind=kind,
        odometer=Odometer(speed=keys.idle_wear * asset.odometer.speed) if keys.standby else asset.odometer,
        pace=pace,
        standby=Standby(idle_wear=keys.idle_wear, start_failure=keys.start_failure) if keys.standby else None,
        draws_age=layout.kinds[kind.number].asset_type.draws_age(given, place),
        environment_name=layout.job_names[job][1],
        first_reading=math.nan if reading is None else reading,
        preset=age > 0 and reading is None and isinstance(law, KernelLaw) and not law.ages_exactly,
        starts_down=bool(given.down and given.down[place]),
        condition=blank_condition(bound, pace, usage) if bound else PlainCondition(law, error),
        age=age,
        virtual_age=age,
        renewed_at=-age / usage,
        reading=kind.new_reading if reading is None else reading,
        base_reading=kind.new_reading if reading is None else reading,
        read_at_age=0.0 if reading is None else age,
    )


def survivors(jobs: list[Job]) -> list[int]:
    """The numbers of the jobs whose components are `preset`."""
    return [job.number for job in jobs if job.component and job.component.preset]


def begin_survivors(laws: Sequence[Any], jobs: list[Job], luck: int) -> None:
    """Begin the first lives of the `preset` components of these jobs. `laws` has that of each kind.

    Each has an age but no reading, so it needs a life that has lasted that long. Only Python can search for one.
    """
    bound = cache(lambda kind: laws[kind].bind())
    for job in jobs:
        component: Any = job.component
        kind, state = component.kind.number, component.condition.state
        condition = blank_condition(bound(kind), component.pace, state[USAGE])
        condition.follow(fold(luck, component.environment_name))
        key = fold(luck, job.name)
        laws[kind].begin_at(condition, fold(fold(key, LIFE), 0), first_age(component, key), None)
        state[:] = condition.state

"""The records of an alternative, as they stand before time 0."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from ..component import Task as GivenTask
from ..errors import RunError
from ..laws.kernel import KernelLaw, blank_condition
from ..laws.plain import PlainCondition
from ..laws.protocol import new_reading
from ..laws.variate import variate
from ..policy import JOB_CODES
from ..scenario.model import AssetType
from ..service import deeds_of, included
from ..streams import LIFE, fold
from .events import SERVICE
from .layout import Layout
from .records import READS_FAILURE, READS_GRADE, READS_WEAR, Asset, Component, Deed, Job, Kind, Odometer, Service, Task
from .ticks import NEVER
from .wear import first_age
from .workshops import Workshops

_READS = {"failure": READS_FAILURE, "grade": READS_GRADE, "wear": READS_WEAR}
NO_KEEP = variate(0.0)


def world_fields(layout: Layout, error: Callable[[int, str], RunError]) -> dict[str, Any]:
    """The fields of a `World`. `error(job, problem)` makes the error for a user's law that raises."""
    shops = Workshops(layout)
    kinds = [_kind(layout, number, shops) for number in range(len(layout.kinds))]
    services = [_service(kind, name, shops) for kind, name in layout.services]
    assets = [asset for kind in layout.types for asset in _assets(layout, kind)]
    jobs = []
    for number, asset in enumerate(assets[each] for each in layout.job_asset.tolist()):
        component: Any = None
        if layout.job_service[number] >= 0:
            service, task = services[layout.job_service[number]]
        else:
            component = _component(layout, number, kinds[layout.job_kind[number]], asset, partial(error, number))
            service, task = None, component.kind.tasks[0]
        job = Job(
            number=number,
            name=layout.job_names[number][0],
            asset=asset,
            odometer=(component or asset).odometer,
            component=component,
            service=service,
            task=task,
            keep=NO_KEEP,
            way=task.options[0].way,
            queue=task.queues[0],
        )
        jobs.append(job)
        asset.jobs.append(job)
    places = {"ways": shops.ways, "workshops": shops.workshops, "shelves": shops.shelves}
    return {"jobs": jobs, "crews": [*shops.crews.values()], **places, "ticks": layout.ticks, "horizon": layout.horizon}


def _service(kind: AssetType, name: str, shops: Workshops) -> tuple[Service | None, Task]:
    given = kind.services[name]
    places = {each: len(kind.components) + place for place, each in enumerate(kind.services)}
    does = deeds_of(kind.services, name)
    deeds = []
    for place, component in enumerate(kind.components):
        if deed := does.get(component.name):
            only_cost = GivenTask(cost=getattr(component, deed.task).cost, stops=False)
            task = shops.task(JOB_CODES[deed.task], only_cost, kind, component.name, by_service=True)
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
    return service, shops.task(SERVICE, given, kind, ("service", name))


def _kind(layout: Layout, number: int, shops: Workshops) -> Kind:
    kind = layout.kinds[number]
    given = kind.component
    tasks = [shops.task(code, task, kind.asset_type, given.name) for code, task in enumerate(given.tasks)]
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
        first_age=variate(given.age_law or 0.0),
        corrective_keep=variate(given.corrective.keep),
        corrective_kijima=given.corrective.kijima,
        has_policy=kind.planned or kind.policy is not None,
    )


def _assets(layout: Layout, kind: AssetType) -> list[Asset]:
    places = {priority: place for place, priority in enumerate(layout.priorities[kind.name])}
    return [
        Asset(
            jobs=[],
            number=number,
            count=kind.count,
            pace=given.usage / layout.ticks,
            priority=given.priority,
            priority_place=places[given.priority],
            slack=len(kind.components) - (kind.needs or len(kind.components)),
            occasion_cost=kind.occasion_cost,
            lives=kind.lives or NEVER,
            odometer=Odometer(),
        )
        for number, given in enumerate(kind.assets(), 1)
    ]


def _component(layout: Layout, job: int, kind: Kind, asset: Asset, error: Callable[[str], RunError]) -> Component:
    given, place = layout.assets[layout.job_asset[job]], layout.job_place[job]
    law, bound = layout.kinds[kind.number].component.law, layout.kinds[kind.number].bound_law
    age, reading, pace = given.ages[place], given.readings[place], asset.pace
    return Component(
        kind=kind,
        odometer=asset.odometer,
        pace=pace,
        draws_age=layout.kinds[kind.number].asset_type.draws_age(given, place),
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


def survivors(jobs: list[Job]) -> list[int]:
    """The numbers of the jobs whose components are `preset`."""
    return [job.number for job in jobs if job.component and job.component.preset]


def begin_survivors(layout: Layout, jobs: list[Job], luck: int) -> None:
    """Begin the first lives of the `preset` components of these jobs.

    Each has an age but no reading, so it needs a life that has lasted that long. Only Python can search for one.
    """
    for job in jobs:
        component: Any = job.component
        kind: Any = layout.kinds[component.kind.number]
        condition = blank_condition(kind.bound_law, component.pace, layout.assets[layout.job_asset[job.number]].usage)
        condition.follow(fold(luck, component.environment_name))
        key = fold(luck, job.name)
        kind.component.law.begin_at(condition, fold(fold(key, LIFE), 0), first_age(component, key), None)
        component.condition.state[:] = condition.state

"""Routine work on the whole asset ("Services"): when it falls due, what it stands in for, and what it does."""

import math

from ..jit import apart, shared
from ..slots import first_slot, slot_after
from . import odometers
from .dropping import drop
from .records import IDLE, QUEUED, WANTS_SPARE, Deed, Job, Service
from .ticks import NEVER, to_ticks
from .world import World

_TOGETHER = 1000
"""Services that fall due within this many ticks do so together. Three times 10,000 km may round below 30,000 km."""


@apart
def begin(world: World, job: Job, service: Service) -> None:
    """Set its clocks at time 0. The asset's age is that of its oldest component."""
    asset, tick = job.asset, 1 / world.ticks
    if service.every:
        age = 0.0
        for other in asset.jobs:
            if other.component:
                age = max(age, other.component.age)
        to_go = service.every * asset.number / asset.count if service.stagger else service.every
        if age:
            to_go = service.every * (math.floor(age / service.every + 1e-9) + 1) - age
        job.due_mark = to_ticks(to_go / asset.pace)
    if service.on_slots:
        job.waits_until = max(
            to_ticks(slot_after(service.slots, -tick, tick, asset.number, asset.count) * world.ticks), 0
        )
    elif service.within:
        job.waits_until = max(to_ticks(first_slot(service.slots, asset.number, asset.count) * world.ticks), 0)


@apart
def is_covered(world: World, job: Job, service: Service) -> bool:
    """A service that is included by one that is due or under way is not due. The end of that one restarts it."""
    for place in service.included_by:
        bigger = job.asset.jobs[place]
        if bigger.stage != IDLE or bigger.waits_until <= world.now + _TOGETHER:
            return True
        if bigger.due_mark <= odometers.read(world, job.odometer) + _TOGETHER:
            return True
    return False


@apart
def drop_included(world: World, job: Job, service: Service) -> None:
    """As it falls due, those that it includes are dropped if they wait."""
    for place in service.includes:
        smaller = job.asset.jobs[place]
        if smaller.stage in (WANTS_SPARE, QUEUED):
            drop(world, smaller)
            world.reconsider(smaller)


@apart
def finish(world: World, job: Job, service: Service) -> None:
    """Its end restarts its own clocks and those of the services that it includes, and its deeds fall due."""
    jobs = job.asset.jobs
    _restart(world, job, service)
    for place in service.includes:
        smaller = jobs[place]
        if smaller.service and smaller.stage == IDLE:
            _restart(world, smaller, smaller.service)
            world.reconsider(smaller)
    for deed in service.deeds:
        other = jobs[deed.place]
        if other.stage == IDLE and not other.component.known_failed and not _is_outdone(world, deed, other):
            other.task = deed.task
            other.keep, other.kijima = deed.keep, deed.kijima
            other.waits_until = world.now
            world.reconsider(other)


@shared
def _is_outdone(world: World, deed: Deed, job: Job) -> bool:
    """Whether a task that does more falls due on the component at this very instant, by order or by another service."""
    due = job.waits_until <= world.now or job.due_mark <= odometers.read(world, job.odometer)
    return due and job.task.code > deed.task.code


@shared
def _restart(world: World, job: Job, service: Service) -> None:
    asset = job.asset
    job.waits_until = job.due_mark = NEVER
    if service.every:
        job.due_mark = odometers.read(world, job.odometer) + max(to_ticks(service.every / asset.pace), 1)
    if service.on_slots:
        slot = slot_after(service.slots, world.now / world.ticks, 1 / world.ticks, asset.number, asset.count)
        job.waits_until = to_ticks(slot * world.ticks)
    elif service.within:
        job.waits_until = world.now + to_ticks(service.within * world.ticks)

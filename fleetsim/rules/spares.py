"""Spares: claims, the shelf, reordering, and the parts that come off (rules 3 and 8, and "Rebuilt spares")."""

from ..jit import apart, shared
from ..laws.variate import draw_for
from ..streams import DURATION, REBUILT, SCRAP, fold, uniform
from . import events, queues
from .records import WANTS_SPARE, Job, Shelf, Shop
from .ticks import NEVER, to_ticks
from .world import DELIVERY, World, log_job, log_other


@shared
def claim(world: World, shelf: Shelf, job: Job) -> None:
    """A claim that brings the position down to `reorder_at` orders it back up to `stock`."""
    job.stage = WANTS_SPARE
    job.queue = shelf.queue
    queues.join(shelf.queue, job)
    position = shelf.level + shelf.on_order - shelf.queue.length
    if position <= shelf.reorder_at and not shelf.shop:
        _order(world, shelf, shelf.stock - position)
    if shelf.level:
        world.call_shelves()


@apart
def _order(world: World, shelf: Shelf, quantity: int) -> None:
    log_other(world, shelf.number, events.ORDERED, float(quantity), 0.0)
    lead_time = draw_for(shelf.lead_time, fold(world.luck, shelf.name), DURATION, shelf.orders)
    world.expect(world.now + to_ticks(lead_time * world.ticks), DELIVERY, shelf.number, quantity)
    shelf.on_order += quantity
    shelf.orders += 1


@shared
def take_off(world: World, job: Job) -> None:
    """The job's work is over. If it used a spare that is rebuilt, there is now an old part."""
    if job.task.shelf and job.task.shelf.shop:
        _scrap_or_send(world, job.task.shelf.shop)


@apart
def _scrap_or_send(world: World, shop: Shop) -> None:
    key = fold(fold(fold(world.luck, shop.shelf.name), REBUILT), shop.removed)
    shop.removed += 1
    if uniform(fold(key, SCRAP), 0) < shop.scrap:
        log_other(world, shop.shelf.number, events.SCRAPPED, 1.0, shop.scrap_cost)
        _order(world, shop.shelf, 1)
        return
    shop.idle -= 1
    job = shop.jobs[shop.idle]
    job.key, job.journeys, job.waits_until = key, 0, world.now
    world.reconsider(job)


@apart
def put_back(world: World, job: Job, shop: Shop) -> None:
    """At the end of a rebuild."""
    job.waits_until = NEVER
    shop.jobs[shop.idle] = job
    shop.idle += 1
    shelve(world, shop.shelf, 1)


@shared
def deliver(world: World, shelf: Shelf, quantity: int) -> None:
    log_other(world, shelf.number, events.DELIVERED, float(quantity), 0.0)
    shelf.on_order -= quantity
    shelve(world, shelf, quantity)


@shared
def shelve(world: World, shelf: Shelf, quantity: int) -> None:
    shelf.level += quantity
    if shelf.queue.length:
        world.call_shelves()


@shared
def serve(world: World) -> None:
    """Each shelf gives what it has to the first claims."""
    for shelf in world.shelves:
        while shelf.level and shelf.queue.length:
            job = shelf.queue.items[0]
            queues.leave(shelf.queue, job)
            shelf.level -= 1
            log_job(world, job, events.SPARE)
            world.grant(job)

"""When an asset runs, and when it is up (rules 1 and 2)."""

from ..jit import shared
from . import events, reserves, standby, wear
from .records import Asset, Job
from .world import World, log_other


@shared
def review(world: World, asset: Asset) -> None:
    """After any change in its components: it is up while it truly works, and able while nobody knows otherwise."""
    works, seems_to_work = asset.failed <= asset.slack, asset.known_failed <= asset.slack
    if asset.has_standby:
        works, seems_to_work = standby.cover(world, asset)
    up = works and not asset.stopping_jobs
    if up != asset.up:
        asset.up = up
        log_other(world, asset.jobs[0].number, events.UP if up else events.DOWN)
    able = seems_to_work and not asset.stopping_jobs
    if able != asset.able:
        asset.able = able
        if asset.turn:
            reserves.join_or_leave(world, asset.turn)
        else:
            wear.stop_or_start(world, asset, able)


@shared
def keep_stopped(job: Job, stopping: bool) -> None:
    """Say whether a job keeps its asset stopped. `review` acts on it."""
    job.asset.stopping_jobs += stopping - job.stopping
    job.stopping = stopping


@shared
def learn_of_failure(world: World, job: Job, found: bool) -> None:
    """From now on the operator knows that the job's component has failed. One that was hidden is `found`."""
    if found:
        log_other(world, job.number, events.FOUND)
    wear.stop_ageing(world, job.component)
    job.component.known_failed = True
    job.asset.known_failed += 1
    review(world, job.asset)

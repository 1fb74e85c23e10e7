"""When an asset runs, and when it is up (rules 1 and 2)."""

from ..jit import shared
from . import events, odometers, wear
from .records import Asset, Job
from .world import World, log_other


@shared
def review(world: World, asset: Asset) -> None:
    """After any change in its components: it is up while it truly works, and runs while nobody knows otherwise."""
    up = not asset.stopping_jobs and asset.failed <= asset.slack
    if up != asset.up:
        asset.up = up
        log_other(world, asset.jobs[0].number, events.UP if up else events.DOWN)
    running = not asset.stopping_jobs and asset.known_failed <= asset.slack
    if running != asset.running:
        _stop_or_start(world, asset, running)


@shared
def _stop_or_start(world: World, asset: Asset, running: bool) -> None:
    asset.running = running
    odometers.set_speed(world, asset.odometer, 1.0 if running else 0.0)
    for job in asset.jobs:
        wear.change_course(world, job)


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

"""When an asset runs, and when it is up (rules 1 and 2)."""

from ..jit import apart, shared
from . import events, wear
from .records import Asset, Component, Job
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
    if not running:
        asset.ran += world.now - asset.since
    asset.since = world.now
    asset.running = running
    for job in asset.jobs:
        component = job.component
        if not job.service and component.kind.follows_calendar:
            _follow_calendar(world, component)
        world.reconsider(job)


@apart
def _follow_calendar(world: World, component: Component) -> None:
    """Wear that follows the calendar depends on when the asset runs, so each stop and start changes its course."""
    if component.asset.running and component.wearing:
        wear.foresee(world, component)
    else:
        wear.catch_up(world, component)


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

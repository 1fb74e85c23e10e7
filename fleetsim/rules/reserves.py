"""Demand, and the assets that wait in reserve ("Reserves")."""

from ..jit import apart, shared
from . import events, queues, wear
from .records import Asset, Pool, Turn
from .world import DEMAND, World, log_other


@shared
def begin(world: World, asset: Asset) -> None:
    """Assets that take turns all begin in reserve. The first demand comes at time 0, as any change of it does."""
    if asset.turn:
        queues.join(asset.pool.waiting, asset.turn)
    if asset.number == 1 and len(asset.pool.ticks):
        world.expect(0, DEMAND, asset.pool.number, 0)


@apart
def change_demand(world: World, pool: Pool, step: int) -> None:
    pool.required = int(pool.values[step])
    if pool.follows_series:
        log_other(world, pool.number, events.REQUIRED, pool.values[step], 0.0)
    if step + 1 < len(pool.ticks):
        world.expect(int(pool.ticks[step + 1]), DEMAND, pool.number, step + 1)
    _meet_demand(world, pool)


@apart
def join_or_leave(world: World, turn: Turn) -> None:
    """Its asset has become able to run, or unable."""
    pool = turn.asset.pool
    if turn.asset.able:
        _wait(world, pool, turn)
    elif turn.asset.odometer.speed:
        _step_out(world, pool, turn)
    else:
        queues.leave(pool.waiting, turn)
    _meet_demand(world, pool)


@apart
def _meet_demand(world: World, pool: Pool) -> None:
    """Those that have run longest step out, or those that have waited longest step in."""
    while pool.running.length > pool.required:
        turn = pool.running.items[0]
        _step_out(world, pool, turn)
        _wait(world, pool, turn)
    while pool.running.length < pool.required and pool.waiting.length:
        turn = pool.waiting.items[0]
        queues.leave(pool.waiting, turn)
        turn.due = world.now
        queues.join(pool.running, turn)
        log_other(world, turn.asset.jobs[0].number, events.STEPPED_IN)
        wear.stop_or_start(world, turn.asset, True)


@apart
def _step_out(world: World, pool: Pool, turn: Turn) -> None:
    queues.leave(pool.running, turn)
    log_other(world, turn.asset.jobs[0].number, events.STEPPED_OUT)
    wear.stop_or_start(world, turn.asset, False)


@shared
def _wait(world: World, pool: Pool, turn: Turn) -> None:
    turn.due = world.now
    queues.join(pool.waiting, turn)

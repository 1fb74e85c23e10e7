"""What happens next, as jit code: a tournament tree with one leaf for each thing that can ring.

A key is a tick and a phase. Of equal keys the lower slot wins, which is the order of names.
"""

from ..engine.arithmetic import DUES, ENDS, FAILURES, NEVER, WORKING
from ..jit import Record, shared
from .world import asset_at, timer_at

PHASES = 8


@shared
def set_timer(world: Record, slot: int, tick: int, phase: int) -> None:
    node, key, timers = world.leaves + slot, min(tick, NEVER) * PHASES + phase, world.timers
    timer_at(timers, node).key = key
    while node > 1:
        rival = timer_at(timers, node ^ 1)
        # Written without a branch: which of the two wins cannot be predicted.
        beaten = -int(rival.key < key + (node & 1))
        key, slot = key ^ ((key ^ rival.key) & beaten), slot ^ ((slot ^ rival.slot) & beaten)
        node >>= 1
        timer_at(timers, node).key, timer_at(timers, node).slot = key, slot


@shared
def odometer(world: Record, asset: Record) -> int:
    return int(asset.ran + world.now - asset.since if asset.running else asset.ran)


@shared
def _reaches(world: Record, asset: Record, mark: int) -> int:
    if asset.running:
        return int(max(asset.since + mark - asset.ran, world.now))
    return int(world.now if mark <= asset.ran else NEVER)


@shared
def arm(world: Record, unit: Record) -> None:
    """Set a unit's timer for its deadline, its due mark or its failure, whichever comes first."""
    asset, tick, phase = asset_at(world.assets, unit.asset), unit.deadline, ENDS if unit.stage == WORKING else DUES
    if unit.due_mark < NEVER:
        tick = min(tick, _reaches(world, asset, unit.due_mark))
    if unit.wearing and _reaches(world, asset, unit.fails_at) <= tick:
        tick, phase = _reaches(world, asset, unit.fails_at), FAILURES
    set_timer(world, unit.index, tick, phase)

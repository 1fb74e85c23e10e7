"""What happens next, as jit code: a tournament tree with one leaf for each thing that can ring.

A key is a tick and a phase. Of equal keys the lower slot wins, which is the order of names.
"""

from typing import Annotated, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...jit import shared
from ...native import COPIED, either
from ...rules.ticks import NEVER, PHASES

_NODE = np.dtype([("key", "i8"), ("slot", "i8")])
Timers: TypeAlias = Annotated[NDArray[Any], _NODE, COPIED]
FIRST = 1
"""The node that holds the winner."""
SILENT = NEVER * PHASES


def timers_for(slots: int) -> Timers:
    leaves = 1 << slots.bit_length()
    timers = np.zeros(2 * leaves, _NODE)
    timers["key"] = SILENT
    timers["slot"] = np.arange(2 * leaves) % leaves
    return timers


@shared
def key_of(tick: int, phase: int) -> int:
    return min(tick, NEVER) * PHASES + phase


@shared
def rings_before(timers: Timers, slot: int, key: int) -> bool:
    return bool(timers[(len(timers) >> 1) + slot].key < key)


@shared
def set_timer(timers: Timers, slot: int, key: int) -> None:
    # Unsigned, which spares each step the check for an index from the end.
    node, one = np.uint64((len(timers) >> 1) + slot), np.uint64(1)
    if timers[node].key == key:
        return
    timers[node].key = key
    while node > one:
        rival = timers[node ^ one]
        beaten = rival.key < key + np.int64(node & one)
        key, slot = either(beaten, rival.key, key), either(beaten, rival.slot, slot)
        node >>= one
        timers[node].key = key
        timers[node].slot = slot

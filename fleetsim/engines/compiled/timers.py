"""What happens next, as jit code: a tournament tree with one leaf for each thing that can ring.

A key is a tick and a phase. Of equal keys the lower slot wins, which is the order of names.
"""

from typing import Annotated, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...jit import shared
from ...native import COPIED
from ...rules.ticks import NEVER, PHASES

_NODE = np.dtype([("key", "i8"), ("slot", "i8")])
Timers: TypeAlias = Annotated[NDArray[Any], _NODE, COPIED]
FIRST = 1
"""The node that holds the winner."""


def timers_for(slots: int) -> Timers:
    leaves = 1 << slots.bit_length()
    timers = np.zeros(2 * leaves, _NODE)
    timers["key"] = NEVER * PHASES
    timers["slot"] = np.arange(2 * leaves) % leaves
    return timers


@shared
def set_timer(timers: Timers, slot: int, tick: int, phase: int) -> None:
    key = min(tick, NEVER) * PHASES + phase
    # Unsigned, which spares each step the check for an index from the end.
    node, one = np.uint64((len(timers) >> 1) + slot), np.uint64(1)
    if timers[node].key == key:
        return
    timers[node].key = key
    while node > one:
        rival = timers[node ^ one]
        # Written without a branch: which of the two wins cannot be predicted.
        beaten = -int(rival.key < key + np.int64(node & one))
        key ^= (key ^ rival.key) & beaten
        slot ^= (slot ^ rival.slot) & beaten
        node >>= one
        timers[node].key = key
        timers[node].slot = slot

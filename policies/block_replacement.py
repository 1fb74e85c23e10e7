"""Replace on the calendar."""

from dataclasses import dataclass

from fleetsim.jit import Floats, Record, kernel, pack
from fleetsim.keys import Time
from fleetsim.policy import REPLACE, KernelPolicy, next_slot


@kernel
def _decide(p: Floats, seen: Record, order: Record) -> float:
    order.task, order.at_time = REPLACE, next_slot(seen.time, seen.tick, p[0], p[0])
    return 0.0


@dataclass(frozen=True, kw_only=True)
class BlockReplacement(KernelPolicy):
    """Replace at multiples of `interval` from time 0, whatever the age."""

    interval: Time
    """The calendar time between replacements."""

    kernel, orders = (_decide,), ("replace",)

    def parameters(self) -> Floats:
        return pack(self.interval)

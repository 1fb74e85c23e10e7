"""Replace on the calendar."""

from dataclasses import dataclass

from fleetsim.jit import Floats, kernel, pack
from fleetsim.keys import Time
from fleetsim.policy import REPLACE, Decision, KernelPolicy, Seen, next_slot


@kernel
def _decide(rule: Floats, seen: Seen, order: Decision) -> None:
    (interval,) = rule
    order.task, order.at_time = REPLACE, next_slot(seen.time, seen.tick, interval, interval)


@dataclass(frozen=True, kw_only=True)
class BlockReplacement(KernelPolicy):
    """Replace at multiples of `interval` from time 0, whatever the age."""

    interval: Time
    """The calendar time between replacements."""

    kernel, orders = (_decide,), ("replace",)

    def parameters(self) -> Floats:
        return pack(self.interval)

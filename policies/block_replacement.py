"""Replace on the calendar."""

from dataclasses import dataclass

from fleetsim.jit import Floats, kernel
from fleetsim.keys import Time
from fleetsim.policy import REPLACE, Decision, KernelPolicy, Seen, coming_slot
from fleetsim.slots import Slotted
from fleetsim.spoken import Spoken


@kernel
def _decide(rule: Floats, seen: Seen, order: Decision) -> None:
    order.task, order.at_time = REPLACE, coming_slot(rule, seen)


@dataclass(frozen=True, kw_only=True)
class BlockReplacement(Slotted, KernelPolicy):
    """Replace on calendar slots, whatever the age."""

    interval: Time
    """The calendar time between replacements."""

    kernel, orders = (_decide,), ("replace",)

    def in_words(self, say: Spoken) -> str:
        return f"replace {say.every(self.interval)}, {'in turn' if self.stagger else 'all at once'}"

    def parameters(self) -> Floats:
        return self.slots(self.interval)

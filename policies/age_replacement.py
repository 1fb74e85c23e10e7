"""Replace at a fixed age."""

import math
from dataclasses import dataclass

from fleetsim import Component
from fleetsim.formula import Figures
from fleetsim.jit import Floats, kernel, pack
from fleetsim.keys import Time
from fleetsim.policy import REPLACE, Decision, KernelPolicy, Seen

from .renewal import by_age


@kernel
def _decide(rule: Floats, seen: Seen, order: Decision) -> None:
    age, within = rule
    order.task, order.at_age = REPLACE, age
    order.at_time = max(seen.renewed_at + within, seen.time)


@dataclass(frozen=True, kw_only=True)
class AgeReplacement(KernelPolicy):
    """Replace at a fixed running age, or within a calendar time of the last renewal if that is sooner."""

    age: Time
    """The running time since the last renewal."""
    within: Time | None = None
    """The longest calendar time since the last renewal, as in "5,000 hours or 12 months"."""

    kernel, orders = (_decide,), ("replace",)

    def parameters(self) -> Floats:
        return pack(self.age, self.within or math.inf)

    def exact(self, component: Component, span: float | None) -> Figures:
        return by_age(component, min(self.age, (self.within or math.inf) * component.usage), span)

"""Replace at a fixed age."""

import math
from dataclasses import dataclass

from fleetsim import Component
from fleetsim.formula import Figures
from fleetsim.jit import Floats, Record, kernel, pack
from fleetsim.keys import Time
from fleetsim.policy import REPLACE, KernelPolicy

from .renewal import by_age


@kernel
def _decide(p: Floats, seen: Record, order: Record) -> float:
    age, within = p[0], p[1]
    order.task, order.at_age, order.at_time = REPLACE, age, max(seen.renewed_at + within, seen.time)
    return 0.0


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

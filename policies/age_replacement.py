"""Replace at a fixed age."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from fleetsim import Component
from fleetsim.formula import Figures
from fleetsim.jit import Floats, kernel, pack
from fleetsim.keys import RUNNING, Time
from fleetsim.policy import REPLACE, Decision, KernelPolicy, Seen
from fleetsim.spoken import Spoken

from .assumptions import assume
from .renewal import by_age


@kernel
def _decide(rule: Floats, seen: Seen, order: Decision) -> None:
    age, within, order.opportunity = rule
    order.task, order.at_age = REPLACE, age
    order.at_time = max(seen.renewed_at + within, seen.time)


@dataclass(frozen=True, kw_only=True)
class AgeReplacement(KernelPolicy):
    """Replace at a fixed running age, or within a calendar time of the last renewal if that is sooner."""

    age: Time = field(metadata=RUNNING)
    """The running time since the last renewal."""
    within: Time | None = None
    """The longest calendar time since the last renewal, as in "5,000 hours or 12 months"."""
    opportunity: Time | None = field(default=None, metadata=RUNNING)
    """From this age on, also replace it when other work starts for which its asset is stopped."""

    kernel, orders = (_decide,), ("replace",)

    def in_words(self, say: Spoken) -> str:
        within = f", or after {say.time(self.within)} if that is sooner" if self.within else ""
        early = f"; from {say.age(self.opportunity)} on, during any other stop" if self.opportunity else ""
        return f"replace after {say.age(self.age)}{within}{early}"

    def parameters(self) -> Floats:
        return pack(self.age, self.within or math.inf, self.opportunity or math.inf)

    def warnings(self, component: Component) -> Iterator[str]:
        if self.opportunity and self.opportunity >= self.age:
            yield "opportunity is not below age, so it changes nothing; lower it"

    def exact(self, component: Component, span: float | None) -> Figures:
        assume(self.opportunity is None, "there is no opportunity")
        return by_age(component, min(self.age, (self.within or math.inf) * component.usage), span)

"""Repair partly, at a virtual age or on the calendar."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

from fleetsim import Component
from fleetsim.errors import KeyFault
from fleetsim.formula import Figures
from fleetsim.jit import Floats, kernel, pack, part
from fleetsim.keys import RUNNING, Time
from fleetsim.laws.shares import Keep
from fleetsim.policy import REPAIR, Decision, KernelPolicy, Seen, coming_slot
from fleetsim.slots import Slotted
from fleetsim.spoken import Spoken

from ..assumptions import assume
from ..words import repair_words

_AGE, _SLOTS = range(2)


@kernel
def _decide(rule: Floats, seen: Seen, order: Decision) -> None:
    order.task = REPAIR
    if rule[_AGE]:
        order.at_virtual_age = rule[_AGE]
    else:
        order.at_time = coming_slot(part(rule, _SLOTS), seen)


@dataclass(frozen=True, kw_only=True)
class KijimaRepair(Slotted, KernelPolicy):
    """Planned partial repair. The paper's δ is `keep`, its τ is `age` and its Δ is `interval`."""

    age: Time | None = field(default=None, metadata=RUNNING)
    """Repair at this virtual age."""
    interval: Time | None = None
    """Repair on calendar slots this far apart, in place of `age`."""
    keep: Keep
    """The share of virtual age and wear that a repair leaves: a number, or a beta or uniform distribution."""
    kijima: Literal[1, 2] = 2
    """2 scales all the damage; 1 only that since the last repair."""

    kernel, orders = (_decide,), ("repair",)

    def faults(self) -> Iterator[KeyFault]:
        if (self.age is None) == (self.interval is None):
            yield KeyFault("age", "give either age or interval")
        elif self.age and (self.stagger or self.first is not None):
            yield KeyFault("stagger" if self.stagger else "first", "is for an interval; leave it out, or drop age")
        elif self.age and self.keep == 1:
            yield KeyFault("keep", "1 leaves the virtual age as it is, to be repaired without end; lower it")
        elif self.age and self.kijima == 1:
            problem = "1 lets the virtual age creep up to `age`, to be repaired without end"
            yield KeyFault("kijima", f"{problem}; use kijima = 2, or an interval")

    def in_words(self, say: Spoken) -> str:
        when = say.every(self.interval) if self.interval else f"when it is as worn as after {say.age(self.age or 0)}"
        return f"{repair_words(self.keep)}, {when}"

    def parameters(self) -> Floats:
        return pack(self.age or 0.0, self.slots(self.interval or 0.0))

    def repairs(self) -> tuple[Keep, int]:
        return self.keep, self.kijima

    def exact(self, component: Component, span: float | None) -> Figures:
        from .exact import evaluate

        assume(
            span is None or not (self.stagger or self.first is not None), "one life's repairs have no stagger or first"
        )
        return evaluate(
            component, span, age=self.age or 0.0, interval=self.interval or 0.0, keep=self.keep, kijima=self.kijima
        )

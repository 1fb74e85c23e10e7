"""Inspect at fixed times after each renewal, and act on what is found."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

from fleetsim import Component
from fleetsim.errors import KeyFault
from fleetsim.formula import Figures
from fleetsim.jit import Floats, kernel, pack
from fleetsim.keys import Number, Time, TimeOrZero
from fleetsim.laws.shares import Keep
from fleetsim.policy import INSPECT, REPAIR, REPLACE, Decision, KernelPolicy, Seen
from fleetsim.slots import next_slot
from fleetsim.spoken import Spoken

from ..assumptions import assume
from ..readings import need_reading, unreachable
from ..words import inspection_words, repair_words


@kernel
def _decide(rule: Floats, seen: Seen, order: Decision) -> None:
    interval, first, threshold, action, stagger, first_given = rule
    start = seen.renewed_at + first
    if stagger and seen.renewed_at <= 0:
        start += interval * (seen.asset_number - (1 if first_given else seen.asset_count)) / seen.asset_count
    if seen.job == INSPECT and seen.reading >= threshold:
        order.task, order.at_time = int(action), seen.time
    elif interval and seen.job < 0 and start == 0:
        order.task, order.at_time = INSPECT, 0.0
    elif interval:
        order.task, order.at_time = INSPECT, next_slot(seen.time, seen.tick, start, interval)


@dataclass(frozen=True, kw_only=True)
class PeriodicScreening(KernelPolicy):
    """Inspect on a fixed schedule; replace, or repair, at or above a threshold.

    `first` is the paper's τ1 and `interval` its Δ. On a lifetime law it is a proof test for hidden failures.
    """

    interval: Time | None = None
    """The calendar time between inspections. If left out, it acts only on the inspections that services do."""
    first: TimeOrZero | None = None
    """The time from a renewal to the first inspection; `interval` if left out."""
    stagger: bool = False
    """Spread the inspections before each asset's first renewal over one interval."""
    threshold: Number | None = None
    """The grade or wear that calls for work; grade 2 if left out."""
    keep: Keep | None = None
    """If given, the work is a repair that leaves this share, and not a replacement."""

    kernel = (_decide,)

    @property
    def orders(self) -> tuple[str, ...]:
        work = () if self.threshold is None else ("replace" if self.keep is None else "repair",)
        return work if self.waits_for_services else ("inspect", *work)

    @property
    def waits_for_services(self) -> bool:
        return self.interval is None

    def faults(self) -> Iterator[KeyFault]:
        if self.interval is None and (self.stagger or self.first is not None):
            yield KeyFault("interval", "is missing, and first and stagger need it; add it")

    @property
    def thresholds(self) -> tuple[float, ...]:
        return () if self.threshold is None else (self.threshold,)

    @property
    def first_time(self) -> float:
        return (self.interval or 0.0) if self.first is None else self.first

    @property
    def _level(self) -> float:
        return math.inf if self.threshold is None else self.threshold

    def prepare(self, component: Component) -> Self:
        cure = "leave it out, or choose a law with grades or wear"
        if self.threshold not in (None, 2):
            need_reading(component, "threshold", cure)
        if self.keep is not None:
            need_reading(component, "keep", cure)
        if component.law.reads == "wear" and self.threshold is None:
            raise KeyFault("threshold", "is missing, and this law has no grades; give the wear that calls for work")
        if component.law.reads == "failure":
            return replace(self, threshold=None)
        return replace(self, threshold=2.0) if self.threshold is None else self

    def warnings(self, component: Component) -> Iterator[str]:
        if component.law.reads == "failure" and component.failure == "evident":
            yield 'inspections can find nothing: the law has no grades and failures are evident; try failure = "hidden"'
        yield from unreachable(component, "threshold", self.thresholds)

    def in_words(self, say: Spoken) -> str:
        looks = inspection_words([self.interval], say) if self.interval else "inspect during services"
        if self.first is not None and self.first != self.interval:
            looks += f", first after {say.time(self.first)}" if self.first else ", first at once"
        work = "replace" if self.keep is None else repair_words(self.keep)
        level = "at any sign of damage" if self.threshold is None else f"from a grade or reading of {self.threshold:g}"
        return f"{looks}; {work} {level}"

    def parameters(self) -> Floats:
        action = REPLACE if self.keep is None else REPAIR
        return pack(self.interval or 0.0, self.first_time, self._level, action, self.stagger, self.first is not None)

    def repairs(self) -> tuple[Keep, int]:
        return self.keep or 0.0, 2

    def exact(self, component: Component, span: float | None) -> Figures:
        from .exact import Screening, evaluate

        assume(self.interval, "inspections have an interval")
        assume(span is None or not self.stagger, "one life's inspections have no stagger")
        return evaluate(Screening(self.first_time, self.interval or 0.0, self._level, self.keep), component, span)

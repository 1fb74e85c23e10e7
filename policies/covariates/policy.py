"""Inspect sooner as wear grows, and replace above a threshold; both may depend on the environment."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from fleetsim import Component
from fleetsim.errors import KeyFault
from fleetsim.formula import Figures
from fleetsim.jit import Floats, kernel
from fleetsim.keys import DERIVED, Number, Whole
from fleetsim.policy import INSPECT, REPLACE, Decision, KernelPolicy, Seen
from fleetsim.spoken import Spoken

from ..intervals import WIDTH, Interval, interval_parameters, next_inspection, step_of
from ..readings import need_reading, unreachable
from ..words import inspection_words

_THRESHOLD, _CONFIRMATIONS, _INTERVAL = range(3)
ROW = _INTERVAL + WIDTH
"""The parameters hold such a row for each state of the environment."""


@kernel
def _decide(rule: Floats, seen: Seen, order: Decision) -> None:
    row = rule[(seen.environment - 1) * ROW :]
    order.memory = seen.memory + 1 if seen.job == INSPECT and seen.reading >= row[_THRESHOLD] else 0.0
    if order.memory > row[_CONFIRMATIONS]:
        order.task, order.at_time = REPLACE, seen.time
    else:
        order.task, order.at_time = INSPECT, next_inspection(row[_INTERVAL:], seen)


@dataclass(frozen=True, kw_only=True)
class AdaptiveThreshold(KernelPolicy):
    """Replace once enough readings in a row reach a threshold.

    Single values give the paper's global rule; lists, one entry for each state of the environment, its adaptive rule.
    """

    threshold: Number | tuple[Number, ...]
    """The reading that calls for replacement, the paper's Lp."""
    interval: Interval | tuple[Interval, ...]
    """From the end of the last job to the next inspection: a time, or a table that shortens it with the reading."""
    confirmations: Whole | tuple[Whole, ...] = 0
    """How many further readings must agree, the paper's R."""

    states: int = field(default=1, metadata=DERIVED)
    step: float = field(default=0.0, metadata=DERIVED)

    kernel, orders = (_decide,), ("inspect", "replace")

    def prepare(self, component: Component) -> Self:
        need_reading(component, "threshold", "choose a law with grades or wear, or periodic_screening")
        states = len(component.environment.transitions) if component.environment else 0
        for key in ("threshold", "interval", "confirmations"):
            if isinstance(value := getattr(self, key), tuple) and len(value) != max(states, 1):
                cure = (
                    f"give {states}, one for each state" if states else "this law has no environment, so give one value"
                )
                raise KeyFault(key, f"has {len(value)} entries; {cure}")
        return replace(self, states=max(states, 1), step=step_of(component))

    def _by_state(self, value: Any) -> tuple[Any, ...]:
        return value if isinstance(value, tuple) else (value,) * self.states

    @property
    def thresholds(self) -> tuple[float, ...]:
        return self._by_state(self.threshold)

    def warnings(self, component: Component) -> Iterator[str]:
        return unreachable(component, "threshold", self.thresholds)

    def in_words(self, say: Spoken) -> str:
        low, high = min(self.thresholds), max(self.thresholds)
        level = f"{low:g}" if low == high else f"{low:g} to {high:g}, by the environment"
        return f"{inspection_words(self._by_state(self.interval), say)}; replace from a reading of {level}"

    def parameters(self) -> Floats:
        intervals = [interval_parameters(each, self.step) for each in self._by_state(self.interval)]
        return np.column_stack([self.thresholds, self._by_state(self.confirmations), intervals]).ravel()

    def exact(self, component: Component, span: float | None) -> Figures:
        from .exact import evaluate

        return evaluate(self.parameters().reshape(-1, ROW), self.step, component, span)

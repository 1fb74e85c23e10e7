"""Repair when the wear is likely to have left a level behind for good by the next inspection."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from fleetsim import Component
from fleetsim.errors import KeyFault
from fleetsim.formula import Figures
from fleetsim.jit import Floats, kernel
from fleetsim.keys import DERIVED, Positive, Share
from fleetsim.laws.shares import Keep
from fleetsim.laws.survey import conditions, time_left
from fleetsim.policy import INSPECT, REPAIR, Decision, KernelPolicy, Seen
from fleetsim.spoken import Spoken

from ..intervals import LONGEST, WIDTH, Interval, interval_at, interval_parameters, next_inspection, step_of
from ..readings import need_reading
from ..words import inspection_words, repair_words

_SEARCHED, _SAMPLED = 160, 400


@kernel
def _decide(rule: Floats, seen: Seen, order: Decision) -> None:
    passed = 0
    for switch in rule[WIDTH:]:
        passed += seen.reading >= switch
    if seen.job == INSPECT and passed % 2:
        order.task, order.at_time = REPAIR, seen.time
    else:
        order.task, order.at_time = INSPECT, next_inspection(rule, seen)


@dataclass(frozen=True, kw_only=True)
class LastExit(KernelPolicy):
    """On reading x, repair if a new process would leave `level` - x for good within the next interval with a
    probability above 1 - `risk`; and always from `level` on.
    """

    interval: Interval
    """From the end of the last job to the next inspection: a time, or a table that shortens it with the reading."""
    level: Positive
    """The paper's ξ."""
    risk: Share
    """The paper's ε. The higher it is, the sooner the rule repairs."""
    keep: Keep
    """The share of the wear that a repair leaves, the paper's k."""

    switches: tuple[float, ...] = field(default=(), metadata=DERIVED)
    """The readings at which the rule turns from leaving alone to repairing, or back."""
    step: float = field(default=0.0, metadata=DERIVED)

    kernel, orders = (_decide,), ("inspect", "repair")

    def prepare(self, component: Component) -> Self:
        from scipy.optimize import brentq

        need_reading(component, "level", "choose a law with wear")
        if component.law.reads != "wear":
            raise KeyFault("level", "needs a wear reading, and this law has grades; use adaptive_threshold")
        law: Any = component.law
        intervals = interval_parameters(self.interval, step := step_of(component))
        chance = getattr(law, "last_exit", None) or _Sampled(law, intervals[LONGEST] + step, component.usage)

        def excess(reading: float) -> float:
            if reading >= self.level:
                return 1.0
            running = interval_at(intervals, reading) * component.usage
            return float(chance(self.level - reading, running)) - 1 + self.risk

        readings = np.linspace(-self.level if getattr(law, "floor", 0) < 0 else 0, self.level, _SEARCHED)
        repairs = [excess(each) > 0 for each in readings]
        switches = [
            brentq(lambda x: excess(x) or -1.0, readings[place], readings[place + 1])
            for place in np.flatnonzero(np.diff(repairs))
        ]
        return replace(self, switches=(*([-np.inf] if repairs[0] else []), *switches), step=step)

    @property
    def thresholds(self) -> tuple[float, ...]:
        return tuple(each for each in self.switches[::2] if each > -np.inf)

    def warnings(self, component: Component) -> list[str]:
        limit = getattr(component.law, "limit", None)
        if isinstance(limit, float) and self.switches[0] >= limit:
            return [
                f"level {self.level:g} can never be reached: the rule would repair only beyond the limit, {limit:g}"
            ]
        return []

    def in_words(self, say: Spoken) -> str:
        looks = inspection_words([self.interval], say)
        return f"{looks}; {repair_words(self.keep)} once it is about to pass {self.level:g} for good"

    def parameters(self) -> Floats:
        return np.append(interval_parameters(self.interval, self.step), self.switches)

    def repairs(self) -> tuple[Keep, int]:
        return self.keep, 2

    def exact(self, component: Component, span: float | None) -> Figures:
        from .exact import Rule, evaluate

        return evaluate(Rule(self.parameters(), self.switches, self.keep), component, span)


class _Sampled:
    """The last exit of a law that has no formula for it, from a fixed sample of paths. A failure is an exit."""

    def __init__(self, law: Any, longest: float, usage: float) -> None:
        self.times = np.linspace(0, 3 * longest * usage, 97)
        paths = np.full((_SAMPLED, len(self.times)), np.inf)
        for path, condition in zip(paths, conditions(law, _SAMPLED, usage=usage), strict=True):
            for place in range(int(np.sum(self.times < time_left(condition, self.times[-1])))):
                condition.run(self.times[1] if place else 0.0)
                path[place] = condition.reading
        self.least_from = np.minimum.accumulate(paths[:, ::-1], axis=1)[:, ::-1]

    def __call__(self, distance: float, time: float) -> float:
        return float(np.interp(time, self.times, (self.least_from > distance).mean(axis=0)))

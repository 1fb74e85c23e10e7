"""The keys of `mip_plan`, and the checks on them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal, Self

from pydantic import Field

from fleetsim import Component
from fleetsim.errors import KeyFault, nearest
from fleetsim.keys import Count, NonNegative, Step, Time
from fleetsim.laws import Fixed
from fleetsim.laws.grades import GradeLaw

MOST_VARIABLES, MOST_TOGETHER, MOST_STEPS, MOST_STEPS_WITH_OCCASIONS = 1_000_000, 10_000_000, 1000, 200
Delays = tuple[Annotated[int, Field(ge=0, le=100_000)], ...]


@dataclass(frozen=True, kw_only=True)
class PlanKeys:
    lookahead: Time
    """How far each plan reaches. Nothing is planned at its very end."""
    step: Step = 1.0
    """Work is planned at multiples of this."""
    replan: bool | Time = True
    """True solves again after failures and inspections, and halfway through the lookahead; a time does so on the
    calendar; false follows each plan to its end."""
    end_value: Literal["remaining", "none"] = "remaining"
    """Whether life left at the plan's end has value."""
    gap: Annotated[float, Field(ge=0, le=1)] = 0.01
    """The solver stops within this share of the proven bound."""
    nodes: Count | None = None
    """The solver also stops after this many nodes: 200,000 for one asset if left out, and fewer for a fleet."""
    reschedule: Literal["auto", "occasions"] | Delays | Mapping[str, Delays] | None = None
    """How inspections are used: `"occasions"`; or, for the paper's P3, `"auto"` or the steps from an inspection to
    the replacement for each grade and the failure. None are planned if it is left out."""
    delay_gain: Literal["auto"] | NonNegative | Mapping[str, NonNegative] | None = None
    """P3's δ, the gain of delaying a replacement by one step: one number, one for each component, or `"auto"`."""

    @property
    def steps(self) -> int:
        return math.floor(self.lookahead / self.step + 1e-6)

    @property
    def reach(self) -> float:
        """The time that one plan covers."""
        return self.steps * self.step

    @property
    def renewed_after(self) -> float:
        """The time from one plan for the whole fleet to the next."""
        if isinstance(self.replan, bool):
            return self.step * (max(self.steps // 2, 1) if self.replan else self.steps)
        return min(self.replan, self.reach)

    @property
    def orders(self) -> tuple[str, ...]:
        return ("replace",) if self.reschedule is None else ("inspect", "replace")

    @property
    def is_p3(self) -> bool:
        return self.reschedule not in (None, "occasions")

    @property
    def remark(self) -> str:
        if self.is_p3:
            return (
                "P3's objective is not an expected cost: the solver exploits its linear gain for delay, and a moved "
                'replacement loses its shared occasion. Trust the simulated cost, and try reschedule = "occasions".'
            )
        if self.reschedule:
            return "Jobs depend on what inspections find. The bound is that of free occasions, and loose."
        return ""

    def setting(self, key: str, component: Component) -> Any:
        value = getattr(self, key)
        return value.get(component.name) if isinstance(value, Mapping) else value

    def faults(self) -> Iterator[KeyFault]:
        if self.steps < 1:
            yield KeyFault("lookahead", f"is less than one step ({self.step:g}); lengthen it, or shorten the step")
        if self.delay_gain is not None and not self.is_p3:
            yield KeyFault("delay_gain", 'belongs to P3; leave it out, or set reschedule to "auto" or a list')

    def faults_for(self, components: Sequence[Component], count: int) -> Iterator[KeyFault]:
        names = [each.name for each in components]
        for key in ("reschedule", "delay_gain"):
            if isinstance(table := getattr(self, key), Mapping):
                for name in table:
                    if name not in names:
                        yield KeyFault(f"{key}.{name}", f"no such component; {nearest(name, names)}")
        graded = {each.name: each.law.grades for each in components if isinstance(each.law, GradeLaw)}
        if self.is_p3 and not graded:
            yield KeyFault("reschedule", 'P3 needs a law with grades; use "occasions", which takes any law')
        for each in components:
            delays = self.setting("reschedule", each)
            if isinstance(delays, tuple) and each.name in graded and len(delays) != graded[each.name] + 1:
                cure = f"{each.name} needs {graded[each.name] + 1}, one for each grade and the failure"
                yield KeyFault("reschedule", f"has {len(delays)} entries; {cure}")
        if self.steps > (most := self._most_steps(components, count)):
            step = self.lookahead / most * 1.005
            cure = f"set step to at least {step:.3g}, or lookahead to at most {most * self.step:g}"
            yield KeyFault("lookahead", f"makes {self.steps:,} steps, and this model has room for {most:,}; {cure}")

    def _most_steps(self, components: Sequence[Component], count: int) -> int:
        """The most steps at which the largest program that may be needed stays within the stated size."""

        def slow(component: Component, task: str) -> bool:
            return task in self.orders and bool(getattr(component, task).ways or getattr(component, task).spare)

        together = count if any(slow(each, task) for each in components for task in self.orders) else 1

        def spans(component: Component, steps: int) -> float:
            if isinstance(component.law, Fixed):
                return 4 * steps
            return steps**2 / 2 * (steps / 3 if self.is_p3 and slow(component, "inspect") else 1)

        def size(steps: int) -> float:
            return sum(spans(each, steps) for each in components) * max(together * MOST_VARIABLES / MOST_TOGETHER, 1)

        most = MOST_STEPS_WITH_OCCASIONS if self.reschedule == "occasions" else MOST_STEPS
        return next((steps for steps in range(most, 1, -1) if size(steps) <= MOST_VARIABLES), 1)

    def followed(self) -> Self:
        """The same planner, keeping to its first plan."""
        return replace(self, replan=False)

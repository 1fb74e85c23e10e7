"""Look up, by the reading and the environment, whether to replace and how long to wait."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from fleetsim import Component
from fleetsim.errors import KeyFault
from fleetsim.formula import Figures
from fleetsim.jit import Floats, kernel, pack, part
from fleetsim.keys import DERIVED, Step
from fleetsim.laws import CovariateWalk, Markov, MarkovSteps
from fleetsim.policy import INSPECT, REPLACE, Decision, KernelPolicy, Seen
from fleetsim.spoken import Spoken

from ..intervals import after_steps, step_of

_CELLS, _TOPS, _REPLACES, _WAITS, _UNSEEN = range(5)
_STEPS_A_LIFE = 200


@kernel
def _decide(rule: Floats, seen: Seen, order: Decision) -> None:
    cells, tops = int(rule[_CELLS]), part(rule, _TOPS)
    low, high = 0, cells - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if seen.reading <= tops[middle] else (middle + 1, high)
    place = (seen.environment - 1) * cells + low
    if part(rule, _REPLACES)[place] and seen.job <= INSPECT:
        order.task, order.at_time = REPLACE, seen.time
    else:
        order.task = REPLACE if part(rule, _UNSEEN)[place] else INSPECT
        order.at_time = after_steps(seen, part(rule, _WAITS)[place])


@dataclass(frozen=True, kw_only=True)
class OptimalInspection(KernelPolicy):
    """The cheapest rule that exists for one asset with no queue and inspections that do not err."""

    unseen: bool = True
    """Whether it may also book a replacement ahead, with no inspection."""
    step: Step | None = None
    """For the `markov` law: waits are multiples of this; a 200th of the mean life if left out."""

    rule: Any = field(default=None, metadata=DERIVED, repr=False, compare=False)

    kernel, orders = (_decide,), ("inspect", "replace")

    weighs_costs = True

    def prepare(self, component: Component) -> Self:
        from .iteration import best_rule

        law = component.law
        if not isinstance(law, CovariateWalk | Markov | MarkovSteps):
            raise KeyFault(
                "kind", "needs the law covariate_walk, markov or markov_steps; tune adaptive_threshold instead"
            )
        if isinstance(law, Markov):
            step = self.step or law.mean_life() / component.usage / _STEPS_A_LIFE
        elif self.step:
            raise KeyFault("step", "this law has a step of its own; leave the key out")
        else:
            step = step_of(component)
        return replace(self, rule=best_rule(component, step, self.unseen))

    @property
    def thresholds(self) -> tuple[float, ...]:
        rule = self.rule
        return tuple(float(rule.readings[row.argmax()]) for row in rule.replaces if row.any())

    def in_words(self, say: Spoken) -> str:
        return "inspect and replace by the rule that is cheapest for one asset alone"

    def parameters(self) -> Floats:
        rule = self.rule
        return pack(
            len(rule.tops), rule.tops, 1.0 * rule.replaces, rule.step * rule.waits, np.asarray(1.0 * rule.unseen)
        )

    def exact(self, component: Component, span: float | None) -> Figures:
        from .iteration import evaluate

        return evaluate(self.rule, component, span)

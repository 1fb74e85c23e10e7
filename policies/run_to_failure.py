"""Do nothing until it fails."""

from dataclasses import dataclass

from fleetsim import Component
from fleetsim.formula import Figures
from fleetsim.jit import Floats, kernel, pack
from fleetsim.policy import Decision, KernelPolicy, Seen
from fleetsim.spoken import Spoken

from .renewal import to_failure


@kernel
def _decide(rule: Floats, seen: Seen, order: Decision) -> None:
    pass


@dataclass(frozen=True, kw_only=True)
class RunToFailure(KernelPolicy):
    """Order nothing: only corrective work is done."""

    kernel, orders = (_decide,), ()

    def in_words(self, say: Spoken) -> str:
        return "run to failure"

    def parameters(self) -> Floats:
        return pack()

    def exact(self, component: Component, span: float | None) -> Figures:
        return to_failure(component, span)

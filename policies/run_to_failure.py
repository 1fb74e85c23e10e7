"""Do nothing until it fails."""

from dataclasses import dataclass

from fleetsim import Component
from fleetsim.formula import Figures
from fleetsim.jit import Floats, Record, kernel, pack
from fleetsim.policy import KernelPolicy

from .renewal import to_failure


@kernel
def _decide(p: Floats, seen: Record, order: Record) -> float:
    return 0.0


@dataclass(frozen=True, kw_only=True)
class RunToFailure(KernelPolicy):
    """Order nothing: only corrective work is done."""

    kernel, orders = (_decide,), ()

    def parameters(self) -> Floats:
        return pack()

    def exact(self, component: Component, span: float | None) -> Figures:
        return to_failure(component, span)

"""Operating conditions that change by chance."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..errors import KeyFault
from ..keys import Count, Matrix, Step
from .chain import matrix_faults


@dataclass(frozen=True, kw_only=True)
class Environment:
    """A Markov chain of operating conditions, which a law may depend on."""

    transitions: Matrix
    """Row i holds the chances of each next state after state i."""
    step: Step = 1.0
    """The time between moves."""
    initial: Count = 1
    """The state at time 0, counted from 1."""
    shared: bool = True
    """False gives each asset its own copy."""

    def faults(self) -> Iterator[KeyFault]:
        yield from matrix_faults(self.transitions)
        if self.initial > len(self.transitions):
            yield KeyFault("initial", f"there is no state {self.initial}; choose from 1 to {len(self.transitions)}")

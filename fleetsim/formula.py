"""What an exact evaluator answers. A policy that has one offers `exact(component, span)`."""

from dataclasses import dataclass, field


class NotExact(ValueError):
    """An assumption of the formula fails. The message names it."""


@dataclass(frozen=True)
class Figures:
    """For one asset with a crew always free: a renewal cycle in the long run, or the whole of its one life."""

    time: float
    cost: float
    """All but the cost of downtime."""
    downtime: float
    failures: float
    uptime_per_cost: dict[str, float] = field(default_factory=dict)
    """For one life: the mean and the quantiles, where the evaluator knows them."""

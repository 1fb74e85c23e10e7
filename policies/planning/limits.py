"""What ties assets together: crews' hours, spares, and the assets that can be done without.

Each is a bucket. Work is poured in at the step in which it is to begin, and each step drains its `capacity`. Up to
`allowance` may be left for the next step, which is how a long job spans several. What overflows is paid for.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from fleetsim.jit import Floats, kernel, shared


@shared
def spill(load: Floats, capacity: Floats, allowance: Floats, spilt: Floats) -> float:
    """Fill in what one bucket overflows by in each step. Returns the sum."""
    left = total = 0.0
    for step in range(len(load)):
        left = max(left + load[step] - capacity[step], 0.0)
        spilt[step] = 0.0
        if left > allowance[step] + 1e-7 * abs(capacity[step]) + 1e-10:
            spilt[step] = left - allowance[step]
            total += spilt[step]
            left = allowance[step]
    return total


@kernel
def _overflow(loads: Any, capacity: Any, allowance: Any, spilt: Any) -> None:
    for case in range(len(loads)):
        for row in range(len(capacity)):
            spill(loads[case, row], capacity[row], allowance[row], spilt[case, row])


@dataclass(frozen=True)
class Limits:
    """A row for each bucket, and a column for each step. So has a load."""

    capacity: Floats
    allowance: Floats
    prices: Floats
    """Of a unit that overflows; infinite where none may."""

    @property
    def key(self) -> bytes:
        return np.concatenate([self.capacity.ravel(), self.allowance.ravel(), self.prices]).astype(np.float32).tobytes()

    def overflow(self, loads: Floats) -> Floats:
        """Of one load, or of several along a first axis."""
        cases = np.ascontiguousarray(loads[None] if loads.ndim == 2 else loads)
        _overflow(cases, self.capacity, self.allowance, spilt := np.zeros(cases.shape))
        return spilt.reshape(loads.shape)

    def penalty(self, loads: Floats) -> Any:
        return self.overflow(loads).sum(axis=-1) @ self.prices

    def less(self, load: Floats) -> "Limits":
        """What a load that is already booked leaves. Its own overflow is nobody else's to pay for."""
        return replace(self, capacity=self.capacity - load + self.overflow(load))

    def rows(self) -> tuple[Any, Floats, Floats]:
        """For a program whose rows are load + these ≤ `capacity`: their matrix, costs and upper bounds.

        The variables are what is left in each bucket after each step, and then what overflows.
        """
        count, steps = self.capacity.shape
        left = sparse.kron(sparse.eye(count), sparse.eye(steps, k=-1) - sparse.eye(steps))
        costs = np.append(np.zeros(count * steps), np.repeat(self.prices, steps))
        upper = np.append(self.allowance.ravel(), np.full(count * steps, np.inf))
        return sparse.hstack([left, -sparse.eye(count * steps)]), costs, upper

    def worth(self, prices: Floats) -> float:
        """The most that the buckets hold at these prices, which a Lagrangian bound takes off."""
        falls = -np.diff(prices, axis=1, append=0)
        return float((prices * self.capacity).sum() + (falls.clip(0) * self.allowance).sum())

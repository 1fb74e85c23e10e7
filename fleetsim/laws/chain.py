"""Jit code for a Markov chain that moves in steps. It jumps from change to change, so long stays cost nothing."""

import math
from collections.abc import Iterator

import numpy as np

from .. import limits
from ..errors import KeyFault
from ..jit import Floats, shared
from ..keys import Matrix
from ..streams import exponential, uniform


def matrix_faults(rows: Matrix, key: str = "transitions") -> Iterator[KeyFault]:
    """What keeps `rows` from being a transition matrix."""
    if not 1 <= len(rows) <= limits.STATES:
        yield KeyFault(key, f"has {len(rows)} rows; give one for each state, from 1 to {limits.STATES}")
        return
    for number, row in enumerate(rows, 1):
        if len(row) != len(rows):
            yield KeyFault(f"{key}.{number}", f"has {len(row)} entries; give {len(rows)}, one for each state")
        elif abs(sum(row) - 1) > 1e-6:
            yield KeyFault(f"{key}.{number}", f"sums to {sum(row):.7g}; make the row sum to 1")


def normalised(rows: Matrix) -> Floats:
    """The matrix with the rounding of its typed entries taken out."""
    matrix = np.array(rows, dtype=np.float64)
    return np.asarray(matrix / matrix.sum(axis=1, keepdims=True))


@shared
def stay(matrix: Floats, size: int, state: int, key: int, change: int) -> float:
    """How many steps the chain stays in `state`, counted from 1, before its next change."""
    remains = matrix[(state - 1) * (size + 1)]
    if remains >= 1:
        return math.inf
    return 1.0 + float(np.floor(exponential(key, 2 * change) / -math.log(remains))) if remains > 0 else 1.0


@shared
def jump(matrix: Floats, size: int, state: int, key: int, change: int) -> int:
    """The state it changes to."""
    left, reached = uniform(key, 2 * change + 1) * (1 - matrix[(state - 1) * (size + 1)]), state
    for other in range(1, size + 1):
        chance = matrix[(state - 1) * size + other - 1]
        if other != state and chance > 0 and left > 0:
            left, reached = left - chance, other
    return reached

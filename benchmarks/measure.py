"""What every benchmark needs."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

KNOWN = Path(__file__).parent.parent / "tests" / "known"


class Line(NamedTuple):
    """One measured figure, and the bound that it must keep to."""

    measure: str
    figure: str
    must: str = ""
    met: bool = True


def rate(work: Callable[[], float], rounds: int = 3) -> float:
    """The best of several rounds, in what `work` returns for each CPU second."""
    best = 0.0
    for _ in range(rounds):
        began = time.process_time()
        done = work()
        best = max(best, done / (time.process_time() - began))
    return best

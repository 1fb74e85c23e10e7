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


def rates(*works: Callable[[], float], rounds: int = 5) -> list[float]:
    """For each of `works`, what it returns for each CPU second: the best of several rounds, taken in turn."""
    best = [0.0] * len(works)
    for _ in range(rounds):
        for place, work in enumerate(works):
            began = time.process_time()
            done = work()
            best[place] = max(best[place], done / (time.process_time() - began))
    return best

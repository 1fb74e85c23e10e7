"""What every benchmark needs."""

import os
import subprocess
import sys
import tempfile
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


class Usage(NamedTuple):
    seconds: float
    megabytes: float
    """The peak of the largest process."""
    output: str


def command(*arguments: str | Path | int) -> Usage:
    """Run fleetsim in a process of its own."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        began = time.monotonic()
        child = subprocess.Popen([sys.executable, "-m", "fleetsim", *map(str, arguments)], stdout=output, stderr=errors)
        _, status, used = os.wait4(child.pid, 0)
        seconds, child.returncode = time.monotonic() - began, status
        output.seek(0)
        errors.seek(0)
        if status:
            raise SystemExit(errors.read())
        return Usage(seconds, used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3), output.read())

"""What every benchmark needs."""

import subprocess
import sys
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


# A child starts with its parent's peak of memory, so a small process stands between.
_LAUNCHER = """
import resource, subprocess, sys
code = subprocess.run([sys.executable, "-m", "fleetsim", *sys.argv[1:]]).returncode
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)
sys.exit(code)
"""


def command(*arguments: str | Path | int) -> Usage:
    """Run fleetsim in a process of its own."""
    began = time.monotonic()
    done = subprocess.run([sys.executable, "-c", _LAUNCHER, *map(str, arguments)], capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(done.stderr)
    peak = int(done.stderr.split()[-1]) / (1e6 if sys.platform == "darwin" else 1e3)
    return Usage(time.monotonic() - began, peak, done.stdout)

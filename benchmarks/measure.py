"""What every benchmark needs."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

KNOWN = Path(__file__).parent.parent / "tests" / "known"
FIRST_RELEASE = "eaf1229"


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


def commands(*lines: Sequence[str | Path | int], rounds: int = 3) -> list[float]:
    """For each line of arguments to Python, its seconds: the median of several rounds, taken in turn."""
    seconds: list[list[float]] = [[] for _ in lines]
    for _ in range(rounds):
        for place, line in enumerate(lines):
            began = time.monotonic()
            subprocess.run([sys.executable, *map(str, line)], capture_output=True, check=True)
            seconds[place].append(time.monotonic() - began)
    return [statistics.median(each) for each in seconds]


def command(*arguments: str | Path | int) -> Usage:
    """Run fleetsim in a process of its own."""
    began = time.monotonic()
    done = subprocess.run([sys.executable, "-c", _LAUNCHER, *map(str, arguments)], capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(done.stderr)
    peak = int(done.stderr.split()[-1]) / (1e6 if sys.platform == "darwin" else 1e3)
    return Usage(time.monotonic() - began, peak, done.stdout)


def first_release(folder: Path) -> dict[str, str]:
    """The environment in which Python finds release 1.0.0, from this repository's history."""
    folder.mkdir()
    archive = subprocess.check_output(["git", "archive", FIRST_RELEASE], cwd=Path(__file__).parent.parent)
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    for name in ("policies", "reports", "scenarios"):
        (folder / name).rename(folder / f"fleetsim_{name}")
    return {"PYTHONPATH": str(folder)}

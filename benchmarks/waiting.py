"""What a user waits for around the engine: starting, compiling and the page; and what a second core gives."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from .measure import KNOWN, Line, command, commands, first_release

_RUN = "-m", "fleetsim", "run"


def _compiling(folder: Path, release: dict[str, str]) -> float:
    """The seconds by which a first run is longer than a second."""
    words = [sys.executable, *_RUN, str(KNOWN / "speed-repair.toml"), "--engine", "compiled", "--jobs", "1", "--json"]
    environment, marks = os.environ | release | {"FLEETSIM_CACHE": tempfile.mkdtemp(dir=folder)}, [time.monotonic()]
    for _ in range(2):
        subprocess.run(words, cwd=folder, env=environment, capture_output=True, check=True)
        marks.append(time.monotonic())
    return 2 * marks[1] - marks[0] - marks[2]


def run() -> Iterator[Line]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        first = first_release(folder / "first")
        rounds = [[_compiling(folder, each) for each in (first, {})] for _ in range(2)]
        then, now = map(min, zip(*rounds, strict=True))
        figure = f"{now / then:.2f}× ({now:.0f} s against {then:.0f} s)"
        yield Line("the first run's compiling, against 1.0.0's", figure, "1×", now <= then)

        page = "--out", folder / "run", "--overwrite"
        command("run", "truck-engines", "--engine", "compiled", *page)
        imports = "-c", "import numba, polars, scipy.special"
        own, least = commands((*_RUN, "truck-engines", *page), imports, rounds=7)
        figure = f"{own / least:.1f}× ({own:.1f} s against {least:.2f} s)"
        yield Line("`run truck-engines` with its page, against its imports", figure, "4.5×", own <= 4.5 * least)

        command("run", "--engine", "compiled", "--replications", 1, "--jobs", 1, "--json")
        one, two = commands(*((*_RUN, *page, "--jobs", jobs) for jobs in (1, 2)), rounds=5)
        figure = f"{one / two:.2f}× ({one:.0f} s against {two:.0f} s)"
        met = one >= 1.5 * two and two < 60
        yield Line("two cores against one, on the flagship with its page", figure, "1.5×, 60 s", met)

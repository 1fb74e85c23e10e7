"""How the compiled engine's time and memory grow, and what a second core gives."""

import json
import tempfile
from collections.abc import Iterator
from functools import partial

import fleetsim

from .measure import KNOWN, Line, command, rates

_FILE = KNOWN / "speed-repair.toml"


def _failures(assets: int, horizon: int) -> float:
    changes = {"assets.machine.count": 200 * assets, "crews.mechanics.size": 5 * assets, "horizon": 87600 * horizon}
    result = fleetsim.run(_FILE, set=changes, replications=100 // (assets * horizon), engine="compiled", jobs=1, log=0)
    return float(result.totals["failures"].sum())


def run() -> Iterator[Line]:
    base, *others = rates(*(partial(_failures, *times) for times in ((1, 1), (10, 1), (1, 10))), rounds=3)
    for what, rate in zip(("assets", "horizon"), others, strict=True):
        yield Line(f"time for each event with ten times the {what}", f"{base / rate:.2f}×", "1.5×", base <= 1.5 * rate)

    large = "--set", "assets.machine.count=100000", "--set", "crews.mechanics.size=2500", "--set", "horizon=133000"
    with tempfile.TemporaryDirectory() as folder:
        used = command("run", _FILE, *large, "--replications", 1, "--engine", "compiled", "--out", folder, "--json")
    events = 7 * json.loads(used.output)["policies"]["only"]["failures"]["mean"]
    measure = f"peak memory for 100,000 assets and {events:.2g} events, with the log and the report"
    yield Line(measure, f"{used.megabytes:.0f} MB", "2 GB", used.megabytes < 2000 and events >= 1e8)

    study = "run", _FILE, "--replications", 8000, "--engine", "compiled", "--json", "--jobs"
    one, two = (command(*study, jobs).seconds for jobs in (1, 2))
    yield Line("two cores against one", f"{one / two:.2f}× ({one:.0f} s against {two:.0f} s)", "1.7×", one >= 1.7 * two)

    with tempfile.TemporaryDirectory() as folder:
        command("run", "--engine", "compiled", "--replications", 1, "--json")
        seconds = command("run", "--out", folder).seconds
    yield Line("the flagship on all cores, report included", f"{seconds:.0f} s", "60 s", seconds < 60)

"""How the compiled engine's time and memory grow, with the fleet and with its rules."""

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


def _jobs(scenario: fleetsim.Scenario) -> float:
    """Those of the warm-up are taken to come at the pace of the others."""
    totals, settings = fleetsim.run(scenario, engine="compiled", jobs=1, log=0).totals, scenario._settings
    counted = totals.select("corrective", "preventive", "inspections", "services").to_numpy().sum()
    return float(counted * settings.horizon / (settings.horizon - settings.warmup))


def run() -> Iterator[Line]:
    base, *others = rates(*(partial(_failures, *times) for times in ((1, 1), (10, 1), (1, 10))), rounds=3)
    for what, rate in zip(("assets", "horizon"), others, strict=True):
        yield Line(f"time for each event with ten times the {what}", f"{base / rate:.2f}×", "1.5×", base <= 1.5 * rate)

    depot, plain = rates(partial(_jobs, fleetsim.load("bus-depot", policy="today")), partial(_failures, 1, 1))
    figure = f"{depot / plain:.2f}× ({depot:,.0f} against {plain:,.0f} jobs a CPU second)"
    yield Line("the depot, against `speed-repair`", figure, "0.33×", 3 * depot >= plain)

    large = "--set", "assets.machine.count=100000", "--set", "crews.mechanics.size=2500", "--set", "horizon=133000"
    with tempfile.TemporaryDirectory() as folder:
        used = command("run", _FILE, *large, "--replications", 1, "--engine", "compiled", "--out", folder, "--json")
    events = 7 * json.loads(used.output)["policies"]["only"]["failures"]["mean"]
    measure = f"peak memory for 100,000 assets and {events:.2g} events, with the log and the report"
    yield Line(measure, f"{used.megabytes:.0f} MB", "600 MB", used.megabytes <= 600 and events >= 1e8)

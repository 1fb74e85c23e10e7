"""Plans for fleets whose crew is short, and planning again after every failure and inspection."""

import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import tomli_w

import fleetsim

from .measure import Line, command, first_release


def scenario(folder: Path, count: int) -> Path:
    """Unlike assets of five components over 36 steps, with one fitter for ten, who cannot do all that would pay."""
    pick = random.Random(count)
    rows = (f"unit{number},{pick.uniform(0, 14):.1f},{pick.uniform(0.7, 1.3):.2f}" for number in range(count))
    (folder / "units.csv").write_text("\n".join(["id,age,usage", *rows]), encoding="utf-8")
    parts: dict[str, Any] = {}
    for number, (scale, cost, failure) in enumerate(
        [(20, 40, 900), (26, 90, 1500), (33, 30, 700), (40, 150, 2000), (24, 20, 500)]
    ):
        work = {"cost": cost, "duration": "40 hours", "crew": "fitters"}
        law = {"kind": "weibull", "shape": 3, "scale": scale}
        parts[f"part{number}"] = {"law": law, "failure_cost": failure, "replace": work, "corrective": work}
    tables = {
        "time_unit": "month",
        "horizon": 36,
        "replications": 2,
        "crews": {"fitters": {"size": count // 10, "shifts": ["Mon-Fri 08:00-16:00"]}},
        "assets": {"unit": {"register": "units.csv", "occasion_cost": 100, "components": parts}},
        "policies": {"planned": {"unit": {"kind": "mip_plan", "lookahead": 36, "replan": False}}},
    }
    (folder / "units.toml").write_text(tomli_w.dumps(tables), encoding="utf-8")
    return folder / "units.toml"


def replanning(folder: Path, environment: dict[str, str], replications: int) -> float:
    """The seconds that the whole command takes, on one core."""
    options = ["--set", "policies.p2.turbine.replan=true", "--jobs", "1", "--replications", str(replications), "--json"]
    began, words = time.monotonic(), [sys.executable, "-m", "fleetsim", "run", "turbines", *options]
    subprocess.run(words, cwd=folder, env=os.environ | environment, capture_output=True, check=True)
    return time.monotonic() - began


def against_the_first_release(folder: Path) -> Line:
    both = [first_release(folder / "first"), {}]
    for each in both:
        replanning(folder, each, 10)  # To compile what it needs.
    then, now = (replanning(folder, each, 100) for each in both)
    figure = f"{now / then:.2f}× ({now:.1f} s against {then:.0f} s)"
    return Line("turbines with replan = true, against 1.0.0", figure, "0.2×", now <= then / 5)


def run() -> Iterator[Line]:
    with tempfile.TemporaryDirectory() as folder:
        yield against_the_first_release(Path(folder))
        file = scenario(Path(folder), 10)
        free, short = (fleetsim.plan(file, set={"crews.fitters.size": size}).bound or 0.0 for size in (9, 1))
        if short < 1.02 * free:
            raise SystemExit("the crew does not bind")
        for count, gap, seconds in ((20, 0.03, 60), (200, 0.05, 300)):
            used = command("plan", scenario(Path(folder), count), "--json")
            found = json.loads(used.output)["gap"]
            figure = f"a gap of {found:.1%} in {used.seconds:.0f} s and {used.megabytes:.0f} MB"
            met = found <= gap and used.seconds <= seconds and used.megabytes <= 2000
            yield Line(f"plan for {count} unlike assets", figure, f"{gap:.0%} in {seconds} s and 2 GB", met)

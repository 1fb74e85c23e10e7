"""The size of the flagship's page, and the time to build it."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import fleetsim

from .measure import Line, command


def run() -> Iterator[Line]:
    first = next(iter(fleetsim.load("mine")._alternatives.values()))
    for times, most in ((1, 5), (10, 10)):
        changes: dict[str, object] = {f"assets.{name}.count": times * each.count for name, each in first.assets.items()}
        changes |= {f"crews.{name}.size": times * each.size for name, each in first.crews.items()}
        changes["policies.one_more_mechanic.set"] = {"crews.mechanics.size": 9 * times}
        with tempfile.TemporaryDirectory() as folder:
            fleetsim.run("mine", set=changes, replications=2, out=folder)
            seconds, size = command("report", folder).seconds, Path(folder, "report.html").stat().st_size / 1e6
        met = size < most and (times > 1 or seconds < 15)
        must = "5 MB, 15 s" if times == 1 else "10 MB"
        yield Line(f"the flagship's page, {times}× the assets", f"{size:.1f} MB, {seconds:.1f} s", must, met)

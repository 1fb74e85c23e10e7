"""The offshore reference cases, on the weather file that the variable WEATHER names; and their speed."""

import os
from collections.abc import Iterator
from typing import Any

import polars as pl

import fleetsim
from fleetsim.scenario.document import get

from .bare_simpy import bare_model
from .measure import Line, rates

_WAVES, _WIND = "Significant wave height(m)", "1-hour mean wind speed at 90m(m/s)"
_PARTS = [f"assets.turbine.components.{each}.law.mean" for each in ("reset", "minor", "medium", "major", "gearbox")]
_AS_PUBLISHED = {
    "horizon": "10 years",
    "warmup": 0,
    "assets.turbine.components.gearbox.law": {"kind": "exponential", "mean": 109_500},
    "assets.turbine.components.gearbox.age": 0,
}
_REPLICATIONS, _BARE_REPAIRS = 100, 2000


def _cases(base: fleetsim.Scenario) -> dict[str, tuple[dict[str, Any], tuple[float, float], tuple[float, float]]]:
    """Each one's changes, and the four simulators' ranges of availability in % and direct cost in millions a year."""

    def failing(times: float) -> dict[str, float]:
        return {path: get(base._document, path) / times for path in _PARTS}

    no_limits: dict[str, Any] = {f"crews.{each}.limits": {} for each in ("seats", "support_vessel", "crane_vessel")}
    technicians, seats = "crews.technicians.size", "crews.seats.size"
    return {
        "base": ({}, (80.8, 84.4), (14.5, 25.2)),
        "no weather limits": (no_limits, (95.1, 96.0), (10.6, 22.1)),
        "10 technicians": ({technicians: 10}, (34.8, 79.2), (11.1, 23.3)),
        "30 technicians": ({technicians: 30}, (84.1, 88.6), (15.8, 27.8)),
        "1 boat": ({seats: 12}, (58.2, 77.6), (11.7, 23.1)),
        "5 boats and 50 technicians": ({seats: 60, technicians: 50}, (85.5, 89.6), (18.8, 28.9)),
        "half the failures": (failing(0.5), (87.8, 94.2), (10.6, 18.2)),
        "twice the failures": (failing(2), (37.0, 69.6), (19.9, 29.8)),
    }


def _beside(value: float, published: tuple[float, float]) -> str:
    low, high = published
    return f"{value:.1f} ({'within' if low <= value <= high else 'OUTSIDE'} {low} to {high})"


def run() -> Iterator[Line]:
    changes = dict(_AS_PUBLISHED)
    if file := os.environ.get("WEATHER"):
        for name, column in (("waves", _WAVES), ("wind", _WIND), ("output", _WIND)):
            changes |= {f"series.{name}.file": file, f"series.{name}.column": column}
    base = fleetsim.load("wind-farm", set=changes, policies=["reactive"])
    for name, (own, availability, cost) in _cases(base).items() if file else ():
        result = fleetsim.run(base, set=own, replications=_REPLICATIONS, engine="compiled", log=0)
        up = 100 * result.summary.filter(metric="availability")["mean"].item()
        direct = result.table("cost_by_kind").filter(pl.col("kind") != "downtime")["cost_a_year"].to_numpy().sum() / 1e6
        yield Line(f"offshore, {name}", f"{_beside(up, availability)} % up; {_beside(direct, cost)} million a year")

    def ours() -> float:
        return len(fleetsim.run(base, replications=_REPLICATIONS, jobs=1, engine="compiled", log=0).totals)

    own_rate, bare_rate = rates(ours, lambda: bare_model(0)[0] / _BARE_REPAIRS)
    measure = (
        f"ten years of the offshore base case on {'that' if file else 'made-up'} weather, against 2,000 bare repairs"
    )
    figure = f"{bare_rate / own_rate:.2f}× ({1000 / own_rate:.0f} ms against {1000 / bare_rate:.0f} ms)"
    yield Line(measure, figure, "1×", own_rate >= bare_rate)

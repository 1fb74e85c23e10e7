"""Choosing among waiting jobs must take no longer when there are more of them."""

from collections.abc import Iterator

import fleetsim

from .measure import Line, rates


def _jobs_done(count: int) -> float:
    """In a workshop so overloaded that nearly all its assets wait."""
    ways = [{"mechanics": 2, "bays": 1}, {"contractor": 1}]
    asset = {"count": count, "law": {"kind": "exponential", "mean": 10}}
    asset["corrective"] = {"duration": {"kind": "exponential", "mean": 1}, "crew": ways}
    crews = {"mechanics": {"size": 5}, "bays": {"size": 2}, "contractor": {"size": 1, "after": 5}}
    scenario = {"time_unit": "hour", "horizon": 500_000, "replications": 1, "crews": crews}
    scenario["assets"] = {"truck": asset, "van": asset}
    return float(fleetsim.run(scenario, jobs=1, engine="compiled", log=0).totals["corrective"].sum())


def run() -> Iterator[Line]:
    short, long = rates(lambda: _jobs_done(100), lambda: _jobs_done(1000))
    yield Line(
        "time for each job of several crews, with ten times the queue",
        f"{short / long:.2f}×",
        "1.5×",
        short <= 1.5 * long,
    )

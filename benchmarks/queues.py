"""Choosing among waiting jobs must take no longer when there are more of them."""

from collections.abc import Iterator

import fleetsim

from .measure import Line, rates


def _jobs_done(life: float) -> float:
    """The workshop does three jobs an hour, so 3 × `life` of its 2,000 assets run, and the rest wait."""
    ways = [{"mechanics": 2, "bays": 1}, {"contractor": 1}]
    asset = {"count": 1000, "law": {"kind": "exponential", "mean": life}}
    asset["corrective"] = {"duration": {"kind": "exponential", "mean": 1}, "crew": ways}
    crews = {"mechanics": {"size": 5}, "bays": {"size": 2}, "contractor": {"size": 1, "after": 5}}
    scenario = {"time_unit": "hour", "horizon": 500_000, "replications": 1, "crews": crews}
    scenario["assets"] = {"truck": asset, "van": asset}
    return float(fleetsim.run(scenario, jobs=1, engine="compiled", log=0).totals["corrective"].sum())


def run() -> Iterator[Line]:
    short, long = rates(lambda: _jobs_done(600), lambda: _jobs_done(10))
    yield Line(
        "time for each job of several crews, with ten times the queue",
        f"{short / long:.2f}×",
        "1.5×",
        short <= 1.5 * long,
    )

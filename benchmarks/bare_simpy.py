"""Our SimPy engine, with the log on, against the plainest SimPy model of the same fleet."""

import random
from collections.abc import Generator, Iterator
from typing import Any

import simpy

import fleetsim

from .measure import KNOWN, Line, rates

_REPLICATIONS = 4


def _bare(seed: int) -> tuple[int, float]:
    """Failures and availability of speed-repair.toml."""
    env, draws = simpy.Environment(), random.Random(seed)
    mechanics = simpy.Resource(env, 5)
    failures, down = 0, 0.0

    def machine() -> Generator[simpy.Event, Any, None]:
        nonlocal failures, down
        while True:
            yield env.timeout(draws.weibullvariate(1000, 2))
            failures, failed_at = failures + 1, env.now
            with mechanics.request() as request:
                yield request
                yield env.timeout(draws.expovariate(1 / 20))
            down += env.now - failed_at

    for _ in range(200):
        env.process(machine())
    env.run(87600)
    return failures, 1 - down / (200 * 87600)


def run() -> Iterator[Line]:
    def ours() -> fleetsim.Result:
        file = KNOWN / "speed-repair.toml"
        return fleetsim.run(file, replications=_REPLICATIONS, jobs=1, engine="simpy", log="all")

    theirs = sum(_bare(seed)[1] for seed in range(_REPLICATIONS)) / _REPLICATIONS
    if abs(ours().totals["availability"].to_numpy().mean() - theirs) > 0.005:
        raise SystemExit("the bare SimPy model computes another availability")
    own, bare = rates(
        lambda: float(ours().totals["failures"].sum()), lambda: sum(_bare(seed)[0] for seed in range(_REPLICATIONS))
    )
    figure = f"{own / bare:.2f}× ({own:,.0f} against {bare:,.0f} failures a CPU second)"
    yield Line("SimPy engine, log on, against a bare SimPy model", figure, "0.5×", own >= 0.5 * bare)

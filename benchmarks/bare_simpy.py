"""Our two engines, and a policy in plain Python, against the plainest SimPy model of the same fleet."""

import random
import tomllib
from collections.abc import Generator, Iterator
from typing import Any

import simpy

import fleetsim

from .measure import KNOWN, Line, rates

_REPLICATIONS = 4


class _PlainAge:
    """Replace at an age that few machines reach, so that the fleet stays the bare model's."""

    def decide(self, seen: fleetsim.Observation) -> fleetsim.Order:
        return fleetsim.Order.replace(at_age=3000)


def bare_model(seed: int) -> tuple[int, float]:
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
    file = KNOWN / "speed-repair.toml"
    plain = tomllib.loads(file.read_text(encoding="utf-8"))
    plain["policies"] = {"plain": dict.fromkeys(plain["assets"], _PlainAge())}
    theirs = sum(bare_model(seed)[1] for seed in range(_REPLICATIONS)) / _REPLICATIONS

    def ours(scenario: Any, engine: Any, replications: int, log: Any = "all") -> float:
        totals = fleetsim.run(scenario, replications=replications, jobs=1, engine=engine, log=log).totals
        if abs(totals["availability"].to_numpy().mean() - theirs) > 0.005:
            raise SystemExit("the bare SimPy model computes another availability")
        return float((totals["corrective"] + totals["preventive"]).sum())

    compiled, on_simpy, in_python, bare = rates(
        lambda: ours(file, "compiled", 100, log=0),
        lambda: ours(file, "simpy", _REPLICATIONS),
        lambda: ours(plain, "compiled", 5 * _REPLICATIONS),
        lambda: sum(bare_model(seed)[0] for seed in range(_REPLICATIONS)),
    )
    for name, own, least in (
        ("`speed-repair`", compiled, 42),
        ("SimPy engine, log on", on_simpy, 0.25),
        ("Plain Python policy, compiled engine, log on", in_python, 1.5),
    ):
        figure = f"{own / bare:.2f}× ({own:,.0f} against {bare:,.0f} jobs a CPU second)"
        yield Line(f"{name}, against a bare SimPy model", figure, f"{least}×", own >= least * bare)

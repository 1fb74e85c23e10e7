"""The compiled engine against RePyability, on one core. Both simulate the same fleet, so replications are compared."""

import os
import tempfile
from collections.abc import Iterator
from functools import partial
from typing import Any

import fleetsim

from .measure import KNOWN, Line, command, rates

_MACHINES, _HORIZON, _OURS = 200, 87600, 100


def _system(name: str) -> Any:
    import surpyval
    from repyability import RepairableRBD
    from surpyval.degradation import GammaProcessModel

    def exponential(mean: float) -> Any:
        return surpyval.Exponential.from_params([1 / mean])

    machine = {"reliability": surpyval.Weibull.from_params([1000, 2]), "repairability": exponential(20)}
    if name == "kijima":
        machine |= {"repairability": exponential(10), "repair": {"model": "kijima2", "q": 0.5}}
    elif name == "condition":
        preventive = {"policy": "condition", "interval": 200, "level": 7.0, "duration": exponential(10)}
        machine |= {"reliability": GammaProcessModel(0.01, 1.0, 10.0), "preventive": preventive}
    edges = [edge for node in range(_MACHINES) for edge in (("in", node), (node, "out"))]
    return RepairableRBD(edges, dict.fromkeys(range(_MACHINES), machine), repair_crews=5)


def _ours(name: str) -> fleetsim.Result:
    return fleetsim.run(KNOWN / f"speed-{name}.toml", engine="compiled", jobs=1, log=0, replications=_OURS)


def _theirs(system: Any, name: str, count: int) -> float:
    engine = "numba" if name == "repair" else "auto"
    found = system.availability(_HORIZON, mc_samples=count, seed=1, n_jobs=1, engine=engine, control_variate=False)
    return float(sum(found.node_uptime.values()) / sum([*found.node_uptime.values(), *found.node_downtime.values()]))


def _counted(count: int, work: Any) -> int:
    work()
    return count


def run() -> Iterator[Line]:
    with tempfile.TemporaryDirectory() as empty:
        os.environ["FLEETSIM_CACHE"] = empty
        cold, warm = (command("run", KNOWN / "speed-repair.toml", "--engine", "compiled", "--json") for _ in range(2))
        del os.environ["FLEETSIM_CACHE"]
    yield Line("compiling, once for each installation", f"{cold.seconds - warm.seconds:.0f} s")
    for name, count, must in (("repair", 50, 1), ("kijima", 2, 20), ("condition", 2, 20)):
        system = _system(name)
        theirs, totals = _theirs(system, name, count), _ours(name).totals
        if abs(totals["availability"].to_numpy().mean() - theirs) > 0.002:
            raise SystemExit(f"on speed-{name}, RePyability computes another availability: {theirs}")
        own, peer = rates(
            partial(_counted, _OURS, partial(_ours, name)),
            partial(_counted, count, partial(_theirs, system, name, count)),
            rounds=3,
        )
        jobs = float((totals["corrective"] + totals["preventive"]).to_numpy().mean())
        figure = f"{own / peer:.1f}× ({own * jobs:,.0f} against {peer * jobs:,.0f} repairs a CPU second)"
        yield Line(f"`speed-{name}`, against RePyability", figure, f"{must}×", own >= must * peer)

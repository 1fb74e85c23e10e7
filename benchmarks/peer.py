"""The compiled engine against RePyability, on one core. Both simulate the same fleet, so replications are compared."""

import os
import tempfile
from collections.abc import Iterator
from functools import partial
from typing import Any

import fleetsim

from .measure import KNOWN, Line, command, rates

_MACHINES, _HORIZON, _OURS = 200, 87600, 100


def _system(name: str, crews: int) -> Any:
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
    return RepairableRBD(edges, dict.fromkeys(range(_MACHINES), machine), repair_crews=crews)


def _ours(name: str, crews: int = 5, horizon: int = _HORIZON) -> fleetsim.Result:
    changes = {"crews.mechanics.size": crews, "horizon": horizon}
    return fleetsim.run(KNOWN / f"speed-{name}.toml", set=changes, engine="compiled", jobs=1, log=0, replications=_OURS)


def _theirs(system: Any, name: str, count: int, horizon: int = _HORIZON) -> float:
    engine = "numba" if name == "repair" else "auto"
    found = system.availability(horizon, mc_samples=count, seed=1, n_jobs=1, engine=engine, control_variate=False)
    return float(sum(found.node_uptime.values()) / sum([*found.node_uptime.values(), *found.node_downtime.values()]))


def _check(name: str, count: int) -> None:
    """The peer stops a machine while its planned work waits, and we do not. So that case is checked with no queue."""
    crews, horizon = (_MACHINES, _HORIZON // 10) if name == "condition" else (5, _HORIZON)
    theirs = _theirs(_system(name, crews), name, count, horizon)
    if abs(_ours(name, crews, horizon).totals["availability"].to_numpy().mean() - theirs) > 0.002:
        raise SystemExit(f"on speed-{name}, RePyability computes another availability: {theirs}")


def _counted(count: int, work: Any) -> int:
    work()
    return count


def _compared(name: str, count: int) -> tuple[float, float]:
    """Replications a CPU second: ours, and the peer's."""
    system, ours = _system(name, 5), partial(_counted, _OURS, partial(_ours, name))
    if name != "condition":
        own, peer = rates(ours, partial(_counted, count, partial(_theirs, system, name, count)), rounds=3)
        return own, peer
    # The peer is slow to set this one up. That is left out, by taking the difference of two horizons.
    shares = (0.01, 0.21)
    runs = (partial(_counted, 1, partial(_theirs, system, name, 1, int(share * _HORIZON))) for share in shares)
    own, short, long = rates(ours, *runs, rounds=1)
    return own, (shares[1] - shares[0]) / (1 / long - 1 / short)


def run() -> Iterator[Line]:
    with tempfile.TemporaryDirectory() as empty:
        os.environ["FLEETSIM_CACHE"] = empty
        cold, warm = (command("run", KNOWN / "speed-repair.toml", "--engine", "compiled", "--json") for _ in range(2))
        del os.environ["FLEETSIM_CACHE"]
    yield Line("compiling, once for each installation", f"{cold.seconds - warm.seconds:.0f} s")
    for name, count, must in (("repair", 100, 1), ("kijima", 2, 20), ("condition", 1, 20)):
        _check(name, count)
        (own, peer), totals = _compared(name, count), _ours(name).totals
        jobs = float((totals["corrective"] + totals["preventive"]).to_numpy().mean())
        figure = f"{own / peer:.1f}× ({own * jobs:,.0f} against {peer * jobs:,.0f} repairs a CPU second)"
        yield Line(f"`speed-{name}`, against RePyability", figure, f"{must}×", own >= must * peer)

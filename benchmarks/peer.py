"""The compiled engine against RePyability, on one core. Both simulate the same fleet, so replications are compared."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import fleetsim

from .measure import KNOWN, Line, rates

_MACHINES, _HORIZON, _OURS = 200, 87600, 100
_INSPECTED = {
    "assets.machine.failure": "hidden",
    "policies.only.machine": {"kind": "periodic_screening", "interval": 200},
}


def _system(name: str, crews: int) -> Any:
    import surpyval
    from repyability import RepairableRBD

    def exponential(mean: float) -> Any:
        return surpyval.Exponential.from_params([1 / mean])

    machine = {"reliability": surpyval.Weibull.from_params([1000, 2]), "repairability": exponential(20)}
    if name == "kijima":
        machine |= {"repairability": exponential(10), "repair": {"model": "kijima2", "q": 0.5}}
    elif name == "inspection":
        machine |= {"inspection": {"interval": 200}}
    edges = [edge for node in range(_MACHINES) for edge in (("in", node), (node, "out"))]
    return RepairableRBD(edges, dict.fromkeys(range(_MACHINES), machine), repair_crews=crews)


def _ours(name: str, crews: int = 5) -> fleetsim.Result:
    changes: dict[str, Any] = {"crews.mechanics.size": crews} | (_INSPECTED if name == "inspection" else {})
    file = KNOWN / ("speed-kijima.toml" if name == "kijima" else "speed-repair.toml")
    return fleetsim.run(file, set=changes, engine="compiled", jobs=1, log=0, replications=_OURS)


def _theirs(system: Any, name: str, count: int) -> float:
    engine = "numba" if name == "repair" else "auto"
    found = system.availability(_HORIZON, mc_samples=count, seed=1, n_jobs=1, engine=engine, control_variate=False)
    return float(sum(found.node_uptime.values()) / sum([*found.node_uptime.values(), *found.node_downtime.values()]))


def _check(name: str, count: int) -> None:
    """The peer inspects all machines at once, and we count from each one's renewal. So that case has no queue here."""
    crews = _MACHINES if name == "inspection" else 5
    theirs = _theirs(_system(name, crews), name, count)
    if abs(_ours(name, crews).totals["availability"].to_numpy().mean() - theirs) > 0.002:
        raise SystemExit(f"on {name}, RePyability computes another availability: {theirs}")


def _counted(count: int, work: Any) -> int:
    work()
    return count


def _compared(name: str, count: int) -> tuple[float, float]:
    """Replications a CPU second: ours, and the peer's."""
    system, ours = _system(name, 5), partial(_counted, _OURS, partial(_ours, name))
    own, peer = rates(ours, partial(_counted, count, partial(_theirs, system, name, count)))
    return own, peer


def run() -> Iterator[Line]:
    for name, case, count, must in (
        ("repair", "`speed-repair`", 100, 2),
        ("kijima", "`speed-kijima`", 2, 60),
        ("inspection", "hidden failures, found by inspections", 2, 1),
    ):
        _check(name, count)
        (own, peer), jobs = _compared(name, count), float(_ours(name).totals["corrective"].to_numpy().mean())
        figure = f"{own / peer:.1f}× ({own * jobs:,.0f} against {peer * jobs:,.0f} repairs a CPU second)"
        yield Line(f"{case}, against RePyability", figure, f"{must}×", own >= must * peer)

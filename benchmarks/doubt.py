"""What `[uncertain]` adds to a replication."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import fleetsim

from .measure import KNOWN, Line, rates

_REPLICATIONS = 1000


def _narrow(**values: float) -> dict[str, Any]:
    """So that the worlds that are drawn hold as much work as the known one."""
    return {path.replace("__", "."): {"low": 0.98 * each, "high": 1.02 * each} for path, each in values.items()}


_CASES: dict[str, tuple[Any, dict[str, Any], dict[str, Any]]] = {
    "40 pumps, three inputs": (
        KNOWN / "sure.toml",
        {"horizon": 3000},
        _narrow(assets__pump__corrective__cost=210, assets__pump__law__scale=100, assets__pump__ownership_cost=0.1),
    ),
    "`truck-engines`, six inputs": (
        "truck-engines",
        {},
        _narrow(
            assets__engine__law__scale=15625,
            assets__engine__usage=0.7,
            assets__engine__downtime_cost=400,
            assets__engine__corrective__cost=110_000,
            assets__engine__replace__duration__scale=16,
            crews__mechanics__cost=90,
        ),
    ),
}


def _replications(scenario: fleetsim.Scenario) -> int:
    return len(fleetsim.run(scenario, engine="compiled", jobs=1, log=0).totals)


def run() -> Iterator[Line]:
    for name, (source, changes, uncertain) in _CASES.items():
        both = [changes | {"uncertain": each, "replications": _REPLICATIONS} for each in ({}, uncertain)]
        exact, drawn = rates(*(partial(_replications, fleetsim.load(source, set=each)) for each in both), rounds=3)
        yield Line(f"a replication under doubt: {name}", f"{exact / drawn:.2f}×", "1.5×", exact <= 1.5 * drawn)

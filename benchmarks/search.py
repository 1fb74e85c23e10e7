"""How near the search comes to known optima, beside random search on the same budget and the same replications."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.optimize import minimize

import fleetsim
from fleetsim.analysis.exact import exact

from .measure import KNOWN, Line

_SEEDS = 20
_PROBLEMS: dict[str, tuple[str, dict[str, Any], dict[str, tuple[float, float]]]] = {
    "replacement age": ("age-replacement.toml", {"horizon": 100_000}, {"policies.by_age.pump.age": (50, 1500)}),
    "Kijima age and keep": (
        "kijima-renewal.toml",
        {"horizon": 8000},
        {"policies.partial.device.age": (5, 80), "policies.partial.device.keep": (0, 0.9)},
    ),
}


def _excesses(file: str, changes: dict[str, Any], ranges: dict[str, tuple[float, float]]) -> tuple[float, float]:
    """The median excess over the least cost, by the formula: of our search, and of random search."""
    policy = next(iter(ranges)).split(".")[1]
    scenario, bounds = fleetsim.load(KNOWN / file, set=changes, policies=[policy]), np.array(list(ranges.values()))

    def at(values: Any) -> fleetsim.Scenario:
        return fleetsim.load(scenario, set=dict(zip(ranges, map(float, values), strict=True)))

    def true_cost(values: Any) -> float:
        return float(exact(at(values)._alternatives[policy])["cost_rate"])

    least, ours, random = minimize(true_cost, bounds.mean(axis=1), bounds=bounds, method="Nelder-Mead").fun, [], []
    for seed in range(_SEEDS):
        found = fleetsim.optimize(scenario, vary=ranges, seed=seed, jobs=1, engine="compiled")
        ours.append(true_cost(found.best.values()))
        points = np.random.default_rng(seed).uniform(bounds[:, 0], bounds[:, 1], (len(found.trials), len(ranges)))
        count = int(found.trials["replications"].sum()) // len(points)
        runs = (
            fleetsim.run(at(each), seed=seed, replications=count, jobs=1, log=0, engine="compiled") for each in points
        )
        random.append(true_cost(points[np.argmin([each.totals["cost_rate"].to_numpy().mean() for each in runs])]))
    return float(np.median(ours) / least - 1), float(np.median(random) / least - 1)


def run() -> Iterator[Line]:
    for name, problem in _PROBLEMS.items():
        ours, random = _excesses(*problem)
        yield Line(
            f"median excess cost over {_SEEDS} seeds: {name}",
            f"{ours:.2%} (random search {random:.2%})",
            "1 %",
            ours < 0.01,
        )

"""The best age of replacement for one asset with a crew always free, by the renewal-reward theorem."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fleetsim.jit import Floats
from fleetsim.laws.survey import sample_lives

_POINTS, _LIVES, _MOST_FAILURES = 2000, 4000, 60
_WORTH_IT = 0.005


@dataclass(frozen=True)
class Prices:
    """The cost and the duration of a planned replacement, and of the work after a failure."""

    planned: float
    failed: float
    planned_time: float
    failed_time: float


def best_age(law: Any, life: float, keep: float, kijima: int, prices: Prices) -> float | None:
    """None where no age saves half a per cent over running to failure. `life` is the mean life."""
    ages = np.append(0.0, np.geomspace(life / 200, 6 * life, _POINTS))
    if keep:
        failures = _failures_by(law, ages, keep, kijima)
        rates = (prices.planned + prices.failed * failures) / (
            ages + prices.planned_time + prices.failed_time * failures + 1e-300
        )
        never = rates[-1]
    else:
        alive = _survival(law, ages)
        running = np.append(0, np.cumsum((alive[1:] + alive[:-1]) / 2 * np.diff(ages)))
        times = running + prices.planned_time * alive + prices.failed_time * (1 - alive)
        rates = (prices.planned * alive + prices.failed * (1 - alive)) / (times + 1e-300)
        never = prices.failed / (life + prices.failed_time)
    best = 1 + int(np.argmin(rates[1:]))
    return float(ages[best]) if rates[best] < never * (1 - _WORTH_IT) else None


def _survival(law: Any, ages: Floats) -> Floats:
    if hasattr(law, "hazard_by"):
        return np.asarray(np.exp(-law.hazard_by(ages)))
    return np.asarray(1 - np.searchsorted(np.sort(sample_lives(law, _LIVES, ages[-1])), ages) / _LIVES)


def _failures_by(law: Any, ages: Floats, keep: float, kijima: int) -> Floats:
    """The expected number, where each failure is repaired and the component is not renewed."""
    if keep == 1:
        return np.asarray(law.hazard_by(ages))
    generator, quantile = np.random.default_rng(0), law.distribution().isf
    time, left, times = np.zeros(_LIVES), np.zeros(_LIVES), []
    for _ in range(_MOST_FAILURES):
        hazard = (law.hazard_by(left) + generator.exponential(size=_LIVES)).clip(0, 700)
        ran = (quantile(np.exp(-hazard)) - left).clip(0)
        time, left = time + ran, keep * (left + ran) if kijima == 2 else left + keep * ran
        times.append(time)
    counts = np.searchsorted(np.sort(np.concatenate(times)), ages) / _LIVES
    # Beyond the failures that were drawn, they go on at least as often as they came.
    known = ages <= np.quantile(time, 0.01)
    return np.asarray(
        np.where(known, counts, np.maximum(counts, ages * counts[known][-1] / max(ages[known][-1], 1e-300)))
    )

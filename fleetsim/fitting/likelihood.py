"""Maximum likelihood for any smooth model, with intervals from the curvature at the top."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

import numpy as np
from scipy.optimize import minimize

from ..jit import Floats

LogLikelihood = Callable[[Floats], float]
SAMPLE_ROWS = 20_000
"""A long file is first fitted on about this many rows, and Newton's method finishes on all."""
Z_95 = 1.959964
"""A 95 % interval reaches this many standard errors to each side."""
_STEP = 1e-4


class NoFit(ValueError):
    """The records do not determine this law. The message says why."""


@dataclass(frozen=True)
class Top:
    point: Floats
    height: float
    covariance: Floats

    def interval(self, place: int, natural: Callable[[float], float]) -> tuple[float, float, float]:
        """An estimate and its 95 % interval, on the scale that users know."""
        centre, margin = float(self.point[place]), Z_95 * math.sqrt(self.covariance[place, place])
        return natural(centre), natural(centre - margin), natural(centre + margin)


@dataclass(frozen=True)
class Support:
    """How far the records support each value of a law's free parameters."""

    centre: Floats
    covariance: Floats
    """With `centre`, the normal approximation."""
    height: Callable[[], LogLikelihood] | None
    """Gives the log-likelihood plus the log of the prior. None where that would take too long to ask often."""
    keys: Callable[[Floats], dict[str, Any]]
    """The law's keys at a point, with its `keep` if that is fitted."""


@dataclass(frozen=True)
class Fitted:
    kind: str
    parameters: dict[str, tuple[float, float, float]]
    """The estimate and its interval; a list's entries are called rates.1, rates.2 and so on."""
    log_likelihood: float
    support: Support
    remarks: list[str] = field(default_factory=list)
    hazard_by: Callable[[Floats], Floats] = np.zeros_like
    """A lifetime law's cumulative hazard."""

    @property
    def aic(self) -> float:
        return 2 * len(self.parameters) - 2 * self.log_likelihood


def safe(function: LogLikelihood) -> LogLikelihood:
    def value(point: Floats) -> float:
        with np.errstate(all="ignore"):
            height = function(point) if np.abs(point).max() < 200 else math.nan
        return height if math.isfinite(height) else -1e300

    return value


def rough_top(function: LogLikelihood, start: Sequence[float]) -> Floats:
    height, first = safe(function), np.array(start, dtype=np.float64)
    options = {"xatol": 1e-4, "fatol": 1e-6, "maxfev": 600 * len(first), "adaptive": len(first) > 3}
    options |= {"initial_simplex": np.vstack([first, first + 0.3 * np.eye(len(first))])}  # type: ignore[dict-item]
    return np.asarray(minimize(lambda point: -height(point), first, method="Nelder-Mead", options=options).x)


def _slopes(height: LogLikelihood, point: Floats, here: float) -> tuple[Floats, Floats]:
    steps = _STEP * np.eye(len(point))
    up, down = (np.array([height(point + sign * each) for each in steps]) for sign in (1, -1))
    curvature = np.diag(up + down - 2 * here)
    for i, j in combinations(range(len(point)), 2):
        both = height(point + steps[i] + steps[j]) + height(point - steps[i] - steps[j]) - 2 * here
        curvature[i, j] = curvature[j, i] = (both - curvature[i, i] - curvature[j, j]) / 2
    return (up - down) / (2 * _STEP), curvature / _STEP**2


def climb(function: LogLikelihood, point: Floats) -> Top:
    """Newton's method from near the top. Raises NoFit where the likelihood has no clear top."""
    height = safe(function)
    here = height(point)
    for _ in range(30):
        slope, curvature = _slopes(height, point, here)
        # On the logarithmic scales used, a standard error of 10 says that the records tell nothing.
        if here <= -1e299 or not np.isfinite(curvature).all() or np.linalg.eigvalsh(-curvature).min() < 1e-2:
            break
        step = np.linalg.solve(-curvature, slope)
        gain = float(slope @ step) / 2
        for share in (1, 0.3, 0.1, 0.01):
            if (there := height(point + share * step)) >= here:
                point, here = point + share * step, there
                break
        if gain < 1e-5 + 1e-9 * abs(here):
            return Top(point, here, np.asarray(np.linalg.inv(-curvature), dtype=np.float64))
    raise NoFit("the fit does not converge: the likelihood has no clear top, as a parameter runs off to 0 or infinity")

"""The formulas of the lifetime laws that can be fitted."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.special import gammaincc, gammaln, log_expit, log_ndtr

from ..jit import Floats

_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


class Family(NamedTuple):
    """The formulas take free parameters x, times t in units of a typical life, and log t."""

    start: tuple[float, ...]
    log_density: Callable[[Floats, Floats, Floats], Floats]
    log_survival: Callable[[Floats, Floats, Floats], Floats]
    natural: dict[str, Callable[[float, float], float]]
    """Each key, from its free parameter and the typical life."""
    prior: Callable[[Floats], Any] = lambda x: 0.0
    """Its logarithm. Where it is flat, a family of location and scale has ranges that hold as often as they say."""


def _time(x: float, life: float) -> float:
    return math.exp(x) * life


def _rate(x: float, life: float) -> float:
    return math.exp(x) / life


def _plain(x: float, life: float) -> float:
    return math.exp(x)


def _weibull(x: Floats, t: Floats, log: Floats) -> Any:
    return -np.exp(np.exp(x[0]) * (log - x[1]))


def _gompertz(x: Floats, t: Floats, log: Floats) -> Any:
    return -np.exp(x[0] - x[1]) * np.expm1(np.exp(x[1]) * t)


FAMILIES = {
    "weibull": Family(
        (0, 0),
        lambda x, t, log: x[0] - log + np.exp(x[0]) * (log - x[1]) + _weibull(x, t, log),
        _weibull,
        {"shape": _plain, "scale": _time},
    ),
    "exponential": Family(
        (0,), lambda x, t, log: -x[0] - t * np.exp(-x[0]), lambda x, t, log: -t * np.exp(-x[0]), {"mean": _time}
    ),
    "gamma": Family(
        (0, 0),
        lambda x, t, log: np.exp(x[0]) * (log - x[1]) - log - t * np.exp(-x[1]) - gammaln(np.exp(x[0])),
        lambda x, t, log: np.log(gammaincc(np.exp(x[0]), t * np.exp(-x[1]))),
        {"shape": _plain, "scale": _time},
    ),
    "lognormal": Family(
        (0, 0),
        lambda x, t, log: -(((log - x[0]) * np.exp(-x[1])) ** 2) / 2 - log - x[1] - _LOG_ROOT_TWO_PI,
        lambda x, t, log: log_ndtr((x[0] - log) * np.exp(-x[1])),
        {"mu": lambda x, life: x + math.log(life), "sigma": _plain},
    ),
    "gompertz": Family(
        (-1, 0),
        lambda x, t, log: x[0] + np.exp(x[1]) * t + _gompertz(x, t, log),
        _gompertz,
        {"rate": _rate, "growth": _rate},
        lambda x: log_expit(x[1]),  # Or else all the weight would go to growths that cannot be told from 0.
    ),
}

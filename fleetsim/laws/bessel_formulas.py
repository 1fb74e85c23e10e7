"""Formulas for the length of an N-dimensional Wiener vector with drift μ and σ = 1, started at the origin.

With ν = N/2 - 1 and z = sqrt(2s + μ²), the first hit of L has the Laplace transform (z/μ)^ν I(μL) / I(zL), as in
Newby and Barker's section 2.2.4. I and K are the modified Bessel functions of order ν.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import binom, gammaincc, ive, kve

from ..jit import Floats

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(200)


def mean_hit(dimensions: int, drift: float, level: float) -> float:
    order, product = dimensions / 2 - 1, drift * level
    if product < 1e-4 or product > 1e8:
        return level**2 / dimensions if product < 1 else level / drift
    return float(level / drift * ive(order + 1, product) / ive(order, product))


def last_exit(dimensions: int, drift: float, distance: float, time: float) -> float:
    """P(the last exit from `distance` is by `time`). Its density is proportional to t^(-N/2) e^(-d²/2t - μ²t/2)."""
    order, product = dimensions / 2 - 1, drift * distance
    if product == 0:
        return float(gammaincc(order, distance**2 / (2 * time))) if order > 0 else 0.0
    # In x = log(tμ/d) the density is e^(-νx - μd cosh x), which is negligible beyond `reach`.
    reach = 1.0
    for _ in range(4):
        reach = math.acosh(1 + (40 + abs(order) * reach) / product)
    split = min(max(math.log(time * drift / distance), -reach), reach)
    ends = np.array([[-reach, split], [split, reach]])
    x = ends.mean(axis=1, keepdims=True) + np.diff(ends) / 2 * _NODES
    exponent = -order * x - 2 * product * np.sinh(x / 2) ** 2
    masses = np.exp(exponent - exponent.max()) @ _WEIGHTS * np.diff(ends).ravel()
    return float(masses[0] / masses.sum())


def _inverted(transform: Callable[[Any], Any], time: float, sharpness: float) -> Floats:
    """Abate and Whitt's Euler method (1995). `transform` takes a column of values of s."""
    shift, averaged = 20.0, 12
    plain = 16 + int(2.5 * math.sqrt(sharpness))
    terms = np.arange(plain + averaged + 1)
    weights = np.append(np.ones(plain), np.cumsum(binom(averaged, np.arange(averaged + 1)))[::-1] / 2**averaged)
    weights *= (-1.0) ** terms * np.where(terms == 0, 0.5, 1)
    values = transform((shift + 2j * np.pi * terms[:, None]) / (2 * time))
    return np.asarray(math.exp(shift / 2) / time * (weights @ values.real), dtype=np.float64)


def first_hit(dimensions: int, drift: float, levels: Floats, time: float) -> tuple[Floats, Floats]:
    """For each level: P(it is hit by `time`), and the mean of the hitting time cut off at `time`."""
    order, drift = dimensions / 2 - 1, max(drift, 1e-6 / levels.max())

    def transform(s: Any) -> Any:
        z = np.sqrt(2 * s + drift**2)
        ratio = ive(order, drift * levels) / ive(order, z * levels)
        return (z / drift) ** order * ratio * np.exp((drift - z.real) * levels)

    sharpness = drift**2 * time + dimensions
    chance = _inverted(lambda s: transform(s) / s, time, sharpness)
    return chance.clip(0, 1), _inverted(lambda s: (1 - transform(s)) / s**2, time, sharpness)


def killed_density(dimensions: int, drift: float, levels: Floats, lengths: Floats, time: float) -> Floats:
    """The density at `time` of each of `lengths` (columns), on paths that have not hit each of `levels` (rows).

    Its transform is 2r (z/μ)^ν I(μr) [K(zr) - K(zL) I(zr) / I(zL)].
    """
    order, drift = dimensions / 2 - 1, max(drift, 1e-6 / levels.max())
    inside = lengths < levels[:, None]
    wanted = inside.any(axis=0)
    r = lengths[wanted]

    def transform(s: Any) -> Any:
        z = np.sqrt(2 * s + drift**2)
        front = 2 * r * (z / drift) ** order * ive(order, drift * r)
        free = front * kve(order, z * r) * np.exp((drift - z) * r)
        wall = (kve(order, z * levels) / ive(order, z * levels))[:, :, None]
        z = z[:, :, None]
        exponent = np.where(inside[:, wanted], (drift + z.real) * r - (z + z.real) * levels[:, None], -np.inf)
        reflected = (front * ive(order, z[:, 0] * r))[:, None, :] * wall * np.exp(exponent)
        return (free[:, None, :] - reflected).reshape(len(s), -1)

    density = np.zeros(inside.shape)
    density[:, wanted] = _inverted(transform, time, drift**2 * time + dimensions).reshape(len(levels), -1)
    return np.where(inside, density.clip(0), 0.0)

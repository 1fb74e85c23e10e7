"""The laws that the records allow: a sample of each kind's posterior, with each kind in the share of its Akaike weight.

The likelihood itself is sampled, since with few failures it is far from the normal shape that intervals assume.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.special import gammaincinv, ndtri, softmax

from .. import plugins
from ..jit import Floats
from .likelihood import Fitted, LogLikelihood, Support, safe

LAWS = 200
_LEAST_WEIGHT = 0.01
_NARROW, _WIDE = 0.05, 0.3
"""Standard errors of the free parameters: below the first the normal shape is right, and above the second it is not."""
_VAGUE = 3.0
"""The standard deviation of a prior that only keeps a parameter from running off to 0 or infinity."""
_FREEDOM, _ROUNDS, _LAST_ROUND, _ENOUGH = 4, (128, 256), 1024, 100
_LIVES, _MOST_FAILURES = 5, 1e4


class Sampled(NamedTuple):
    laws: dict[str, dict[str, list[Any]]]
    """By kind and key, an entry for each law."""
    remarks: list[str]


def sample_laws(found: list[Fitted], keep: float | None) -> Sampled:
    """`found` is ranked by AIC. `keep` is what a repair leaves under the best."""
    weights = softmax([-each.aic / 2 for each in found])
    weights = np.where(weights < _LEAST_WEIGHT, 0, weights)
    counts = np.diff(np.round(LAWS * np.cumsum(weights) / weights.sum()), prepend=0).astype(int).tolist()
    laws, remarks = [], []
    for each, count in zip(found, counts, strict=True):
        laws += [(each.kind, each.support.keys(point)) for point in _points(each.support, count)]
        if count and each.support.height is None and _error(each.support) > _WIDE:
            remarks.append(f"The {each.kind} laws are drawn from a normal approximation, which is rough here.")
    tame = [(kind, keys) for kind, keys in laws if not _runs_away(kind, keys, keys.get("keep", keep or 0.0))]
    if 0 < len(tame) < len(laws):
        remarks.append(
            f"{len(laws) - len(tame)} were left out, under which an asset that is never renewed would fail over "
            f"{_MOST_FAILURES:,.0f} times in {_LIVES} lives; so the cost of not renewing may be higher still."
        )
    table: dict[str, dict[str, list[Any]]] = {}
    for kind, keys in tame or laws:
        for key, value in keys.items():
            table.setdefault(kind, {}).setdefault(key, []).append(value)
    return Sampled(table, remarks)


def _runs_away(kind: str, keys: dict[str, Any], keep: float) -> bool:
    """Where repairs leave nearly all, a steep hazard gives more failures than can be simulated."""
    if keep < 0.95:
        return False
    law = plugins.find("laws", kind)(**{key: each for key, each in keys.items() if key != "keep"})
    return bool(law.hazard_by(_LIVES * law.mean_life()) > _MOST_FAILURES)


def _error(support: Support) -> float:
    return math.sqrt(support.covariance.diagonal().max())


def _even(count: int, size: int) -> Floats:
    """Points that fill a cube evenly, by the powers of a generalised golden ratio (Roberts, 2018)."""
    ratio = 2.0
    for _ in range(60):
        ratio = (1 + ratio) ** (1 / (size + 1))
    return np.asarray((0.5 + np.outer(np.arange(1, count + 1), ratio ** -np.arange(1.0, size + 1))) % 1)


def _points(support: Support, count: int) -> Iterator[Floats]:
    """Importance sampling: a heavy-tailed guess is moved on to the posterior, and its last draws taken by weight."""
    centre, covariance = support.centre, support.covariance
    if not count or support.height is None or _error(support) < _NARROW:
        yield from centre + ndtri(_even(count, len(centre))) @ np.linalg.cholesky(covariance).T
        return
    height = safe(support.height())
    covariance = np.linalg.inv(np.linalg.inv(covariance) + np.eye(len(centre)) / _VAGUE**2)
    for size in (*_ROUNDS, _LAST_ROUND, 4 * _LAST_ROUND):
        points, weights = _weighed(height, support.centre, centre, covariance, size)
        effective = 1 / (weights @ weights)
        if size >= _LAST_ROUND and effective >= _ENOUGH:
            break
        trust, mean = effective / (effective + 2 * len(centre)), weights @ points
        spread = (points - mean).T * weights @ (points - mean)
        centre, covariance = centre + trust * (mean - centre), covariance + trust * (spread - covariance)
    order = np.argsort(points[:, 0])
    chosen = np.searchsorted(np.cumsum(weights[order]), (np.arange(count) + 0.5) / count)
    yield from points[order[chosen]]


def _weighed(
    height: LogLikelihood, top: Floats, centre: Floats, covariance: Floats, count: int
) -> tuple[Floats, Floats]:
    """Draws from Student's distribution, and their weights."""
    even = _even(count, len(centre) + 1)
    steps = ndtri(even[:, 1:]) / np.sqrt(2 * gammaincinv(_FREEDOM / 2, even[:, :1]) / _FREEDOM)
    points = centre + steps @ np.linalg.cholesky(covariance).T
    guessed = -(_FREEDOM + len(centre)) / 2 * np.log1p((steps**2).sum(axis=1) / _FREEDOM)
    vague = -((points - top) ** 2).sum(axis=1) / (2 * _VAGUE**2)
    return points, softmax(np.array([height(each) for each in points]) + vague - guessed)

"""Markov rates from grades seen at irregular times, and from failures at known ones."""

import math

import numpy as np
import polars as pl
from scipy.linalg import expm

from ..jit import Floats
from .likelihood import Fitted, NoFit, Support, climb, rough_top
from .observations import ALIVE, JUST_FAILED

_KNOTS = 300


def grade_chances(rates: Floats, gaps: Floats) -> Floats:
    """[gap, from, to]."""
    return np.asarray(expm((np.diag(rates, 1) - np.diag([*rates, 0])) * gaps[:, None, None]))


def _tallies(gaps: Floats, before: Floats, after: Floats, size: int) -> tuple[Floats, Floats]:
    """Knots, and [knot, from, outcome] weights whose product with the log chances at the knots is the log-likelihood.

    With few distinct gaps those are the knots. With many, each is shared among four by cubic interpolation in log time.
    """
    cells = ((before - 1) * (size + 2) + after - 1).astype(int)
    knots, places = np.unique(gaps, return_inverse=True)
    shares: list[tuple[int, Floats | None]] = [(0, None)]
    if len(knots) > _KNOTS:
        spacing = math.log(knots[-1] / knots[0]) / (_KNOTS - 1)
        position, knots = np.log(gaps / knots[0]) / spacing, np.geomspace(knots[0], knots[-1], _KNOTS)
        places = (position.astype(int) - 1).clip(0, _KNOTS - 4)
        u = position - places
        shares = [(n, np.prod([(u - m) / (n - m) for m in range(4) if m != n], axis=0)) for n in range(4)]
    weights = sum(
        np.bincount((places + n) * size * (size + 2) + cells, share, len(knots) * size * (size + 2))
        for n, share in shares
    )
    return knots, np.reshape(weights, (len(knots), size, size + 2))


def _outcomes(rates: Floats, gaps: Floats) -> Floats:
    """[gap, from, outcome]: each grade; then the density of failing just then, and the chance of still working."""
    chances = grade_chances(rates, gaps)
    return np.dstack([chances, chances[:, :, -2] * rates[-1], chances[:, :, :-1].sum(axis=2)])


def fit_markov(pairs: pl.DataFrame, failed: int, names: list[int]) -> Fitted:
    """`names` holds what the file calls each working grade."""
    pairs = pairs.filter(pl.col("before") < failed)
    gaps, before, kind = (pairs[name].to_numpy() for name in ("gap", "before", "kind"))
    after = pairs["value"].fill_null(pairs["before"]).clip(1, failed).to_numpy()
    left = np.array([np.sum((before <= grade) & (after > grade)) for grade in range(1, failed)])
    if not left.all():
        raise NoFit(
            f"no asset is seen to leave grade {names[left.argmin()]}, so its rate is unknown; "
            "merge it with another grade"
        )
    exposure = np.array([gaps[(before <= grade) & (after >= grade)].sum() for grade in range(1, failed)])
    outcome = np.select([kind == JUST_FAILED, kind == ALIVE], [failed + 1, failed + 2], after)
    knots, weights = _tallies(gaps, before, outcome, failed)
    used, crude = weights != 0, left / exposure

    def height(x: Floats) -> float:
        return float(weights[used] @ np.log(_outcomes(crude * np.exp(x), knots)[used].clip(1e-300)))

    top = climb(height, rough_top(height, [0.0] * len(crude)))
    bounds = crude[:, None] * [top.interval(n, math.exp) for n in range(len(crude))]
    rates = {f"rates.{n}": (rate, low, high) for n, (rate, low, high) in enumerate(bounds.tolist(), 1)}
    few = [
        f"only {count} asset(s) left grade {n}, so its rate is uncertain"
        for n, count in zip(names, left, strict=True)
        if count < 10
    ]
    support = Support(top.point, top.covariance, lambda: height, lambda x: {"rates": (crude * np.exp(x)).tolist()})
    return Fitted("markov", rates, top.height, support, few)

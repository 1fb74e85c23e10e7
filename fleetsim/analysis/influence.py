"""Which inputs in doubt move the decision, and what it is worth to find each one out.

Each policy's cost, less that of the best, is fitted by a sum of smooth curves, one in each input (Strong, Oakley and
Brennan, 2014). The inputs are drawn apart, so each curve is the mean outcome given that input. A curve fitted to noise
would explain something and be worth something, so both figures are corrected for the noise in the fit.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy.special import chdtrc

from ..jit import Floats
from .bases import basis_of

FEWEST = 100
"""Replications below which nothing is estimated."""
_MOST, _RESAMPLES = 20_000, 100
_BY_CHANCE, _SURELY = 0.01, 1.645
"""A curve is taken as flat if noise would give it more often than the first; a worth is 0 within the second number of
its standard errors."""


class Influence(NamedTuple):
    share: float
    """Of the variance of the difference between the best two policies; of one policy's cost, if it is alone."""
    worth: float
    """The cost rate that is saved, on average, by knowing the input before choosing."""


def influences(costs: Floats, drawn: Mapping[str, pl.DataFrame]) -> dict[str, Influence]:
    """`costs` has a row for each replication, and a column for each policy, the cheapest first."""
    costs, alone = costs[:_MOST], costs.shape[1] == 1
    excess = costs if alone else costs[:, 1:] - costs[:, :1]
    # What two policies pay alike cancels, but for rounding.
    excess = np.where(np.ptp(excess, axis=0) > 1e-11 * np.abs(costs).max(), excess, excess.mean(axis=0))
    most = max(len(costs) // (10 * len(drawn)), 1)
    bases = {path: basis_of(each.head(_MOST), most) for path, each in drawn.items()}
    design = np.column_stack([np.ones(len(costs)), *bases.values()])
    solver = np.linalg.pinv(design)
    weights = solver @ excess
    # Each is what the fit would miss by without that replication, so that a far draw cannot hide its noise.
    misses = (excess - design @ weights) / (1 - np.einsum("ij,ji->i", design, solver)).clip(0.02)[:, None]
    found, first = {}, 1
    for path, basis in bases.items():
        own, first = slice(first, first + basis.shape[1]), first + basis.shape[1]
        curves = _Curves(basis, weights[own], solver[own], misses, excess)
        found[path] = Influence(curves.share(), 0.0 if alone else curves.worth())
    return found


class _Curves:
    """Those of one input, one for each column of `excess`."""

    def __init__(self, basis: Floats, weights: Floats, solver: Floats, misses: Floats, excess: Floats) -> None:
        self._basis, self._solver, self._misses, self._excess = basis, solver, misses, excess
        self._noises = [(solver * each**2) @ solver.T for each in misses.T]
        """The covariance of each curve's weights."""
        self._real = np.array([self._is_real(column, each) for column, each in enumerate(weights.T)])
        self._weights = weights * self._real

    def _is_real(self, column: int, weights: Floats) -> bool:
        whole = len(self._excess) * self._excess[:, column].var()
        if not weights @ weights > 1e-12 * whole > 0:
            return False
        # The noise of a few far draws may look small by luck, so it must stand out from the mean noise too.
        even = np.mean(self._misses[:, column] ** 2) * self._solver @ self._solver.T
        noises = (each + 1e-15 * whole * np.eye(len(weights)) for each in (self._noises[column], even))
        return all(chdtrc(len(weights), weights @ np.linalg.solve(each, weights)) < _BY_CHANCE for each in noises)

    def share(self) -> float:
        if not self._real[0]:
            return 0.0
        explained = self._weights[:, 0] @ self._weights[:, 0] - np.trace(self._noises[0])
        return float(np.clip(explained / (len(self._excess) * self._excess[:, 0].var()), 0, 1))

    def worth(self) -> float:
        """The bias is that which more noise of the same kind adds: a wild bootstrap."""
        means = self._excess.mean(axis=0)
        if not (plain := self._gain(means, self._weights)):
            return 0.0
        generator, again = np.random.default_rng(0), []
        for _ in range(_RESAMPLES):
            noise = generator.choice([-1.0, 1.0], (len(self._misses), 1)) * self._misses
            again.append(self._gain(means + noise.mean(axis=0), self._weights + self._solver @ noise * self._real))
        return max(2 * plain - float(np.mean(again)), 0.0) if plain > _SURELY * np.std(again) else 0.0

    def _gain(self, means: Floats, weights: Floats) -> float:
        """Of choosing for each draw, over choosing once. The best policy's own excess is 0."""
        knowing = (means + self._basis @ weights).min(axis=1).clip(None, 0).mean()
        gain = float(min(means.min(), 0.0) - knowing)
        return gain if gain > 1e-9 * np.abs(self._excess).max() else 0.0

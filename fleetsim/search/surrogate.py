"""Gaussian processes fitted to the trials: where to try next, and the shape of the objective between trials."""

import warnings
from typing import Any

import numpy as np
from scipy.special import ndtr
from scipy.stats import qmc
from sklearn.exceptions import ConvergenceWarning
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel

from ..jit import Floats
from .trials import Bench, Goal

_MOST_FITTED = 300


def _fitted(shares: Floats, values: Floats) -> Any:
    kernel = ConstantKernel(1, (0.05, 100)) * Matern(np.full(shares.shape[1], 0.4), (0.04, 20), nu=2.5)
    model = GaussianProcessRegressor(kernel + WhiteKernel(1e-2, (1e-6, 0.5)), normalize_y=True)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        model.fit(shares, values)
    # Predictions are of the objective itself, without one trial's noise.
    model.kernel_ = model.kernel_.k1
    return model


class Surrogate:
    """Every trial counts with the same first replications, so that all meet the same luck."""

    def __init__(self, bench: Bench, goal: Goal) -> None:
        trials = sorted(bench.trials.values(), key=goal.rank)
        if len(trials) > _MOST_FITTED:
            trials = trials[:100] + trials[100 :: len(trials) // 200 + 1]
        self.bench = bench
        self._shares = bench.space.shares(np.array([each.values for each in trials]))
        losses = np.array([goal.loss(each, bench.count) for each in trials])
        known = ~np.isnan(losses)
        losses = np.where(known, losses, losses[known].max() if known.any() else 0)
        # An overloaded crew may cost many times the best. A logarithm keeps such trials from flattening the rest.
        self._floor = losses.min() - (np.median(losses) - losses.min() or 1.0) / 2
        self._model = _fitted(self._shares, np.log(losses - self._floor))
        self._met = np.array([not goal.unmet(each) for each in trials]) & known
        self._limits = []
        for each in goal.requirements:
            short = np.array([each.shortfall(trial.figure(each.measure, bench.count)) for trial in trials])
            scale = (np.nanmedian(np.abs(short)) or 1.0) if known.any() else 1.0
            self._limits.append(_fitted(self._shares, np.nan_to_num(np.arcsinh(short / scale), nan=2.0)))

    def loss(self, values: Floats) -> Floats:
        return np.asarray(np.exp(self._model.predict(self.bench.space.shares(values))) + self._floor)

    def chance_met(self, values: Floats) -> Floats:
        chance = np.ones(len(values))
        for model in self._limits:
            short, spread = model.predict(self.bench.space.shares(values), return_std=True)
            chance *= ndtr(-short / spread.clip(1e-9))
        return chance

    def next_point(self, generator: np.random.Generator) -> Floats | None:
        """The untried point of greatest expected improvement; None if every point has been tried."""
        space, centre = self.bench.space, self._shares[0]
        near = centre + generator.normal(size=(512, len(centre))) * np.repeat([0.003, 0.02, 0.07, 0.2], 128)[:, None]
        points = np.unique(space.values(np.vstack([qmc.Sobol(len(centre), seed=generator).random(1024), near])), axis=0)
        points = points[[tuple(point) not in self.bench.trials for point in points.tolist()]]
        if not len(points):
            return None
        worth = self.chance_met(points)
        if self._met.any():
            mean, spread = self._model.predict(space.shares(points), return_std=True)
            gain, spread = self._model.predict(self._shares[self._met]).min() - mean, spread.clip(1e-9)
            worth *= gain * ndtr(gain / spread) + spread * np.exp(-((gain / spread) ** 2) / 2) / np.sqrt(2 * np.pi)
        return np.asarray(points[np.argmax(worth)])

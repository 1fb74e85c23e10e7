"""Wear laws from readings."""

import math

import numpy as np
import polars as pl
from scipy.special import gammaln

from ..jit import Floats
from ..tables.table import ROW
from .likelihood import SAMPLE_ROWS, Z_95, Fitted, LogLikelihood, NoFit, Support, climb, rough_top
from .records import Records


def fit_wiener(pairs: pl.DataFrame) -> Fitted:
    gaps, gains = pairs["gap"].to_numpy(), (pairs["value"] - pairs["before"]).to_numpy()
    drift, count = float(gains.sum() / gaps.sum()), len(gaps)
    sigma = math.sqrt(np.mean((gains - drift * gaps) ** 2 / gaps))
    if drift <= 0:
        raise NoFit(
            "the readings do not rise on average, so they never reach a limit; if wear lowers them, give --falling"
        )
    if sigma <= 1e-9 * drift * math.sqrt(gaps.mean()):
        raise NoFit("the readings lie on one straight line, with no spread to fit; use random_slope with a fixed slope")
    margin, factor = Z_95 * sigma / math.sqrt(gaps.sum()), math.exp(Z_95 / math.sqrt(2 * count))
    height = -count / 2 * (math.log(2 * math.pi * sigma**2) + 1) - float(np.log(gaps).sum()) / 2
    error = sigma / math.sqrt(gaps.sum()) / drift

    def supported(x: Floats) -> float:
        """x holds the logarithms of the two over their estimates. Any drift above 0 is as likely as another."""
        return float(x[0] - count * x[1] - (count + (np.expm1(x[0]) / error) ** 2) * np.exp(-2 * x[1]) / 2)

    def keys(x: Floats) -> dict[str, float]:
        return {"drift": drift * math.exp(x[0]), "sigma": sigma * math.exp(x[1])}

    return Fitted(
        "wiener",
        {"drift": (drift, drift - margin, drift + margin), "sigma": (sigma, sigma / factor, sigma * factor)},
        height,
        Support(np.zeros(2), np.diag([error**2, 1 / (2 * count)]), lambda: supported, keys),
    )


def fit_gamma_process(records: Records, pairs: pl.DataFrame) -> Fitted:
    if len(stalls := pairs.filter(pl.col("value") <= pl.col("before"))):
        raise NoFit(
            f"its wear always rises, but the reading does not in {records.table.rows(stalls.sort(ROW))}; try wiener"
        )
    gaps, gains = pairs["gap"].to_numpy(), (pairs["value"] - pairs["before"]).to_numpy()
    gap, gain = gaps.mean(), gains.mean()

    def on(rows: slice) -> LogLikelihood:
        spans, counts = np.unique(gaps[rows] / gap, return_counts=True)
        logs, whole = np.log(gains[rows] / gain), counts @ spans
        weighted, plain, total = gaps[rows] @ logs / gap, np.log(gains[rows]).sum(), gains[rows].sum() / gain
        return lambda x: float(
            np.exp(x[0]) * (weighted - x[1] * whole)
            - plain
            - total * np.exp(-x[1])
            - counts @ gammaln(np.exp(x[0]) * spans)
        )

    top = climb(on(slice(None)), rough_top(on(slice(None, None, len(gaps) // SAMPLE_ROWS + 1)), (0, 0)))
    found = {
        "shape_rate": top.interval(0, lambda x: math.exp(x) / gap),
        "scale": top.interval(1, lambda x: math.exp(x) * gain),
    }

    def keys(x: Floats) -> dict[str, float]:
        return {"shape_rate": math.exp(x[0]) / gap, "scale": math.exp(x[1]) * gain}

    height = (lambda: on(slice(None))) if len(gaps) <= SAMPLE_ROWS else None
    return Fitted("gamma_process", found, top.height, Support(top.point, top.covariance, height, keys))

"""Wear laws from readings."""

import math

import numpy as np
import polars as pl
from scipy.special import gammaln

from ..tables.table import ROW
from .likelihood import SAMPLE_ROWS, Fitted, LogLikelihood, NoFit, climb, rough_top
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
    margin, factor = 1.959964 * sigma / math.sqrt(gaps.sum()), math.exp(1.959964 / math.sqrt(2 * count))
    height = -count / 2 * (math.log(2 * math.pi * sigma**2) + 1) - float(np.log(gaps).sum()) / 2
    return Fitted(
        "wiener",
        {"drift": (drift, drift - margin, drift + margin), "sigma": (sigma, sigma / factor, sigma * factor)},
        height,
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
    return Fitted("gamma_process", found, top.height)

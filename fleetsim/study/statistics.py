"""Means, intervals and paired differences over replications."""

import math
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy.special import stdtrit

from ..jit import Floats

_SPREAD = ("p10", "p50", "p90")


class Estimate(NamedTuple):
    """A mean and its interval. One replication gives no interval: `low` and `high` are then NaN."""

    mean: float
    low: float
    high: float

    @property
    def margin(self) -> float:
        return (self.high - self.low) / 2


def estimate(values: Floats, tail: float = 0.025) -> Estimate:
    """Student's interval for the mean, with probability `tail` beyond each end."""
    values = values[~np.isnan(values)]
    if len(values) < 2:
        return Estimate(float(values[0]) if len(values) else math.nan, math.nan, math.nan)
    if values.min() == values.max():
        return Estimate(*[float(values[0])] * 3)
    mean = float(values.mean())
    margin = float(stdtrit(len(values) - 1, 1 - tail) * values.std(ddof=1)) / math.sqrt(len(values))
    return Estimate(mean, mean - margin, mean + margin)


def by_policy(totals: pl.DataFrame) -> dict[str, dict[str, Floats]]:
    """policy -> metric -> its value in each replication."""
    return {
        str(name): {metric: part[metric].to_numpy() for metric in part.columns[2:]}
        for (name,), part in totals.partition_by("policy", as_dict=True, maintain_order=True).items()
    }


def _frame(rows: list[tuple[str | float, ...]], *figures: str) -> pl.DataFrame:
    schema = {"policy": pl.String, "metric": pl.String} | dict.fromkeys((*Estimate._fields, *figures), pl.Float64)
    return pl.DataFrame(rows, schema=pl.Schema(schema), orient="row").fill_nan(None)


def summary(totals: pl.DataFrame) -> pl.DataFrame:
    rows: list[tuple[str | float, ...]] = []
    for policy, metrics in by_policy(totals).items():
        for metric, values in metrics.items():
            known = values[~np.isnan(values)]
            spread = np.quantile(known, [0.1, 0.5, 0.9]).tolist() if len(known) else [math.nan] * 3
            rows.append((policy, metric, *estimate(values), *spread))
    return _frame(rows, *_SPREAD)


def differences(totals: pl.DataFrame) -> pl.DataFrame:
    """Each policy less the first, replication by replication: both met the same luck."""
    (_, base), *others = by_policy(totals).items()
    return _frame(
        [
            (policy, metric, *estimate(values - base[metric]))
            for policy, each in others
            for metric, values in each.items()
        ]
    )

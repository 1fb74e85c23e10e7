"""Means, intervals and paired differences over replications."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from scipy.special import stdtrit

from ..jit import Floats
from ..workers.metrics import is_share
from .rare import Allowance, RareEvent, allowance

TAIL = 0.025
_SPREAD = ("p10", "p50", "p90")


class Estimate(NamedTuple):
    """A mean and its interval. One replication gives no interval: `low` and `high` are then NaN."""

    mean: float
    low: float
    high: float

    @property
    def margin(self) -> float:
        return (self.high - self.low) / 2


class _Mean(NamedTuple):
    value: float
    pulls: Floats
    """By how much the mean would fall without each replication; NaN for one that has no say in it."""


def _mean(values: Floats, weights: Floats | None = None) -> _Mean:
    weights = np.where(np.isnan(values), 0.0, 1.0 if weights is None else weights)
    counts = weights > 0
    if not counts.any():
        return _Mean(math.nan, np.full(len(values), np.nan))
    same = values[counts].min() == values[counts].max()
    mean = float(values[counts][0] if same else np.average(values[counts], weights=weights[counts]))
    with np.errstate(all="ignore"):
        return _Mean(mean, np.where(counts, weights * (values - mean) / (weights.sum() - weights), np.nan))


def _margin(mean: _Mean, less: _Mean | None, tail: float) -> float:
    """By the jackknife, which for a plain mean is Student's interval."""
    every = np.array([each.pulls for each in (mean, less) if each])
    known = ~np.isnan(every)
    if (fewest := int(known.sum(axis=1).min())) < 2:
        return math.nan
    pulls = (np.array([1, -1])[: len(every)] @ np.nan_to_num(every))[known.any(axis=0)]
    # Two policies that differ by the same amount every time differ by rounding alone.
    if np.ptp(pulls) <= 1e-13 * np.nanmax(np.abs(every)):
        return 0.0
    return float(stdtrit(fewest - 1, 1 - tail) * math.sqrt((len(pulls) - 1) * pulls.var()))


def estimate(values: Floats, tail: float = TAIL) -> Estimate:
    """Student's interval for the mean, with probability `tail` beyond each end."""
    mean = _mean(values)
    margin = _margin(mean, None, tail)
    return Estimate(mean.value, mean.value - margin, mean.value + margin)


class Comparison(NamedTuple):
    """A mean, or a paired difference, with what lies on each side of it."""

    mean: float
    below: Allowance
    above: Allowance


@dataclass(frozen=True)
class Sample:
    """One policy's replications."""

    values: Mapping[str, Floats]
    """Each metric in each replication; NaN where it has no value."""
    weights: Mapping[str, Floats] = field(default_factory=dict)
    """For a metric whose mean is a ratio of sums, its divisor in each replication."""
    rare: tuple[RareEvent, ...] = ()

    def __len__(self) -> int:
        return len(next(iter(self.values.values()), ()))

    def _mean(self, metric: str, first: int | None = None) -> _Mean:
        weights = self.weights.get(metric)
        return _mean(self.values[metric][:first], None if weights is None else weights[:first])

    def mean(self, metric: str, first: int | None = None) -> float:
        """Over all replications, or the `first` so many."""
        return self._mean(metric, first).value

    def compare(self, metric: str, less: "Sample | None" = None, tail: float = TAIL) -> Comparison:
        """With `less`, the difference: the two met the same luck, replication by replication."""
        own, other = self._mean(metric), None if less is None else less._mean(metric)
        if less is not None and metric not in self.weights:
            own, other = _mean(self.values[metric] - less.values[metric]), None
        margin, theirs = _margin(own, other, tail), less.rare if less else ()
        below, above = (allowance(self.rare, theirs, metric, side, margin, len(self), tail) for side in (-1, 1))
        return Comparison(own.value - (other.value if other else 0.0), below, above)

    def estimate(self, metric: str, less: "Sample | None" = None, tail: float = TAIL) -> Estimate:
        """The interval stays within what the metric can be."""
        mean, below, above = self.compare(metric, less, tail)
        most = 1.0 if is_share(metric) else math.inf
        low, high = np.clip([mean - below.margin, mean + above.margin], -most if less else 0.0, most).tolist()
        return Estimate(mean, min(low, mean), max(high, mean))


def _frame(rows: list[tuple[str | float, ...]], *figures: str) -> pl.DataFrame:
    schema = {"policy": pl.String, "metric": pl.String} | dict.fromkeys((*Estimate._fields, *figures), pl.Float64)
    return pl.DataFrame(rows, schema=pl.Schema(schema), orient="row").fill_nan(None)


def summary(samples: Mapping[str, Sample]) -> pl.DataFrame:
    rows: list[tuple[str | float, ...]] = []
    for policy, sample in samples.items():
        for metric, values in sample.values.items():
            known = values[~np.isnan(values)]
            spread = np.quantile(known, [0.1, 0.5, 0.9]).tolist() if len(known) else [math.nan] * 3
            rows.append((policy, metric, *sample.estimate(metric), *spread))
    return _frame(rows, *_SPREAD)


def differences(samples: Mapping[str, Sample]) -> pl.DataFrame:
    """Each policy less the first."""
    (_, base), *others = samples.items()
    return _frame([(policy, metric, *each.estimate(metric, base)) for policy, each in others for metric in each.values])


def nested(frame: pl.DataFrame) -> dict[str, Any]:
    """A `summary` or `differences` as JSON: by policy, then by metric."""
    tree: dict[str, Any] = {}
    for row in frame.iter_rows(named=True):
        tree.setdefault(row.pop("policy"), {})[row.pop("metric")] = row
    return tree

"""What an investment earns against the first policy."""

import numpy as np
import polars as pl

from ..jit import Floats

_FIGURES = ("investment", "payback_years", "present_value", "low", "high")


def payback(periods: pl.DataFrame, differences: pl.DataFrame, per_year: float) -> pl.DataFrame:
    """A row for each policy that invests more than the first. Its `investment` is that excess.

    It has paid back from the time at which its mean cost so far, undiscounted, stays at or below the first's. That is
    null if it is not within the horizon. `present_value` is the first's present cost less its own.
    """
    costs = periods.filter(pl.col("measure").str.starts_with("cost."))
    invested = pl.col("measure") == "cost.investment"
    sums = costs.group_by("policy", "start", "end", maintain_order=True).agg(
        once=pl.col("value").filter(invested).sum(), running=pl.col("value").filter(~invested).sum()
    )
    first, *others = sums.partition_by("policy", maintain_order=True)
    times = (np.append(first["start"][0], first["end"]) - first["start"][0]) / per_year
    rows = []
    for each in others:
        if (excess := float((each["once"] - first["once"]).sum())) > 0:
            owed = excess + np.append(0.0, (each["running"] - first["running"]).cum_sum())
            change = differences.filter(policy=each["policy"][0], metric="present_cost").select("mean", "high", "low")
            rows.append((each["policy"][0], excess, _paid_off(times, owed), *(v and -v for v in change.row(0))))
    return pl.DataFrame(rows, pl.Schema({"policy": pl.String} | dict.fromkeys(_FIGURES, pl.Float64)), orient="row")


def _paid_off(times: Floats, owed: Floats) -> float | None:
    """Within a period, costs are taken to come evenly."""
    last = np.flatnonzero(owed > 1e-9 * owed[0])[-1]
    if last == len(owed) - 1:
        return None
    return float(times[last] + (times[last + 1] - times[last]) * owed[last] / (owed[last] - owed[last + 1]))

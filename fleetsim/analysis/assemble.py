"""From the outcomes of batches to the samples and frames that a result is made of."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from ..jit import Floats
from ..ledger.accounts import accounts_of
from ..rules.layout import period_edges
from ..scenario.model import Alternative
from ..workers.batch import Outcome
from ..workers.metrics import metric_names, weighted_names
from .hazards import rare_events
from .statistics import Sample

_WHEN_NOTHING_HAPPENS = {"mean_wait": 0.0, "fill_rate": 1.0, "utilization": 0.0}
"""If no replication has a job for a crew, or a claim on a spare, then none has waited. A crew that never came
was not used."""


def sample_of(alternative: Alternative, outcomes: list[Outcome]) -> Sample:
    def joined(name: str) -> Floats:
        return np.concatenate([getattr(each, name) for each in outcomes])

    values = dict(zip(metric_names(alternative), joined("metrics").T, strict=True))
    weights = dict(zip(weighted_names(alternative), joined("weights").T, strict=True))
    count = len(values["cost_rate"])
    for metric, each in weights.items():
        if not each.any() and (value := _WHEN_NOTHING_HAPPENS.get(metric.partition(".")[0])) is not None:
            values[metric], weights[metric] = np.full(count, value), np.ones(count)
    sums = np.sum([each.sums for each in outcomes], axis=(0, 1))
    means = dict(zip(accounts_of(alternative), (sums / count).tolist(), strict=True))
    return Sample(values, weights, rare_events(alternative, joined("tallies"), means))


def replications_frame(policy: str, columns: Mapping[str, Floats]) -> pl.DataFrame:
    frame = pl.DataFrame({name: np.ascontiguousarray(each) for name, each in columns.items()}).fill_nan(None)
    number = pl.int_range(1, len(frame) + 1, dtype=pl.Int64)
    return frame.select(pl.lit(policy).alias("policy"), number.alias("replication"), pl.all())


def periods_frame(alternative: Alternative, outcomes: list[Outcome]) -> pl.DataFrame:
    """The mean over replications of every account in every period."""
    settings = alternative.settings
    means = np.sum([each.sums for each in outcomes], axis=0) / settings.replications
    edges = np.array(period_edges(settings)) / settings.ticks
    spans = pl.DataFrame({"policy": alternative.name, "start": edges[:-1], "end": edges[1:]})
    accounts = pl.DataFrame(accounts_of(alternative), schema=["group", "name", "measure"], orient="row")
    return spans.join(accounts, how="cross", maintain_order="left_right").with_columns(value=means.ravel())


def costs_frame(alternative: Alternative, outcomes: list[Outcome]) -> pl.DataFrame:
    """The cost in each replication and period of each `asset_type`, which is null for what they share."""
    costs = np.concatenate([each.costs for each in outcomes if len(each.costs)])
    replication, period, owner = np.indices(costs.shape).reshape(3, -1)
    starts = np.array(period_edges(alternative.settings)) / alternative.settings.ticks
    return pl.DataFrame(
        {
            "policy": alternative.name,
            "replication": replication + 1,
            "start": starts[period],
            "asset_type": pl.Series([*alternative.assets, None], dtype=pl.String).gather(owner),
            "cost": costs.ravel(),
        }
    )

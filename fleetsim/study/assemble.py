"""From the outcomes of batches to the frames that a result is made of."""

import numpy as np
import polars as pl

from ..engine.layout import period_edges
from ..engine.ledger import accounts_of
from ..scenario.model import Alternative
from .batch import Outcome
from .metrics import metric_names


def totals_frame(alternative: Alternative, outcomes: list[Outcome]) -> pl.DataFrame:
    metrics = np.concatenate([each.metrics for each in outcomes])
    frame = pl.DataFrame(metrics, schema=metric_names(alternative), orient="row").fill_nan(None)
    number = pl.int_range(1, len(metrics) + 1, dtype=pl.Int64)
    return frame.select(pl.lit(alternative.name).alias("policy"), number.alias("replication"), pl.all())


def periods_frame(alternative: Alternative, outcomes: list[Outcome]) -> pl.DataFrame:
    """The mean over replications of every account in every period."""
    settings = alternative.settings
    means = np.sum([each.sums for each in outcomes], axis=0) / settings.replications
    edges = np.array(period_edges(settings)) / settings.ticks
    spans = pl.DataFrame({"policy": alternative.name, "start": edges[:-1], "end": edges[1:]})
    accounts = pl.DataFrame(accounts_of(alternative), schema=["group", "name", "measure"], orient="row")
    return spans.join(accounts, how="cross", maintain_order="left_right").with_columns(value=means.ravel())

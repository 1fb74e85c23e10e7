"""What each formula promised, beside what the fleet delivered."""

from typing import Any

import polars as pl

from ..analysis.exact import promise
from ..formula import NotExact
from ..scenario.model import Alternative
from .result import Result


def promise_or_none(alternative: Alternative) -> dict[str, Any] | None:
    try:
        return promise(alternative)
    except NotExact:
        return None


def promises(result: Result) -> pl.DataFrame:
    """Costs a year, for the policies that have a formula. The formula's is the long run's, or that of one life."""
    rows, horizon = [], result._facts["settings"]["horizon"]
    for policy, _, mean, low, high, *_ in result.summary.filter(metric="cost_rate").iter_rows():
        if said := result._facts["policies"][policy].get("promise"):
            rate = said["cost_rate"] if "cost_rate" in said else said["total_cost"] / horizon
            yearly = [each and each * result._per_year for each in (rate, mean, low, high)]
            rows.append((policy, *yearly, mean / rate if rate else None, said["assumes"]))
    figures = dict.fromkeys(("promised", "delivered", "low", "high", "ratio"), pl.Float64)
    return pl.DataFrame(rows, pl.Schema({"policy": pl.String, **figures, "assumes": pl.String}), orient="row")

"""Where the money goes."""

import altair as alt
import polars as pl

from .context import COST_KINDS, Run
from .style import Chart, amount, lines, stacked

_SHARED = "crews and spares"


def _summed(run: Run, costs: pl.DataFrame, by: str) -> pl.DataFrame:
    sums = costs.group_by("policy", by, maintain_order=True).agg(total_cost=pl.col("value").sum())
    return sums.with_columns(cost_a_year=pl.col("total_cost") / run.years)


def cost_by_kind(run: Run) -> pl.DataFrame:
    return _summed(run, run.costs, "kind")


def draw_cost_by_kind(run: Run, table: pl.DataFrame) -> Chart:
    return stacked(
        table, run.policies, "kind", list(COST_KINDS.values()), "cost_a_year", f"Cost a year ({run.currency})"
    )


def cost_by_asset_type(run: Run) -> pl.DataFrame:
    shared = pl.when(pl.col("group") == "fleet").then(pl.lit("investment")).otherwise(pl.lit(_SHARED))
    owner = pl.when(pl.col("group") == "asset_type").then("name").otherwise(shared)
    return _summed(run, run.costs.with_columns(asset_type=owner), "asset_type")


def draw_cost_by_asset_type(run: Run, table: pl.DataFrame) -> Chart:
    names = table["asset_type"].unique(maintain_order=True).to_list()
    return stacked(table, run.policies, "asset_type", names, "cost_a_year", f"Cost a year ({run.currency})")


def cost_by_year(run: Run) -> pl.DataFrame:
    """By year where the horizon holds a few, and otherwise by the ledger's own periods."""
    year = (pl.col("start") / run.per_year + 1e-9).floor() if run.years >= 3 else pl.col("start")
    sums = run.costs.group_by("policy", year.alias("group_of_time"), maintain_order=True).agg(
        pl.col("start").min(), pl.col("end").max(), total_cost=pl.col("value").sum()
    )
    yearly = pl.col("total_cost") * run.per_year / (pl.col("end") - pl.col("start"))
    return run.dated(sums.drop("group_of_time").with_columns(cost_a_year=yearly))


def draw_cost_by_year(run: Run, table: pl.DataFrame) -> Chart:
    return lines(run, table, amount(alt.Y, "cost_a_year", f"Cost a year ({run.currency})", table))


def present_cost(run: Run) -> pl.DataFrame:
    plain = run.metric("total_cost").select("policy", total_cost="mean")
    present = run.metric("present_cost").select("policy", present_cost="mean", low="low", high="high")
    both = plain.join(present, on="policy", maintain_order="left")
    return both if run.settings["discount_rate"] else both.clear()


def payback(run: Run) -> pl.DataFrame:
    return run.result._payback

"""Where the money goes."""

import altair as alt
import polars as pl

from fleetsim.analysis.budget import budget as budget_of
from fleetsim.wording import listed

from .context import Run
from .style import INK, Chart, amount, bars, by_policy, domain, lines, rows, source, tips

_SHARED = "crews and spares"
_CHEAP = 0.85


def _summed(run: Run, costs: pl.DataFrame, by: str) -> pl.DataFrame:
    sums = costs.group_by("policy", by, maintain_order=True).agg(total_cost=pl.col("value").sum())
    return sums.with_columns(cost_a_year=pl.col("total_cost") / run.years)


def cost_by_kind(run: Run) -> pl.DataFrame:
    return _summed(run, run.costs, "kind")


def draw_cost_by_kind(run: Run, table: pl.DataFrame) -> Chart:
    return bars(run, table, "kind", "cost_a_year", f"Cost a year ({run.currency})")


def saving_by_kind(run: Run) -> pl.DataFrame:
    """Of the cheapest policy, against the one that the verdict compares it with. The largest comes first."""
    best, against = run.result.best, run.result._verdict.against
    sign = pl.col("policy").replace_strict({best: -1, against or best: int(bool(against))}, default=0)
    sums = (
        cost_by_kind(run)
        .group_by("kind", maintain_order=True)
        .agg(saving_a_year=(sign * pl.col("cost_a_year")).sum(), size=pl.col("cost_a_year").max())
    )
    moved = sums.filter(pl.col("saving_a_year").abs() > 1e-9 * pl.col("size"))
    return moved.drop("size").sort("saving_a_year", descending=True, maintain_order=True)


def draw_saving_by_kind(run: Run, table: pl.DataFrame) -> Chart:
    x = amount(alt.X, "saving_a_year", f"← spends more · {run.currency} a year · saves →", table)
    chart = source(table.with_columns(policy=pl.lit(run.result.best))).mark_bar()
    return chart.encode(x, rows("kind", table["kind"].to_list()), by_policy(run.policies, False), tooltip=tips(table))


def cost_by_asset_type(run: Run) -> pl.DataFrame:
    shared = pl.when(pl.col("group") == "fleet").then(pl.lit("investment")).otherwise(pl.lit(_SHARED))
    owner = pl.when(pl.col("group") == "asset_type").then("name").otherwise(shared)
    return _summed(run, run.costs.with_columns(asset_type=owner), "asset_type")


def draw_cost_by_asset_type(run: Run, table: pl.DataFrame) -> Chart:
    return bars(run, table, "asset_type", "cost_a_year", f"Cost a year ({run.currency})")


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


def first_year(run: Run) -> str:
    """Why the beginning is cheaper than the rest, where it is."""
    table = cost_by_year(run).filter(pl.col("policy").is_in(run.pair))
    cheap = table.group_by("policy").agg(
        pl.col("cost_a_year").first() < _CHEAP * pl.col("cost_a_year").slice(1).median()
    )
    if not cheap["cost_a_year"].any() or run.part.start > run.settings["warmup"] + run.window / 1e6:
        return ""
    cause = (
        "every asset starts new"
        if run.facts.get("assumed", {}).get("starts_new")
        else "the fleet starts with little work due"
    )
    cure = "a longer warmup" if run.settings["warmup"] else "a warmup"
    when = "The first year is" if run.years >= 3 else "The beginning is"
    return f"{when} cheap because {cause}. For the long run, give the assets their ages, or give {cure}."


def budget(run: Run) -> pl.DataFrame:
    table = run.dated(budget_of(run.result._periods, run.result._costs, run.part, run.per_year))
    return table if table["mean"].sum() else table.clear()


def budget_remark(run: Run, table: pl.DataFrame) -> str:
    parts = table.filter(pl.col("end") - pl.col("start") < 0.99 * run.per_year)["year"].unique().sort()
    partial = f"Only a part of year {listed(list(map(str, parts)))} is counted. " if len(parts) else ""
    return f"Each line holds eight futures in ten. {partial}{first_year(run)}"


def draw_budget(run: Run, table: pl.DataFrame) -> Chart:
    shown = [each for each in run.policies if each in table["policy"]]
    base = source(table).encode(
        alt.X("year:O", title="Year", axis=alt.Axis(labelAngle=0, labelOverlap=True)),
        alt.XOffset("policy:N", scale=alt.Scale(domain=domain(shown))),
        tooltip=tips(table),
    )
    y = amount(alt.Y, "mean", f"Cost in the year ({run.currency})", table)
    ranges = base.mark_rule(color=INK).encode(y="p10:Q", y2="p90:Q")
    chart = base.mark_bar().encode(y, by_policy(run.policies, shown=shown))
    return (chart if table["p10"].has_nulls() else chart + ranges).properties(width=560, height=200)


def present_cost(run: Run) -> pl.DataFrame:
    plain = run.metric("total_cost").select("policy", total_cost="mean")
    present = run.metric("present_cost").select("policy", present_cost="mean", low="low", high="high")
    both = plain.join(present, on="policy", maintain_order="left")
    return both if run.settings["discount_rate"] else both.clear()


def payback(run: Run) -> pl.DataFrame:
    return run.result._payback

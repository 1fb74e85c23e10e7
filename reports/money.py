"""Where the money goes."""

import altair as alt
import polars as pl

from .context import COST_KINDS, Run
from .style import Chart, amount, parts, rows, source, tips

_KINDS = list(COST_KINDS.values())


def cost_by_kind(run: Run) -> pl.DataFrame:
    sums = run.costs.group_by("policy", "kind", maintain_order=True).agg(total_cost=pl.col("value").sum())
    return sums.with_columns(cost_a_year=pl.col("total_cost") / run.years)


def stacked_costs(run: Run, table: pl.DataFrame, field: str, every: list[str]) -> Chart:
    frame = table.with_columns(order=pl.col(field).replace_strict(every, range(len(every))))
    x = amount(alt.X, "cost_a_year", f"Cost a year ({run.currency})", frame)
    bars = source(frame).mark_bar(stroke="white", strokeWidth=0.5)
    return bars.encode(
        x, rows("policy", run.policies), parts(field, every, frame), order="order:Q", tooltip=tips(frame)
    )


def draw_cost_by_kind(run: Run, table: pl.DataFrame) -> Chart:
    return stacked_costs(run, table, "kind", _KINDS)

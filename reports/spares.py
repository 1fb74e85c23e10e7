"""Stock, and the wait for parts."""

import altair as alt
import polars as pl

from .context import Run
from .style import Chart, amount, each_of, lines


def spares(run: Run) -> pl.DataFrame:
    if not run.has("spare"):
        return pl.DataFrame()
    return (
        run.described("spares", "spare", "stock", "reorder_at")
        .join(run.measures("spare"), on=["policy", "spare"], maintain_order="left")
        .select(
            "policy",
            "spare",
            "stock",
            "reorder_at",
            fill_rate=(pl.col("filled") / pl.col("claims")).fill_nan(1),
            mean_on_shelf=pl.col("shelf_time") / run.window,
            used_a_year=pl.col("used") / run.years,
            downtime_a_year=pl.col("down_time") / run.years,
        )
    )


def stock(run: Run) -> pl.DataFrame:
    if not run.has("spare"):
        return pl.DataFrame()
    level = pl.col("shelf_time") / (pl.col("end") - pl.col("start"))
    return run.dated(
        run.measures("spare", "start", "end").select("policy", "spare", "start", "end", mean_on_shelf=level)
    )


def draw_stock(run: Run, table: pl.DataFrame) -> Chart:
    return each_of(lines(run, table, amount(alt.Y, "mean_on_shelf", "Units on the shelf", table), height=120), "spare")

"""How busy the crews are, and how long work waits for them."""

import altair as alt
import polars as pl

from .context import Run
from .style import PALETTE, Chart, colour, rows, share, source, tips


def crews(run: Run) -> pl.DataFrame:
    if not run.has("crew"):
        return pl.DataFrame()
    sizes = [
        (policy, name, crew["size"])
        for policy, each in run.facts["policies"].items()
        for name, crew in each["crews"].items()
    ]
    return (
        pl.DataFrame(sizes, schema=["policy", "crew", "size"], orient="row")
        .join(run.measures("crew"), on=["policy", "crew"], maintain_order="left")
        .select(
            "policy",
            "crew",
            "size",
            load=(pl.col("busy_time") / pl.col("shift_time")).fill_nan(0),
            jobs_a_year=pl.col("jobs") / run.years,
            mean_wait=(pl.col("wait_time") / pl.col("jobs")).fill_nan(0),
            mean_queue=pl.col("queue_time") / run.window,
            backlog=pl.col("backlog"),
        )
    )


def draw_crews(run: Run, table: pl.DataFrame) -> Chart:
    x = share(alt.X, "load", "Share of shift time busy", scale=alt.Scale(domain=[0, 1]))
    bars = (
        source(table)
        .mark_bar()
        .encode(
            x, rows("policy", run.policies), colour("policy", run.policies, PALETTE, legend=False), tooltip=tips(table)
        )
    )
    return bars.facet(row=alt.Row("crew:N", header=alt.Header(labelAngle=0)))

"""The policies side by side."""

from typing import Any

import altair as alt
import polars as pl

from .context import Run
from .style import PALETTE, Chart, colour, rows, share, source, tips


def dots(run: Run, table: pl.DataFrame, x: Any, names: list[str] | None = None) -> Chart:
    """A dot for each policy's `mean`, on a line from `low` to `high`."""
    base = source(table).encode(
        rows("policy", names or run.policies),
        colour("policy", run.policies, PALETTE, legend=False),
        tooltip=tips(table),
    )
    return base.mark_point(filled=True, size=90, opacity=1).encode(x) + base.mark_rule(size=3).encode(
        x="low:Q", x2="high:Q"
    )


def availability(run: Run) -> pl.DataFrame:
    return run.metric("availability").drop_nulls("mean")


def draw_availability(run: Run, table: pl.DataFrame) -> Chart:
    return dots(run, table, share(alt.X, "mean", "Share of asset time up", scale=alt.Scale(zero=False, padding=12)))

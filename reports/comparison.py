"""The policies side by side."""

from typing import Any

import altair as alt
import polars as pl

from fleetsim.study.promises import promises as promised

from .context import Run
from .style import INK, Chart, amount, by_policy, domain, rows, share, source, tips


def dots(run: Run, table: pl.DataFrame, x: Any, ends: tuple[str, str] = ("low", "high")) -> Chart:
    """A dot for each policy, on a line between two of its figures."""
    names = [name for name in run.policies if name in table["policy"]]
    base = source(table).encode(rows("policy", names), by_policy(run.policies, legend=False), tooltip=tips(table))
    line = base.mark_rule(size=3).encode(x=f"{ends[0]}:Q", x2=f"{ends[1]}:Q")
    return base.mark_point(filled=True, size=70, opacity=1).encode(x) + line


def summary(run: Run) -> pl.DataFrame:
    return run.result.summary


def differences(run: Run) -> pl.DataFrame:
    chosen = run.result.differences.filter(metric="cost_rate")
    return chosen.select("policy", pl.col("mean", "low", "high") * run.per_year)


def draw_differences(run: Run, table: pl.DataFrame) -> Chart:
    base = pl.DataFrame({"policy": run.policies[0], "mean": 0.0, "low": 0.0, "high": 0.0})
    frame = pl.concat([base, table])
    x = amount(alt.X, "mean", f"← cheaper · {run.currency} a year · dearer →", frame, scale=alt.Scale(padding=12))
    zero = source(base).mark_rule(color=INK, strokeDash=[3, 3]).encode(x="mean:Q")
    return dots(run, frame, x) + zero


def spread(run: Run) -> pl.DataFrame:
    figures = run.metric("cost_rate", run.per_year).select("policy", "p10", "p50", "p90")
    return figures if run.settings["replications"] > 1 and figures["p90"].sum() else figures.clear()


def draw_spread(run: Run, table: pl.DataFrame) -> Chart:
    x = amount(alt.X, "p50", f"Cost a year ({run.currency})", table, scale=alt.Scale(zero=False, padding=12))
    return dots(run, table, x, ends=("p10", "p90"))


def availability(run: Run) -> pl.DataFrame:
    return run.metric("availability").drop_nulls("mean").select("policy", "mean", "low", "high")


def draw_availability(run: Run, table: pl.DataFrame) -> Chart:
    return dots(run, table, share(alt.X, "mean", "Share of asset time up", scale=alt.Scale(zero=False, padding=12)))


def cost_against_availability(run: Run) -> pl.DataFrame:
    costs = run.metric("cost_rate", run.per_year).select("policy", cost_a_year="mean")
    both = costs.join(availability(run).select("policy", availability="mean"), on="policy", maintain_order="left")
    return both if len(both) > 1 and both["cost_a_year"].sum() else both.clear()


def draw_cost_against_availability(run: Run, table: pl.DataFrame) -> Chart:
    scale = alt.Scale(zero=False, padding=16)
    shape = alt.Shape("policy:N", scale=alt.Scale(domain=domain(run.policies)), title=None)
    return (
        source(table)
        .mark_point(filled=True, size=130, opacity=0.85)
        .encode(
            share(alt.X, "availability", "Availability", scale=scale),
            amount(alt.Y, "cost_a_year", f"Cost a year ({run.currency})", table, scale=scale),
            by_policy(run.policies),
            shape,
            tooltip=tips(table),
        )
    )


def promises(run: Run) -> pl.DataFrame:
    return promised(run.result).drop_nulls("ratio")


def draw_promises(run: Run, table: pl.DataFrame) -> Chart:
    x = amount(alt.X, "delivered", f"Cost a year ({run.currency})", table)
    ticks = source(table).mark_tick(color=INK, thickness=2, size=18).encode(x="promised:Q", y="policy:N")
    return dots(run, table, x) + ticks

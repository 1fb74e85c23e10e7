"""Demand against the assets that are up, over a typical week."""

from typing import Any

import altair as alt
import numpy as np
import polars as pl

from fleetsim.scenario.model import DEFAULT_START
from fleetsim.units import TICKS

from .context import Run
from .states import change_in_up, summed
from .style import INK, Chart, by_policy, each_of, source, tips

_HOURS, _MOST_WEEKS = 168, 1000
_DAY_NAMES = "['Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun', ''][datum.value / 24]"


def typical_week(run: Run) -> pl.DataFrame:
    """From the first replication's log: the means in each hour, or part of one, over its first thousand weeks."""
    tables = [
        _week(run, policy, name, kind["count"], kind["required"])
        for policy, facts in run.facts["policies"].items()
        for name, kind in facts["assets"].items()
        if kind["required"] and run.logged
    ]
    return pl.concat(tables) if tables else pl.DataFrame()


def _week(run: Run, policy: str, name: str, count: int, required: int) -> pl.DataFrame:
    log = run.log(policy, (pl.col("asset_type") == name) & pl.col("event").is_in(["required", "down", "up", "left"]))
    states = log.select(
        up=count + change_in_up().cum_sum(),
        required=pl.when(pl.col("event") == "required").then("value").forward_fill().fill_null(required),
    )
    up, wanted = np.append(count, states["up"]), np.append(required, states["required"])

    def in_hours(time: Any) -> Any:
        """From the Monday on or before time 0."""
        monday = 24 * (run.start or DEFAULT_START).weekday()
        return np.round(time * TICKS[run.settings["time_unit"]] / TICKS["hour"] + monday, 6)

    first = in_hours(run.settings["warmup"])
    last = min(in_hours(run.log_end(policy)), first + _MOST_WEEKS * _HOURS)
    changes = np.unique(np.round(in_hours(log.filter(event="required")["time"].to_numpy()[1:]) % _HOURS, 4))
    marks = np.union1d(np.arange(_HOURS), changes if len(changes) <= _HOURS else [])
    weeks = np.arange(first // _HOURS, last // _HOURS + 1)
    edges = np.append((_HOURS * weeks[:, None] + marks).ravel(), last).clip(first, last)
    times = in_hours(np.append(0, log["time"]))
    spans = pl.DataFrame(
        {
            "hour_of_week": np.tile(marks, len(weeks)),
            "length": np.diff(edges),
            **{
                key: summed(times, each, edges)
                for key, each in {"required": wanted, "up": up, "met": up >= wanted}.items()
            },
        }
    ).filter(pl.col("length") > 0)
    length = pl.col("length").sum()
    week = spans.group_by("hour_of_week").agg(
        required=pl.col("required").sum() / length,
        mean_up=pl.col("up").sum() / length,
        up_in_a_bad_week=(pl.col("up") / pl.col("length")).quantile(0.1, "lower"),
        time_met=pl.col("met").sum() / length,
    )
    return week.sort("hour_of_week").select(
        pl.lit(policy).alias("policy"), pl.lit(name).alias("asset_type"), pl.all().round(4)
    )


def draw_typical_week(run: Run, table: pl.DataFrame) -> Chart:
    ticks = alt.Axis(values=list(range(0, _HOURS + 1, 24)), labelExpr=_DAY_NAMES, labelAlign="left", labelFlush=False)
    x = alt.X("hour_of_week:Q", title=None, axis=ticks, scale=alt.Scale(domain=[0, _HOURS], nice=False))
    y = alt.Y("mean_up:Q", title="Assets", scale=alt.Scale(zero=False, padding=8), axis=alt.Axis(tickMinStep=1))
    base, colours = alt.Chart(), by_policy(run.policies)
    layers = [
        base.mark_line(interpolate="step-after", color=INK, size=2).encode(x, y="required:Q", detail="policy:N"),
        base.mark_line(size=1, strokeDash=[2, 2]).encode(x, colours, y="up_in_a_bad_week:Q"),
        base.mark_line(size=1.6).encode(x, y, colours, tooltip=tips(table)),
    ]
    return each_of(alt.layer(*layers, data=source(table).data, height=200), "asset_type").resolve_scale(y="independent")

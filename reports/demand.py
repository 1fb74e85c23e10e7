"""Demand against the assets that are up, over a typical week."""

import altair as alt
import numpy as np
import polars as pl

from fleetsim.scenario.model import DEFAULT_START
from fleetsim.units import TICKS

from .context import Run
from .style import INK, Chart, by_policy, each_of, source, tips

_HOURS, _MOST_WEEKS = 168, 1000
_DAY_NAMES = "['Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun', ''][datum.value / 24]"


def typical_week(run: Run) -> pl.DataFrame:
    """From the first replication's log: the fleet at half past each hour, over all its weeks."""
    tables = [
        _week(run, policy, name, kind["count"], kind["required"])
        for policy, facts in run.facts["policies"].items()
        for name, kind in facts["assets"].items()
        if kind["required"] and run.logged
    ]
    return pl.concat(tables) if tables else pl.DataFrame()


def _week(run: Run, policy: str, name: str, count: int, required: int) -> pl.DataFrame:
    log = run.log(policy, (pl.col("asset_type") == name) & pl.col("event").is_in(["required", "down", "up", "left"]))
    demand, states = log.filter(event="required"), log.filter(pl.col("event") != "required")
    is_up = (pl.col("event") == "up").cast(pl.Int64)
    up = count + states.select((is_up - is_up.shift(fill_value=1).over("asset")).cum_sum()).to_series()
    hour = TICKS["hour"] / TICKS[run.settings["time_unit"]]
    hours = np.arange(round(run.settings["warmup"] / hour), round(run.log_end(policy) / hour))
    weeks = hours // _HOURS
    hours = hours[weeks % max(len(hours) // (_HOURS * _MOST_WEEKS), 1) == 0]

    def sampled(rows: pl.DataFrame, values: pl.Series, at_first: int) -> pl.Series:
        places = np.searchsorted(rows["time"], (hours + 0.5) * hour)
        return pl.Series(np.append(at_first, values)[places], dtype=pl.Float64)

    samples = pl.DataFrame(
        {
            "hour_of_week": (hours + 24 * (run.start or DEFAULT_START).weekday()) % _HOURS,
            "required": sampled(demand, demand["value"], required),
            "up": sampled(states, up, count),
        }
    )
    week = samples.group_by("hour_of_week").agg(
        pl.col("required").mean(),
        mean_up=pl.col("up").mean(),
        up_in_a_bad_week=pl.col("up").quantile(0.1, "lower"),
        time_met=(pl.col("up") >= pl.col("required")).mean(),
    )
    return week.sort("hour_of_week").select(pl.lit(policy).alias("policy"), pl.lit(name).alias("asset_type"), pl.all())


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

"""The seasons, and hired crews."""

from calendar import month_abbr

import altair as alt
import numpy as np
import polars as pl

from fleetsim.scenario.calendar import month_edges
from fleetsim.scenario.document import parse_toml
from fleetsim.scenario.model import DEFAULT_START
from fleetsim.units import TICKS

from .context import Run
from .states import change_in_up, summed
from .style import INK, Chart, by_policy, domain, each_of, share, source, time_axis, tips

_MONTHS = list(month_abbr)[1:]
_X = alt.X("month:O", sort=_MONTHS, title=None, axis=alt.Axis(labelAngle=0, labelOverlap=True))


def seasons(run: Run) -> pl.DataFrame:
    """Availability by calendar month, from the first replication's log, where a series comes from a file."""
    uses = [each.get("use") for facts in run.facts["policies"].values() for each in facts.get("series", {}).values()]
    if not run.logged or set(uses) <= {"a timetable"}:
        return pl.DataFrame()
    return pl.concat(_by_month(run, policy) for policy in run.policies)


def _by_month(run: Run, policy: str) -> pl.DataFrame:
    ticks, count = (
        TICKS[run.settings["time_unit"]],
        sum(each["count"] for each in run.facts["policies"][policy]["assets"].values()),
    )
    span = (round(each * ticks) for each in (run.settings["warmup"], run.log_end(policy)))
    edges, months = month_edges(run.start or DEFAULT_START, *span)
    log = run.log(policy, pl.col("event").is_in(["down", "up", "left"]))
    changes = log.select(up=change_in_up(), all=-(pl.col("event") == "left").cast(pl.Int64))
    times = np.append(0, log["time"] * ticks)
    sums = {each.name: summed(times, count + np.append(0, each.cum_sum()), edges) for each in changes}
    table = pl.DataFrame({"month": _MONTHS} | {key: np.bincount(months, each, 12) for key, each in sums.items()})
    return table.filter(pl.col("all") > 0).select(
        pl.lit(policy).alias("policy"), "month", availability=pl.col("up") / pl.col("all")
    )


def draw_seasons(run: Run, table: pl.DataFrame) -> Chart:
    y = share(alt.Y, "availability", "Availability", scale=alt.Scale(zero=False, padding=8))
    line = source(table).mark_line(point=True).encode(_X, y, by_policy(run.policies), tooltip=tips(table))
    return line.properties(width=560, height=180)


def weather(run: Run) -> pl.DataFrame:
    rows = [
        (policy, name, month, part)
        for policy, facts in run.facts["policies"].items()
        for name, crew in facts["crews"].items()
        for month, part in zip(_MONTHS, crew.get("open_by_month", ()), strict=False)
        if part is not None
    ]
    return pl.DataFrame(rows, ["policy", "crew", "month", "share"], orient="row")


def draw_weather(run: Run, table: pl.DataFrame) -> Chart:
    """Policies that leave a crew's limits alone share its line."""
    lines = (
        table.group_by("policy", "crew", maintain_order=True)
        .agg("month", "share")
        .unique(["crew", "share"], keep="first", maintain_order=True)
    )
    label = (
        pl.when(pl.col("crew").is_first_distinct()).then("crew").otherwise(pl.format("{} under {}", "crew", "policy"))
    )
    frame = lines.select("month", "share", crew=label).explode("month", "share")
    y = share(alt.Y, "share", "Share of shift time open", scale=alt.Scale(domain=[0, 1]))
    scale = alt.Scale(domain=domain(frame["crew"].unique(maintain_order=True).to_list()))
    dashes = alt.StrokeDash("crew:N", scale=scale, legend=alt.Legend(title=None, symbolSize=500, symbolStrokeColor=INK))
    return (
        source(frame).mark_line(color=INK).encode(_X, y, dashes, tooltip=tips(frame)).properties(width=560, height=180)
    )


def hiring(run: Run) -> pl.DataFrame:
    if not run.has("crew"):
        return pl.DataFrame()
    hired = run.described("crews", "crew", "hired").filter(hired=1)
    return hired.join(run.measures("crew"), on=["policy", "crew"], maintain_order="left").select(
        "policy",
        "crew",
        hires_a_year=pl.col("hires") / run.years,
        days_there_a_year=365 * pl.col("hired_time") / run.window,
        jobs_a_hire=pl.when(pl.col("hires") > 0).then(pl.col("jobs") / pl.col("hires")),
        used=(pl.col("busy_time") / pl.col("shift_time")).fill_nan(None),
        cost_a_year=pl.sum_horizontal("cost.hire", "cost.salary", "cost.wages", "cost.rate") / run.years,
    )


def hires(run: Run) -> pl.DataFrame:
    """Each hire of the first replication whose crew came. One that is still there at the end has no `end`."""
    tables = [
        _hires_of(run, policy, name)
        for policy, facts in run.facts["policies"].items()
        for name, crew in facts["crews"].items()
        if crew.get("hired") and run.logged
    ]
    return run.dated(pl.concat(tables)) if tables else pl.DataFrame()


def _hires_of(run: Run, policy: str, crew: str) -> pl.DataFrame:
    log = run.log(policy, pl.col("event").is_in(["arrived", "departed", "taken"]))
    ways = [each for each in log["way"].drop_nulls().unique() if crew in parse_toml(f"way = {each}")["way"]]
    own = log.filter(
        pl.when(pl.col("event") == "taken").then(pl.col("way").is_in(ways)).otherwise(pl.col("crew") == crew)
    )
    departed = pl.col("event") == "departed"
    each = own.group_by(hire=(pl.col("event") == "arrived").cum_sum(), maintain_order=True).agg(
        start=pl.col("time").first(),
        end=pl.col("time").filter(departed).first(),
        jobs=(pl.col("event") == "taken").sum(),
        used=pl.col("value").filter(departed).first(),
    )
    counted = each.filter(pl.col("end").fill_null(np.inf) > run.settings["warmup"]).drop("hire")
    return counted.select(pl.lit(policy).alias("policy"), pl.lit(crew).alias("crew"), pl.all())


def draw_hires(run: Run, table: pl.DataFrame) -> Chart:
    frame, x = time_axis(run, table)
    y = share(alt.Y, "used", "Used", scale=alt.Scale(domain=[0, 1]))
    points = source(frame).mark_point(filled=True, size=45)
    return each_of(points.encode(x, y, by_policy(run.policies), tooltip=tips(table)).properties(height=120), "crew")

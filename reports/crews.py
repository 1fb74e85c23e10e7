"""How busy the crews are, and how long work waits for them."""

import altair as alt
import polars as pl

from .context import Run
from .style import Chart, amount, bars, by_policy, each_of, lines, rows, share, source, tips

_LOAD = (pl.col("busy_time") / pl.col("shift_time")).fill_nan(None)
_LENGTH = pl.col("end") - pl.col("start")


def crews(run: Run) -> pl.DataFrame:
    if not run.has("crew"):
        return pl.DataFrame()
    return (
        run.described("crews", "crew", "size")
        .join(run.measures("crew"), on=["policy", "crew"], maintain_order="left")
        .select(
            "policy",
            "crew",
            "size",
            load=_LOAD,
            jobs_a_year=pl.col("jobs") / run.years,
            mean_wait=(pl.col("wait_time") / pl.col("jobs")).fill_nan(0),
            mean_queue=pl.col("queue_time") / run.window,
            backlog=pl.col("backlog"),
        )
    )


def waiting(run: Run) -> pl.DataFrame:
    """The dearest first."""
    costs = run.result._waiting
    return costs.filter(pl.col("cost").sum().over("kind", "name") > 0).select(
        "policy",
        "kind",
        waiting_for="name",
        downtime_cost_a_year=pl.col("downtime") / run.years,
        failure_cost_a_year=pl.col("failures") / run.years,
        cost_a_year=pl.col("cost") / run.years,
    )


def draw_waiting(run: Run, table: pl.DataFrame) -> Chart:
    name = pl.when(pl.col("kind") == "spare").then(pl.format("spare {}", "waiting_for")).otherwise("waiting_for")
    return bars(
        run,
        table.with_columns(waiting_for=name),
        "waiting_for",
        "cost_a_year",
        f"Cost of waiting a year ({run.currency})",
    )


def draw_crews(run: Run, table: pl.DataFrame) -> Chart:
    x = share(alt.X, "load", "Share of open time busy", scale=alt.Scale(domain=[0, 1]))
    loads = (
        source(table)
        .mark_bar()
        .encode(x, rows("policy", run.policies), by_policy(run.policies, legend=False), tooltip=tips(table))
    )
    return each_of(loads.properties(height=alt.Step(20)), "crew")


def crew_load(run: Run) -> pl.DataFrame:
    if not run.has("crew"):
        return pl.DataFrame()
    return run.dated(run.measures("crew", "start", "end").select("policy", "crew", "start", "end", load=_LOAD))


def draw_crew_load(run: Run, table: pl.DataFrame) -> Chart:
    return each_of(lines(run, table, share(alt.Y, "load", "Open time busy"), height=120), "crew")


def crew_queue(run: Run) -> pl.DataFrame:
    if not run.has("crew"):
        return pl.DataFrame()
    measures = run.measures("crew", "start", "end")
    table = measures.select("policy", "crew", "start", "end", mean_queue=pl.col("queue_time") / _LENGTH)
    return run.dated(table if table["mean_queue"].sum() else table.clear())


def draw_crew_queue(run: Run, table: pl.DataFrame) -> Chart:
    return each_of(lines(run, table, amount(alt.Y, "mean_queue", "Jobs waiting", table), height=120), "crew")


def overdue(run: Run) -> pl.DataFrame:
    sums = run.measures("asset_type", "start", "end").group_by("policy", "start", "end", maintain_order=True)
    table = sums.agg(pl.col("overdue_time", "dropped").sum())
    table = table.select(
        "policy", "start", "end", jobs_overdue=pl.col("overdue_time") / _LENGTH, jobs_dropped="dropped"
    )
    return run.dated(table if table["jobs_overdue"].sum() else table.clear())


def draw_overdue(run: Run, table: pl.DataFrame) -> Chart:
    return lines(run, table, amount(alt.Y, "jobs_overdue", "Planned jobs overdue", table), height=140)


def waits(run: Run) -> pl.DataFrame:
    """From the first replication's log."""
    if not (run.has("crew") and run.logged):
        return pl.DataFrame()
    tables = []
    for policy in run.policies:
        jobs = run.log(policy, pl.col("event").is_in(["taken", "still_waiting"]) & pl.col("counted"))
        jobs = jobs.drop_nulls("way").with_columns(crew=pl.coalesce("crew", "way"))
        wait = pl.col("value")
        figures = {
            "jobs": pl.len(),
            "median_wait": wait.median(),
            "p90_wait": wait.quantile(0.9),
            "longest_wait": wait.max(),
        }
        tables.append(jobs.group_by("policy", "crew", "task").agg(**figures).sort("crew", "task"))
    return pl.concat(tables)

"""Why assets are down, and whether enough of them are up."""

import polars as pl

from .context import Run
from .style import Chart, bars

CAUSES = {
    "down.unnoticed": "failed unnoticed",
    "down.spare": "waiting for a spare",
    "down.crew": "waiting for a crew",
    "down.travel": "travel",
    "down.off_shift": "off shift",
    "down.work": "being worked on",
    "down.weather": "weather",
    "down.hire": "waiting for a hired crew",
}


def downtime(run: Run) -> pl.DataFrame:
    sums = (
        run.periods.filter(group="asset_type")
        .group_by("policy", "measure", maintain_order=True)
        .agg(time=pl.col("value").sum())
    )
    whole = pl.col("time").filter(pl.col("measure") == "asset_time").first().over("policy")
    return (
        sums.with_columns(share=pl.col("time") / whole)
        .filter(pl.col("measure").is_in(list(CAUSES)), pl.col("time").sum().over("measure") > 1e-9 * whole)
        .select("policy", pl.col("measure").replace(CAUSES).alias("cause"), "time", "share")
    )


def draw_downtime(run: Run, table: pl.DataFrame) -> Chart:
    return bars(run, table, "cause", "share", "Share of asset time down")


def asset_types(run: Run) -> pl.DataFrame:
    measures = run.measures("asset_type")
    serviced = measures["jobs.service"].sum()
    return measures.select(
        "policy",
        "asset_type",
        availability=(1 - pl.sum_horizontal(*CAUSES) / pl.col("asset_time")).fill_nan(None),
        failures_a_year=pl.col("failures") / run.years,
        planned_jobs_a_year=(pl.col("jobs.repair") + pl.col("jobs.replace")) / run.years,
        inspections_a_year=pl.col("jobs.inspect") / run.years,
        **({"services_a_year": pl.col("jobs.service") / run.years} if serviced else {}),
    )


def service(run: Run) -> pl.DataFrame:
    rows = run.result.summary.filter(pl.col("metric").str.starts_with("service.")).drop_nulls("mean")
    names = rows.select(
        "policy", asset_type=pl.col("metric").str.strip_prefix("service."), time_met="mean", low="low", high="high"
    )
    return run.described("assets", "asset_type", "count", "required").join(
        names, on=["policy", "asset_type"], maintain_order="left"
    )

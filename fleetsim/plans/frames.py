"""A plan's work list and its crews' loads, as frames."""

from collections.abc import Mapping

import polars as pl

from ..planner import CrewLoad, Outline
from ..rules.layout import Layout
from ..scenario.model import Settings


def _dated(frame: pl.DataFrame, settings: Settings, column: str) -> pl.DataFrame:
    """With a `date` after the column, if the scenario has a start."""
    if not settings.start:
        return frame
    since = (pl.col(column) * settings.ticks).round().cast(pl.Int64).cast(pl.Duration("ms"))
    dates = frame.select(date=pl.lit(settings.start).cast(pl.Datetime("ms")) + since).to_series()
    return frame.insert_column(frame.columns.index(column) + 1, dates)


def actions_of(outlines: dict[str, Outline], layout: Layout) -> pl.DataFrame:
    rank = {asset.id: place for place, asset in enumerate(layout.assets)}
    rows = [
        (job.time, name, job.asset, job.component, job.task, job.chance, job.end, _way_words(job.way))
        for name, each in outlines.items()
        for job in each.work
    ]
    rows.sort(key=lambda row: (row[0], row[1], rank[row[2]], *row[3:6]))
    names = dict.fromkeys(("asset_type", "asset", "component", "task"), pl.String)
    schema = pl.Schema({"time": pl.Float64, **names, "chance": pl.Float64, "end": pl.Float64, "crew": pl.String})
    return _dated(pl.DataFrame(rows, schema, orient="row"), layout.settings, "time")


def _way_words(way: Mapping[str, int]) -> str | None:
    return " + ".join(name if members == 1 else f"{members} {name}" for name, members in way.items()) or None


def loads_of(outlines: dict[str, Outline], settings: Settings) -> pl.DataFrame:
    """Planners that share a crew and their steps add up."""
    schema = pl.Schema({"crew": pl.String} | dict.fromkeys(CrewLoad._fields[1:], pl.Float64))
    rows = pl.DataFrame([row for each in outlines.values() for row in each.loads], schema, orient="row")
    sums = rows.group_by("crew", "start", "end", maintain_order=True).agg(
        pl.sum("planned"), pl.max("set_aside", "available")
    )
    return _dated(sums, settings, "start")

"""What jobs cost and how long they take, by the records."""

from typing import NamedTuple

import polars as pl

from ..units import TICKS
from .records import Records
from .vocabulary import EXTRAS

_TASKS = {"failure": "corrective", "found": "corrective", "replacement": "replace", "inspection": "inspect"}


class Mean(NamedTuple):
    value: float
    jobs: int
    unit: str | None
    unit_assumed: bool = False


def work_of(records: Records, mode: str | None, ties_count_once: bool) -> dict[tuple[str, str], Mean]:
    """By task, and "cost" or "duration". Rows that the fit counts as one job are added up."""
    frame = records.frame.filter(pl.col("event").is_in([*_TASKS]), (pl.col("time") <= pl.col("until")).fill_null(True))
    frame = frame.with_columns(task=pl.col("event").replace(_TASKS))
    if "opens" in frame.columns:
        frame = frame.with_columns(task=pl.when("opens").then(pl.lit("corrective")).otherwise("task"))
    # A row that only marks a start is no job of the kind that a policy orders.
    frame = frame.filter((pl.col("time") > 0) | (pl.col("task") != "replace"))
    if mode is not None:
        frame = frame.filter(pl.col("mode") == mode)
    means: dict[tuple[str, str], Mean] = {}
    for key in (each for each in EXTRAS if each in frame.columns):
        jobs = frame.drop_nulls(key).select("task", "spell", "time", "count", key)
        if records.has_assets and ties_count_once:
            # In the rows' order, or the sums below would differ in their last digit from run to run.
            jobs = jobs.group_by("task", "spell", "time", maintain_order=True).agg(pl.col(key).sum(), count=pl.lit(1.0))
        sums = jobs.group_by("task").agg(total=(pl.col(key) * pl.col("count")).sum(), jobs=pl.col("count").sum())
        unit, assumed = records.units[key], False
        if key == "duration" and unit not in TICKS:
            unit, assumed = "hour" if records.clock.dated else records.clock.unit, True
        means |= {
            (task, key): Mean(max(total / count, 0.0), int(count), unit, assumed) for task, total, count in sums.rows()
        }
    return means

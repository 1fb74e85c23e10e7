"""What a part of a run costs, year by year, and in what range."""

import datetime as dt
import math
import re
from dataclasses import dataclass
from typing import Any

import polars as pl

from ..errors import InputError, nearest
from ..units import DAY, TICKS, parse_time

Moment = float | str | dt.date | None
"""A number in the scenario's `time_unit`, text such as "3 years", or a date."""
_ENDS = {"p10": 0.1, "p90": 0.9}


@dataclass(frozen=True)
class Part:
    """Whole periods of the ledger, and one asset type or all."""

    start: float
    end: float
    asset_type: str | None = None
    moved: bool = False
    """Whether its ends are not quite those that were asked for."""

    def of(self, periods: pl.DataFrame) -> pl.DataFrame:
        own = periods.filter(group="asset_type", name=self.asset_type) if self.asset_type is not None else periods
        return own.filter(pl.col("start") >= self.start, pl.col("start") < self.end)


def part_of(
    settings: dict[str, Any], periods: pl.DataFrame, since: Moment, until: Moment, asset_type: str | None
) -> Part:
    """Each end goes to the nearest edge of a period."""
    kinds = periods.filter(group="asset_type")["name"].unique(maintain_order=True).to_list()
    if asset_type is not None and asset_type not in kinds:
        raise InputError(
            f"--asset-type: there is no asset type {asset_type!r} in this run; {nearest(asset_type, kinds)}"
        )
    edges = sorted({*periods["start"].unique(), *periods["end"].unique()})
    first = edges[0] if since is None else _time(settings, "--since", since)
    last = edges[-1] if until is None else _time(settings, "--until", until)
    if not max(first, edges[0]) < min(last, edges[-1]):
        span = " to ".join(moment_words(settings, each) for each in (edges[0], edges[-1]))
        raise InputError(f"--since and --until leave no time; choose a stretch within {span}, which the run counted")
    start = min(edges[:-1], key=lambda each: abs(each - first))
    end = min((each for each in edges if each > start), key=lambda each: abs(each - last))
    if last <= start or end <= first:  # A stretch within one period is given that period.
        start, end = max(each for each in edges if each <= first), min(each for each in edges if each >= last)
    return Part(start, end, asset_type, not (math.isclose(start, first) and math.isclose(end, last)))


def _time(settings: dict[str, Any], option: str, given: float | str | dt.date) -> float:
    unit = settings["time_unit"]
    if settings["start"] and re.fullmatch(r"(19|2[01])\d\d", str(given).strip()) and isinstance(given, str):
        raise InputError(f"{option}: {given} may be a year or a time; write a year as a date, and a time with its unit")
    try:
        if isinstance(given, str):
            given = dt.date.fromisoformat(given.strip()) if given.count("-") > 1 else parse_time(given, unit)
    except ValueError as error:
        raise InputError(f"{option}: {error}; a date is written as 2030-01-31") from None
    if not isinstance(given, dt.date):
        return float(given)
    if not settings["start"]:
        raise InputError(f'{option}: the scenario has no start date; give a time, such as "3 years"')
    return (given.toordinal() - dt.date.fromisoformat(settings["start"]).toordinal()) * DAY / TICKS[unit]


def moment_words(settings: dict[str, Any], time: float) -> str:
    """A date if the scenario has a start, and otherwise the time since it began."""
    ticks = round(time * TICKS[settings["time_unit"]])
    if settings["start"]:
        date = dt.datetime.fromisoformat(settings["start"]) + dt.timedelta(milliseconds=ticks)
        return f"{date:%Y-%m-%d %H:%M}".removesuffix(" 00:00")
    unit = "year" if settings["horizon"] * TICKS[settings["time_unit"]] >= 2 * TICKS["year"] else settings["time_unit"]
    return f"{round(ticks / TICKS[unit], 2):,g} {unit}{'s' * (ticks != TICKS[unit])}"


def budget(periods: pl.DataFrame, costs: pl.DataFrame | None, part: Part, per_year: float | None) -> pl.DataFrame:
    """A row for each policy and year, or for the whole stretch where there is no `per_year`.

    The mean is over all replications. The range is over those in `costs`, and null if there are none, or only one.
    """
    year = ((pl.col("start") / per_year + 1e-9).floor().cast(pl.Int64) + 1 if per_year else pl.lit(1)).alias("year")
    spent = pl.col("value").filter(pl.col("measure").str.starts_with("cost.")).sum()
    means = (
        part.of(periods)
        .with_columns(year)
        .group_by("policy", "year", maintain_order=True)
        .agg(pl.col("start").min(), pl.col("end").max(), mean=spent)
    )
    if costs is None or costs["replication"].max() == 1:
        return means.with_columns(pl.lit(None, pl.Float64).alias(name) for name in _ENDS)
    own = costs.filter(pl.col("start") >= part.start, pl.col("start") < part.end)
    own = own if part.asset_type is None else own.filter(asset_type=part.asset_type)
    sums = own.with_columns(year).group_by("policy", "year", "replication").agg(pl.col("cost").sum())
    ends = sums.group_by("policy", "year").agg(
        **{name: pl.col("cost").quantile(q, "linear") for name, q in _ENDS.items()}
    )
    return means.join(ends, on=["policy", "year"], maintain_order="left")

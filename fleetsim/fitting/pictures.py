"""The data and the fit, as frames of a size that a page can draw."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import polars as pl

from .grades import grade_chances
from .histories import Histories
from .likelihood import Fitted

_POINTS, _PATHS, _READINGS = 300, 40, 3000


@dataclass(frozen=True)
class Picture:
    title: str
    axes: tuple[str, str]
    seen: pl.DataFrame
    """`series`, `x`, `y`."""
    fitted: pl.DataFrame
    style: Literal["steps", "paths", "shares"]


def lifetime_picture(data: Histories, laws: list[Fitted], keep: float, kijima: int) -> Picture:
    starts, ends = data.ages(keep, kijima)
    # For the picture alone, a failure that was found later is put in the middle of its stretch.
    ends = np.where(data.frame["found"].to_numpy(), (starts + ends) / 2, ends)
    weight, failed = data.frame["weight"].to_numpy(), data.failures > 0
    times, places = np.unique(ends[failed], return_inverse=True)

    def before(ages: Any) -> Any:
        order = np.argsort(ages)
        return np.append(0, np.cumsum(weight[order]))[np.searchsorted(ages[order], times)]

    steps = np.bincount(places, data.failures[failed]) / (before(starts) - before(ends)).clip(1)
    x, first = np.linspace(starts.min(), times[-1], 120), starts.min()
    hazards = {law.kind: law.hazard_by(x) - law.hazard_by(x[:1]) for law in laws}
    if keep == 0:
        title, axes = "Kaplan–Meier estimate, and the fitted laws", ("Age", "Share failed")
        y = 1 - np.cumprod(1 - steps.clip(0, 1))
        hazards = {kind: -np.expm1(-each) for kind, each in hazards.items()}
    else:
        age = "Age" if keep == 1 else "Virtual age"
        title, axes = "Mean cumulative failures, and the fitted laws", (age, "Failures for each asset")
        y = np.cumsum(steps)
    shown = np.unique(np.linspace(0, len(times) - 1, _POINTS).astype(int))
    seen = pl.DataFrame({"series": "records", "x": np.append(first, times[shown]), "y": np.append(0.0, y[shown])})
    fitted = pl.concat(pl.DataFrame({"series": kind, "x": x, "y": each}) for kind, each in hazards.items())
    return Picture(title, axes, seen, fitted, "steps")


def wear_picture(seen: pl.DataFrame, law: dict[str, Any]) -> Picture:
    from scipy import stats

    gained = {axis: pl.col(name) - pl.col(name).first().over("life") for axis, name in (("x", "time"), ("y", "value"))}
    paths = (
        seen.head(_READINGS)
        .filter(pl.col("life").rank("dense") <= _PATHS)
        .select(pl.col("life").cast(pl.String).alias("series"), **gained)
    )
    x = np.linspace(0, paths["x"].to_numpy().max() or 1, 60)[1:]
    if law["kind"] == "wiener":
        spread = stats.norm(law["drift"] * x, law["sigma"] * np.sqrt(x))
    else:
        spread = stats.gamma(law["shape_rate"] * x, scale=law["scale"])
    curves = {"mean": spread.mean(), "5 % are below": spread.ppf(0.05), "5 % are above": spread.ppf(0.95)}
    fitted = pl.concat(
        pl.DataFrame({"series": name, "x": np.append(0, x), "y": np.append(0, y)}) for name, y in curves.items()
    )
    return Picture(
        f"Wear paths, and the fitted {law['kind']} law",
        ("Time since the first reading", "Wear gained"),
        paths,
        fitted,
        "paths",
    )


def grade_picture(pairs: pl.DataFrame, rates: list[float]) -> Picture:
    """For each grade, the share that had worsened by the next inspection, against the time between the two."""
    working = pairs.filter(pl.col("before") <= len(rates))
    fifth = (5 * (pl.col("gap").rank("min") - 1) // pl.len()).over("before")
    groups = working.group_by("before", fifth.alias("fifth")).agg(
        x=pl.col("gap").mean(), y=(pl.col("value") > pl.col("before")).mean()
    )
    seen = groups.sort("before", "x").select(
        pl.format("grade {}", pl.col("before").cast(pl.Int64)).alias("series"), "x", "y"
    )
    x = np.linspace(0, 1.2 * seen["x"].to_numpy().max(initial=1 / sum(rates)), 60)
    stays = grade_chances(np.array(rates), x)
    fitted = pl.concat(
        pl.DataFrame({"series": f"grade {n + 1}", "x": x, "y": 1 - stays[:, n, n]}) for n in range(len(rates))
    )
    return Picture(
        "Worse by the next inspection: seen (dots) and fitted",
        ("Time between inspections", "Share worse"),
        seen,
        fitted,
        "shares",
    )

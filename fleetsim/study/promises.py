"""What each formula promised, beside what the fleet delivered."""

from typing import Any

import polars as pl

from ..analysis.exact import promise
from ..formula import NotExact
from ..scenario.model import Alternative
from .result import Result

AGREE, _CLOSE = "they agree", 0.01
_TOO_SHORT = "the horizon is too short for the long run"


def promise_or_none(alternative: Alternative) -> dict[str, Any] | None:
    try:
        return promise(alternative)
    except NotExact:
        return None


def promises(result: Result) -> pl.DataFrame:
    """Costs a year, for the policies that have a formula. The formula's is the long run's, or that of one life."""
    rows, horizon = [], result._facts["settings"]["horizon"]
    for policy, _, mean, low, high, *_ in result.summary.filter(metric="cost_rate").iter_rows():
        if said := result._facts["policies"][policy].get("promise"):
            rate = said["cost_rate"] if "cost_rate" in said else said["total_cost"] / horizon
            yearly = [each and each * result._per_year for each in (rate, mean, low, high)]
            why = "–" if not rate else _why(result, policy, said, rate, (mean, low or mean, high or mean))
            rows.append((policy, *yearly, mean / rate if rate else None, said["assumes"], why))
    figures = dict.fromkeys(("promised", "delivered", "low", "high", "ratio"), pl.Float64)
    schema = {"policy": pl.String, **figures, "assumes": pl.String, "why": pl.String}
    return pl.DataFrame(rows, pl.Schema(schema), orient="row")


def _why(result: Result, policy: str, said: dict[str, Any], rate: float, found: tuple[float, float, float]) -> str:
    """Those of the formula's idealisations that this run shows to matter. If none does, only the horizon is left."""
    mean, low, high = found
    if low <= rate <= high or abs(mean - rate) < _CLOSE * rate:
        return AGREE
    periods, settings = result._periods.filter(policy=policy), result._facts["settings"]

    def total(*measures: str, since: float = 0.0) -> float:
        return float(
            periods.filter(pl.col("start") >= since, pl.col("measure").str.contains(f"^({'|'.join(measures)})"))[
                "value"
            ].sum()
        )

    gap = abs(mean - rate) * (settings["horizon"] - settings["warmup"])
    waited = total("overdue_time", r"down\.(crew|spare|travel|off_shift|weather)") / total("asset_time")
    reasons = {
        "jobs wait": waited > _CLOSE / 2 or result._waiting.filter(policy=policy)["cost"].sum() > gap / 10,
        "jobs take time": any(each in said["assumes"] for each in ("no time", "any time")),
        "a further crew is paid by the hour": total(r"cost\.rate") > gap / 10,
        "prices vary": "series" in said["assumes"],
        "the inputs are in doubt": result._terms.in_doubt,
    }
    starts = periods["start"].unique().sort()
    middle = starts[len(starts) // 2]
    late = total(r"cost\.", since=middle) / (settings["horizon"] - middle)
    settles = abs(late - rate) < abs(mean - rate) / 2
    reasons[_TOO_SHORT] = "cost_rate" in said and settles
    left = f"probably {_TOO_SHORT}" if "cost_rate" in said else "luck; run more replications"
    return "; ".join(reason for reason, holds in reasons.items() if holds) or left

"""From the ledger's totals to the metrics of each replication."""

import numpy as np

from ..jit import Floats
from ..ledger.accounts import Account
from ..scenario.model import Alternative

FLEET_METRICS = (
    *("total_cost", "cost_rate", "present_cost", "availability", "failures", "inspections", "preventive"),
    *("corrective", "mean_wait", "uptime_per_cost", "backlog", "services", "weighted_availability"),
)


def metric_names(alternative: Alternative) -> list[str]:
    return [
        *FLEET_METRICS,
        *(f"utilization.{name}" for name in alternative.crews),
        *(f"fill_rate.{name}" for name in alternative.spares),
        *(f"service.{name}" for name, kind in alternative.assets.items() if kind.required),
    ]


def weighted_names(alternative: Alternative) -> list[str]:
    """The shares and averages whose divisor differs between replications. Their mean is a ratio of sums."""
    return [
        *("availability", "mean_wait", "weighted_availability"),
        *(f"fill_rate.{name}" for name in alternative.spares),
        *(f"utilization.{name}" for name in alternative.crews),
    ]


def is_share(metric: str) -> bool:
    return metric.partition(".")[0] in ("availability", "weighted_availability", "utilization", "fill_rate", "service")


def metrics_of(alternative: Alternative, accounts: list[Account], totals: Floats) -> tuple[Floats, Floats]:
    """With a row for each row of `totals`: the metrics, NaN where they have no value, and the divisors of some.

    The columns are those of `metric_names` and of `weighted_names`.
    """

    def total(*starts: str, group: str | None = None, name: str | None = None) -> Floats:
        # Column by column, so that a replication's sum does not depend on the size of its batch.
        chosen = [
            totals[:, place]
            for place, account in enumerate(accounts)
            if account[2].startswith(starts) and group in (None, account[0]) and name in (None, account[1])
        ]
        return sum(chosen, np.zeros(len(totals)))

    def ratio(top: Floats, bottom: Floats) -> Floats:
        return np.where(bottom > 0, top / np.where(bottom > 0, bottom, 1), np.nan)

    window = alternative.settings.horizon - alternative.settings.warmup
    cost, present = total("cost."), total("asset_time")
    uptime = np.maximum(present - total("down."), 0)
    waits, at_stake = total("staffed"), total("at_stake")
    hours = {name: total("shift_time", name=name) for name in alternative.crews}
    claims = {name: total("claims", name=name) for name in alternative.spares}
    columns = [
        cost,
        cost / window,
        total("present_cost"),
        ratio(uptime, present),
        total("failures"),
        total("jobs.inspect"),
        total("jobs.repair", "jobs.replace"),
        total("jobs.corrective"),
        ratio(total("wait_time", group="asset_type"), waits),
        ratio(uptime, cost),
        total("backlog", group="asset_type"),
        total("jobs.service"),
        1 - ratio(total("cost.downtime"), at_stake),
        *(ratio(total("busy_time", name=name), each) for name, each in hours.items()),
        *(ratio(total("filled", name=name), each) for name, each in claims.items()),
        *(1 - total("short_time", name=name) / window for name, kind in alternative.assets.items() if kind.required),
    ]
    return np.column_stack(columns), np.column_stack([present, waits, at_stake, *claims.values(), *hours.values()])

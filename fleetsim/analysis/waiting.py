"""What it costs to wait for each crew and spare."""

import polars as pl

from ..ledger.accounts import WAITS, wait_measures

_SCHEMA = pl.Schema(
    dict.fromkeys(("policy", "kind", "name"), pl.String) | dict.fromkeys(("downtime", "failures"), pl.Float64)
)


def waiting_costs(periods: pl.DataFrame) -> pl.DataFrame:
    """For each policy and each crew or spare, the dearest first: the cost of `downtime` and of `failures`, and `cost`.

    Time down is priced at its asset type's mean cost of downtime and shortfall. A failure that overtakes a waiting job
    is priced at what the type's failures cost beyond its planned jobs.
    """
    sums = periods.group_by("policy", "group", "name", "measure", maintain_order=True).agg(pl.col("value").sum())
    books: dict[tuple[str, str, str], dict[str, float]] = {}
    for policy, group, name, measure, value in sums.iter_rows():
        books.setdefault((policy, group, name), {})[measure] = value
    prices: dict[str, dict[str, tuple[float, float]]] = {}
    for (policy, group, name), own in books.items():
        if group == "asset_type":
            prices.setdefault(policy, {})[name] = _prices(own)
    kinds = {group: kind for kind, group in WAITS.items()}
    rows = [
        (policy, kinds[group], name, *_priced(own, prices[policy]))
        for (policy, group, name), own in books.items()
        if group in kinds
    ]
    costs = pl.DataFrame(rows, _SCHEMA, orient="row").with_columns(cost=pl.col("downtime") + pl.col("failures"))
    return costs.sort("cost", descending=True, maintain_order=True)


def _priced(waits: dict[str, float], prices: dict[str, tuple[float, float]]) -> list[float]:
    return [sum(waits[wait_measures(name)[place]] * each[place] for name, each in prices.items()) for place in (0, 1)]


def _prices(own: dict[str, float]) -> tuple[float, float]:
    """Of one asset type: for each unit of time down, and for each failure."""

    def total(*measures: str) -> float:
        return sum(value for measure, value in own.items() if measure.startswith(measures))

    def each(amount: float, count: float) -> float:
        return amount / count if count else 0.0

    down = each(total("cost.downtime", "cost.shortfall"), total("down."))
    failure = each(total("cost.corrective"), total("jobs.corrective")) + each(total("cost.failure"), total("failures"))
    planned = each(total("cost.repair", "cost.replace"), total("jobs.repair", "jobs.replace"))
    return down, max(failure - planned, 0.0)

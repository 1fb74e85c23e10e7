"""Warnings that the figures give cause for, each with what to try. The gravest come first."""

from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from ..wording import capital, counted, figure, listed, times
from .rare import RareEvent
from .statistics import Sample

_BUSY, _FILL_RATE, _SERVICE = 0.9, 0.8, 0.9
_ENOUGH = 10


def findings(facts: dict[str, Any], summary: pl.DataFrame, periods: pl.DataFrame) -> list[str]:
    means = summary.drop_nulls("mean").sort("mean", maintain_order=True)
    return [
        *_crews(facts, means, periods),
        *_hires(periods),
        *_spares(facts, means),
        *_service(means),
        *_few(facts, periods),
    ]


def rare_findings(facts: dict[str, Any], samples: Mapping[str, Sample]) -> Iterator[str]:
    """Where the interval of the cost was widened: once for each event, under the policies that it applies to."""
    widened: dict[str, list[tuple[str, RareEvent]]] = {}
    for policy, sample in samples.items():
        if event := sample.compare("total_cost").above.chief:
            widened.setdefault(event.what, []).append((policy, event))
    money = f" {facts['settings']['currency']}".rstrip()
    for what, cases in widened.items():
        cost = max(event.effects["total_cost"] for _, event in cases)
        seen = listed([f"{times(len(event.seen))} under {policy}" for policy, event in cases[:3]])
        if len(cases) > 3:
            seen += f" (and seldom under {len(cases) - 3} more)"
        yield (
            f"{capital(what)} costs about {figure(cost, cost)}{money}, and was seen too seldom to price: "
            f"{seen}. The intervals allow for that, and more replications would narrow them."
        )


def _of(means: pl.DataFrame, prefix: str, wrong: pl.Expr) -> Iterator[tuple[str, pl.DataFrame]]:
    chosen = means.filter(pl.col("metric").str.starts_with(prefix) & wrong)
    for (metric,), part in chosen.partition_by("metric", as_dict=True, maintain_order=True).items():
        yield str(metric).removeprefix(prefix), part


def _under(part: pl.DataFrame) -> str:
    worst, *others = part["policy"].to_list()
    return f"Under {worst}" + (f" (and less so under {len(others)} more)" if others else "")


def _crews(facts: dict[str, Any], means: pl.DataFrame, periods: pl.DataFrame) -> Iterator[str]:
    for crew, part in _of(means.reverse(), "utilization.", pl.col("mean") >= _BUSY):
        policy, load = part["policy"][0], part["mean"][0]
        backlog = periods.filter(policy=policy, group="crew", name=crew, measure="backlog")["value"].sum()
        if (known := facts["policies"][policy]["crews"][crew]).get("hired"):
            continue  # To be busy while it is there is what it is hired for.
        size = known["size"]
        yield (
            f"{_under(part)}, the crew {crew} cannot keep up: it is busy {100 * load:.0f} % of its time and ends with "
            f"a backlog of {counted(round(float(backlog), 1), 'job')}. Try a size of {size + 1}, or less planned work."
        )


def _hires(periods: pl.DataFrame) -> Iterator[str]:
    def total(measure: str) -> pl.Expr:
        return pl.col("value").filter(pl.col("measure") == measure).sum()

    sums = (
        periods.filter(group="crew")
        .group_by("policy", "name", maintain_order=True)
        .agg(hires=total("hires"), jobs=total("jobs"))
    )
    idle = sums.filter(pl.col("hires") > 2, 2 * pl.col("jobs") < pl.col("hires"))
    for (crew,), part in idle.partition_by("name", as_dict=True, maintain_order=True).items():
        yield (
            f"{_under(part)}, most hires of the crew {crew} end with no job done. Try a longer period, so that it "
            "meets a shift and calm weather, or a longer after."
        )


def _spares(facts: dict[str, Any], means: pl.DataFrame) -> Iterator[str]:
    for spare, part in _of(means, "fill_rate.", pl.col("mean") < _FILL_RATE):
        rebuilt = facts["policies"][part["policy"][0]]["spares"][spare].get("rebuilt")
        yield (
            f"{_under(part)}, only {100 * part['mean'][0]:.0f} % of jobs find the spare {spare} on the shelf. "
            f"Try more stock, or {'a quicker rebuild' if rebuilt else 'a higher reorder point'}."
        )


def _service(means: pl.DataFrame) -> Iterator[str]:
    for kind, part in _of(means, "service.", pl.col("mean") < _SERVICE):
        yield (
            f"{_under(part)}, the required number of {kind} is up only {figure(100 * part['mean'][0], 10)} % of the "
            "time. Try more assets, or remove the largest cause of downtime."
        )


def _few(facts: dict[str, Any], periods: pl.DataFrame) -> Iterator[str]:
    """The jackknife needs a ratio's divisor to be more than a handful."""
    replications = facts["settings"]["replications"]
    by_luck = [name for name, each in facts["policies"].items() if each.get("rare_events")]
    for group, measure, noun, metric, keys in (
        ("crew", "jobs", "job", "mean_wait", ["policy"]),
        ("spare", "claims", "claim", "fill_rate", ["policy", "name"]),
    ):
        counts = periods.filter(pl.col("policy").is_in(by_luck), group=group, measure=measure)
        counts = counts.group_by(keys, maintain_order=True).agg(pl.col("value").sum())
        if len(counts) and (fewest := round(min(counts["value"]) * replications)) < _ENOUGH:
            yield (
                f"{metric} rests on as few as {counted(fewest, noun)} in all, so its interval cannot be trusted. "
                "Try more replications."
            )

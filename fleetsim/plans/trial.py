"""A plan on trial: followed in the whole scenario, beside what it promised and beside simple rules."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..analysis.assemble import sample_of
from ..analysis.statistics import Estimate, Sample
from ..ledger.accounts import accounts_of
from ..planner import Outline, Planner
from ..scenario.model import Alternative
from ..wording import figure, listed
from ..workers.batch import Batch, run_batch
from ..workers.choice import at_hand

ACCOUNTS = {
    "jobs": ("repairs and replacements", ("repair", "replace", "corrective", "rate", "rebuild", "scrap")),
    "inspections": ("inspections", ("inspect", "false_alarm")),
    "services": ("services", ("service",)),
    "occasions": ("occasions", ("occasion",)),
    "failures": ("failures", ("failure",)),
    "downtime": ("downtime", ("downtime",)),
    "shortfall": ("shortfall", ("shortfall",)),
    "hire": ("hired crews", ("hire",)),
    "standing": ("wages, ownership, holding and investment", ("wages", "salary", "ownership", "holding", "investment")),
    "others": ("the other asset types", ()),
}
"""The kinds of cost in which a plan is compared with its simulation: their words, and the ledger's accounts."""
_KIND_OF = {f"cost.{account}": kind for kind, (_, accounts) in ACCOUNTS.items() for account in accounts}
_TOLERATED = 0.05


@dataclass(frozen=True)
class Trial:
    sample: Sample
    by_kind: Mapping[str, float]

    @property
    def cost(self) -> Estimate:
        return self.sample.estimate("total_cost")


def simulate(fleet: Alternative, planned: Mapping[str, Outline], advance: Callable[[int], None]) -> Trial:
    """In this process, where the planner remembers the plan that it has just made."""
    subject = at_hand(fleet)
    outcomes = []
    for number in range(1, fleet.settings.replications + 1):
        outcomes.append(run_batch(Batch(subject, range(number, number + 1))))
        advance(1)
    by_kind: Any = Counter()
    means = np.mean([each.sums.sum(axis=0) for each in outcomes], axis=0).tolist()
    for (group, name, measure), mean in zip(accounts_of(fleet), means, strict=True):
        if not (kind := _KIND_OF.get(measure)):
            continue
        if kind == "standing" and group == "crew" and fleet.crews[name].hire:
            kind = "hire"
        elif kind != "standing" and group == "asset_type" and name not in planned:
            kind = "others"
        by_kind[kind] += mean
    return Trial(sample_of(fleet, outcomes), by_kind)


def difference(promised: Mapping[str, float], trial: Trial) -> str:
    """Which kinds of cost make the simulation differ, if it does by more than its noise and a twentieth."""
    stated, (mean, low, high) = sum(promised.values()), trial.cost
    if abs(mean - stated) <= _TOLERATED * abs(stated) or low <= stated <= high:
        return ""
    gaps = {kind: abs(trial.by_kind.get(kind, 0.0) - promised.get(kind, 0.0)) for kind in ACCOUNTS}
    chief = sorted((kind for kind in gaps if gaps[kind] > 0.15 * max(gaps.values())), key=lambda kind: -gaps[kind])
    parts = [
        f"{ACCOUNTS[kind][0]} ({figure(trial.by_kind.get(kind, 0.0))} against {figure(promised.get(kind, 0.0))})"
        for kind in chief[:3]
    ]
    more = "more" if mean > stated else "less"
    return (
        f"Followed, it costs {figure(abs(mean - stated))} {more} than it states. The difference is in {listed(parts)}."
    )


def simple_rules(
    fleet: Alternative, outlines: Mapping[str, Outline], others: list[Alternative]
) -> Iterator[tuple[str, Alternative]]:
    """Those that the planners suggest, and the scenario's own policies that have no planner and change nothing else."""
    suggested = [list(each.rivals.items()) for each in outlines.values()]
    for place in range(max(map(len, suggested)) if all(suggested) else 0):
        chosen = {name: each[min(place, len(each) - 1)] for name, each in zip(outlines, suggested, strict=True)}
        rules = {
            key: chosen[key[0]][1].get(key[1]) if isinstance(rule, Planner) else rule
            for key, rule in fleet.rules.items()
        }
        alike = len({words for words, _ in chosen.values()}) == 1
        said = dict.fromkeys(words if alike else f"{words} for {name}" for name, (words, _) in chosen.items())
        yield listed(list(said)), replace(fleet, rules=rules)
    for other in others:
        if not any(isinstance(rule, Planner) for rule in other.rules.values()):
            yield f"the policy {other.name}", replace(fleet, rules=other.rules, rules_by_usage=other.rules_by_usage)

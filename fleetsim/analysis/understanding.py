"""What `fleetsim check` says back."""

import math
from collections.abc import Iterator
from typing import Any

from ..laws.survey import mean_life
from ..scenario.model import Alternative, Scenario
from ..scenario.ways import open_share
from ..tables.summary import Summary
from ..wording import listed
from .assumed import money_a_year
from .drawn import doubt_words
from .facts import demand_words, scenario_facts
from .pilot import demand
from .waves import waves

_BUSY = 0.85


def understand(scenario: Scenario) -> dict[str, Any]:
    facts, settings = scenario_facts(scenario), scenario._settings
    first = scenario._alternatives[scenario.policies[0]]
    assets = {}
    for name, kind in first.assets.items():
        known, components = facts["policies"][first.name]["assets"][name]["components"], {}
        for component in kind.components:
            life = mean_life(component.law, 20 * settings.horizon * kind.usage, 1000, kind.usage)
            components[component.name] = {
                "law": known[component.name]["law"],
                "failure": component.failure,
                "mean_life": life if math.isfinite(life) else None,
            }
        assets[name] = {"count": kind.count, "components": components}
    policies = {name: _policy(each, facts["policies"][name]) for name, each in scenario._alternatives.items()}
    return {
        "name": scenario.name,
        **{key: getattr(settings, key) for key in ("time_unit", "horizon", "warmup", "replications", "currency")},
        "read": {name: each.to_dict() for name, each in registers(scenario).items()},
        "assets": assets,
        "series": facts["policies"][first.name]["series"],
        "policies": policies,
        "uncertain": {path: doubt_words(each) for path, each in scenario._inputs.items()},
        "warnings": [
            *scenario.warnings,
            *(line for name, each in policies.items() for line in _strains(name, each)),
            *(line for each in scenario._alternatives.values() for line in waves(each)),
        ],
    }


def registers(scenario: Scenario) -> dict[str, Summary]:
    """What was read for each asset type and series; under a later policy's name too, where that reads another file."""
    found: dict[str, Summary] = {}
    for policy, alternative in scenario._alternatives.items():
        summaries = {name: kind.summary for name, kind in alternative.assets.items()}
        summaries |= {f"series.{name}": each.summary for name, each in alternative.series.items()}
        for name, summary in summaries.items():
            if summary and found.setdefault(name, summary) != summary:
                found[f"{name} under {policy}"] = summary
    return found


def _policy(alternative: Alternative, facts: dict[str, Any]) -> dict[str, Any]:
    needed = demand(alternative)
    rules: dict[str, str] = {}
    for name, kind in facts["assets"].items():
        said = {
            part: "runs to failure, as it is left out" if alternative.rules[name, part] is None else each["policy"]
            for part, each in kind["components"].items()
        }
        alike = len(set(said.values())) == 1
        rules |= {name if alike else f"{name}: {part}": rule for part, rule in said.items()}
        rules |= {f"{name}: service {service}": text for service, text in kind["services"].items()}
        rules |= {
            f"{name}: role of {part}": each["standby"] for part, each in kind["components"].items() if "standby" in each
        }
        if kind["required"]:
            rules[f"{name}: demand"] = demand_words(kind)
    return {
        "rules": rules,
        "money_a_year": dict(money_a_year(alternative)),
        "investment": alternative.settings.investment,
        "crews": {
            name: {
                "size": crew.size,
                "open": open_share([{name: 1}], alternative.crews, alternative.settings),
                "hired": crew.hire is not None,
                "travels_again": crew.travel_again,
                "load": needed.crews[name],
                "backed_by": _backers(alternative, name),
            }
            for name, crew in alternative.crews.items()
        },
        "spares": {
            name: {"stock": each["stock"], "reorder_at": each["reorder_at"], "lead_time_demand": needed.spares[name]}
            for name, each in facts["spares"].items()
        },
    }


def _backers(alternative: Alternative, crew: str) -> list[str]:
    """The crews that may do its jobs in its place."""
    tasks = [task for kind in alternative.assets.values() for task in kind.tasks() if crew in task.way]
    return sorted(
        {name for task in tasks for way in task.ways if crew not in way for name in way.keys() - task.way.keys()}
    )


def _strains(policy: str, found: dict[str, Any]) -> Iterator[str]:
    for name, crew in found["crews"].items():
        if crew["load"] > _BUSY:
            outlook = "cannot keep up" if crew["load"] >= 1 else "will keep jobs waiting long"
            if crew["backed_by"]:
                outlook += f" unless {listed(crew['backed_by'])} takes work off it"
            yield (
                f"under {policy}, the crew {name} {outlook}: its load is {100 * crew['load']:.0f} %; "
                f"try a size of {math.ceil(crew['size'] * crew['load'] / 0.8)}"
            )
    for name, spare in found["spares"].items():
        if spare["reorder_at"] is None:
            if spare["lead_time_demand"] > _BUSY * spare["stock"]:
                yield (
                    f"under {policy}, the spare {name} will often run out: {spare['lead_time_demand']:.1f} are away at "
                    f"a time to be rebuilt or bought, of a stock of {spare['stock']}; try more stock"
                )
        elif spare["lead_time_demand"] > spare["reorder_at"] + 1:
            yield (
                f"under {policy}, the spare {name} will often run out: {spare['lead_time_demand']:.1f} are used in "
                f"one lead time, and it is reordered at {spare['reorder_at']}; try more stock"
            )

"""What a report needs to know of a scenario, as JSON. With it a run folder opens without the scenario's plug-ins."""

import dataclasses
import platform
from functools import cache
from importlib.metadata import version
from typing import Any

import numpy as np

from .. import __version__
from ..component import Component
from ..jit import Floats
from ..laws.tabulated import Tabulated
from ..scenario.calendar import calendar_of, month_edges, on_shift, worked_by
from ..scenario.document import get, plain, to_toml
from ..scenario.model import DEFAULT_START, Alternative, AssetType, Crew, Scenario, Settings, Spare
from ..scenario.rules import changes_of, texts_of
from ..scenario.ways import years_of
from ..service import Service
from ..units import parse_meter
from ..wording import counted, figure, listed
from .assumed import change_words, money_a_year, rule_words, spoken_for, wear_words, work_rows


@cache
def library_versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("simpy", "numba", "numpy", "scipy", "polars")}
    return {"python": platform.python_version(), **libraries}


def scenario_facts(scenario: Scenario) -> dict[str, Any]:
    settings = scenario._settings
    return {
        "name": scenario.name,
        "settings": dataclasses.asdict(settings) | {"start": settings.start and settings.start.isoformat()},
        "versions": {"fleetsim": __version__, **library_versions()},
        "scenario": to_toml(scenario._document),
        "notes": list(scenario.warnings),
        "policies": {
            name: _alternative_facts(each) | _own_words(scenario, name) for name, each in scenario._alternatives.items()
        },
        "assumed": _assumed(scenario._alternatives[scenario.policies[0]]),
    }


def _own_words(scenario: Scenario, name: str) -> dict[str, Any]:
    """A policy's changes are said against the first policy's values."""
    document, own = scenario._document, changes_of(scenario, name)
    first = {} if name == scenario.policies[0] else changes_of(scenario, scenario.policies[0])
    changes = []
    for path in own | first:
        new, old = (each.get(path, get(document, path)) for each in (own, first))
        if new != old:
            changes.append(change_words(path, new, None if name == scenario.policies[0] else old))
    return texts_of(scenario._document.get("policies", {}).get(name)) | {"changes": changes}


def _assumed(fleet: Alternative) -> dict[str, Any]:
    """Under the first policy."""
    kinds = [(kind, spoken_for(kind, fleet.settings)) for kind in fleet.assets.values()]
    parts = [(kind, place, part, say) for kind, say in kinds for place, part in enumerate(kind.components)]
    return {
        "wear": [wear_words(part, say) for _, _, part, say in parts],
        "work": [row for kind, say in kinds for row in work_rows(kind, say)],
        "money_a_year": list(money_a_year(fleet)),
        "starts_new": not any(part.age_law or any(map(any, kind.starts(place))) for kind, place, part, _ in parts),
    }


def _alternative_facts(alternative: Alternative) -> dict[str, Any]:
    assets = {}
    for name, kind in alternative.assets.items():
        components = {}
        for component in kind.components:
            rule, limit = alternative.rules[name, component.name], getattr(component.law, "limit", None)
            components[component.name] = {
                "law": describe(component.law),
                "reads": component.law.reads,
                "failure": component.failure,
                "limit": limit if isinstance(limit, float) else None,
                "policy": "run_to_failure" if rule is None else describe(rule),
                "in_words": rule_words(rule, spoken_for(kind, alternative.settings)),
                "thresholds": sorted(set(getattr(rule, "thresholds", ()))),
            } | ({"standby": _standby_words(component)} if component.standby else {})
        services = {key: _service_words(kind, each, alternative.settings) for key, each in kind.services.items()}
        assets[name] = {"count": kind.count, "required": kind.required, "components": components, "services": services}
        assets[name] |= {"standby": kind.standby, "series": {key: each.name for key, each in kind.series.items()}}
    return {
        "assets": assets,
        "crews": {name: _crew_facts(crew, alternative.settings) for name, crew in alternative.crews.items()},
        "spares": {name: _spare_facts(spare) for name, spare in alternative.spares.items()},
        "series": {
            name: {key: getattr(each, key) for key in ("least", "mean", "greatest", "use")}
            for name, each in alternative.series.items()
        },
    }


def _crew_facts(crew: Crew, settings: Settings) -> dict[str, Any]:
    facts = {"size": crew.size, "shifts": crew.shifts, "hired": crew.hire is not None}
    return facts | ({"open_by_month": _open_by_month(crew, settings)} if crew.limits else {})


def _open_by_month(crew: Crew, settings: Settings) -> list[float | None]:
    """From January: the share of its time on shift for which the weather leaves it open, over all its years."""
    edges, months = month_edges(settings.start or DEFAULT_START, 0, round(settings.horizon * settings.ticks))

    def by_month(calendar: Floats) -> Floats:
        return np.bincount(months, np.diff([worked_by(calendar, each) for each in edges.tolist()]), 12).astype(float)

    years = years_of([crew], settings)
    open_time = np.mean([by_month(calendar_of(crew, settings, year)) for year in years], axis=0)
    hours = zip(open_time.tolist(), by_month(on_shift(crew, settings)).tolist(), strict=True)
    return [part / whole if whole else None for part, whole in hours]


def _spare_facts(spare: Spare) -> dict[str, Any]:
    return {
        "stock": spare.stock,
        "reorder_at": None if spare.rebuild else spare.reorder_point,
        "lead_time": None if spare.lead_time is None else describe(spare.lead_time),
        "rebuilt": spare.rebuild is not None,
    }


def _standby_words(component: Component) -> str:
    wear = (
        f"wears at {100 * component.idle_wear:.3g} % while idle" if component.idle_wear else "does not wear while idle"
    )
    starts = f"fails {100 * component.start_failure:.3g} % of starts" if component.start_failure else "always starts"
    return f"a standby that {wear}, and {starts}"


def demand_words(kind: dict[str, Any]) -> str:
    """From the facts of an asset type that has a `required`."""
    series = kind.get("series", {}).get("required")
    number = f"up to {kind['required']:,}, as the series {series} says" if series else f"{kind['required']:,}"
    others = "the others wait in reserve" if kind.get("standby") else "all that are up run"
    return f"requires {number}, of {kind['count']:,}; {others}"


def _service_words(kind: AssetType, service: Service, settings: Settings) -> str:
    """Such as "every 600 hours running (30,000 km), includes A"."""
    words = []
    if service.every:
        meter = parse_meter(kind.meter, settings.time_unit) if kind.meter else None
        counts = f" ({figure(service.every * meter.pace)} {meter.unit})" if meter else ""
        words.append(f"every {counted(service.every, settings.time_unit)} running{counts}")
    if service.within:
        words.append(f"within {counted(service.within, settings.time_unit)}")
    if service.interval:
        words.append(f"on slots {counted(service.interval, settings.time_unit)} apart")
    if service.includes:
        words.append(f"includes {listed(list(service.includes))}")
    words += [f"does {deed if isinstance(deed, str) else deed.task} on {part}" for part, deed in service.does.items()]
    return ", ".join(words)


def describe(thing: Any) -> str:
    """A law, a policy or a number on one line, such as "weibull(shape 2, scale 1000)"."""
    value = plain(thing)
    if isinstance(value, dict):
        keys = ", ".join(
            f"{key} {describe(each)}"
            for key, each in value.items()
            if key != "kind" and (key, each) != ("stagger", False)
        )
        return f"{value.get('kind', '')}({keys})" if keys else str(value.get("kind", ""))
    if isinstance(value, list):
        return f"[{', '.join(map(describe, value))}]"
    if isinstance(value, bool | str):
        return str(value).lower() if isinstance(value, bool) else value
    if isinstance(value, int | float):
        return f"{value:.6g}"
    return repr(thing) if isinstance(thing, Tabulated) else type(thing).__name__

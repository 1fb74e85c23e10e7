"""From a file to a checked `Scenario`."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from .. import limits
from ..errors import InputError, nearest
from ..files import is_forbidden
from ..units import unit_called
from . import examples
from .advice import unused, warnings_for
from .builder import Builder
from .document import Table, get, inline, join_path, plain, put, read_document, split_path
from .doubt.table import Built, Reader, entries_of
from .fleet import UNCERTAIN, Fleet, read_fleet
from .model import FORMAT, Alternative, Scenario
from .numbers import plain_path
from .rules import inherited, read_rules, texts_of
from .size import size_faults
from .sources import Sources
from .traps import traps

Source = Scenario | Mapping[str, Any] | str | os.PathLike[str]
OWN_VALUES = "These figures are for the scenario's own values, and leave out [uncertain]; `fleetsim run` takes it in."
_MAY_DIFFER = ("environments", "series", "crews", "spares", "assets", "investment")


def load(
    scenario: Source,
    *,
    set: Mapping[str, Any] | None = None,
    policies: Sequence[str] | None = None,
    policy: str | Sequence[str] | None = None,
) -> Scenario:
    """Read and check a scenario: a TOML file, the name of a ready one, or the same tables as a dict.

    `set` maps dotted keys to new values, which may be your own policy, planner or law objects.
    `policies` keeps only the alternatives named, and so does `policy`. Raises `InputError` with every fault found.
    """
    policies = [name for given in (policies, policy) for name in ([given] if isinstance(given, str) else given or ())]
    if isinstance(scenario, Scenario) and not set and not policies:
        return scenario
    source, sources, document = _document(scenario)
    notes: list[str] = []
    for path, value in (set or {}).items():
        try:
            notes += _new_service(document, path)
            put(document, path, value)
        except ValueError as error:
            raise InputError(f"{source}: {path}: {error}") from None
    sources.adopt_frames(document)
    if isinstance(scenario, Scenario) and not policies:
        dropped = scenario._document.get("policies", {}).keys() - scenario.policies
        policies = [name for name in document.get("policies", {}) if name not in dropped]
    earlier = scenario._changes if isinstance(scenario, Scenario) else ()
    changes = (*earlier, *(f"{path}={inline(plain(value))}" for path, value in (set or {}).items()))
    read = read_scenario(source, sources, document, policies)
    return replace(read, _changes=changes, warnings=(*notes, *read.warnings))


def with_options(changes: Mapping[str, Any] | None, **options: Any) -> dict[str, Any]:
    """A `set` for `load`, in which options such as `seed` have the last word where they were given."""
    return {**(changes or {}), **{key: value for key, value in options.items() if value is not None}}


def taken_as_exact(scenario: Scenario, paths: Iterable[str] | None = None) -> tuple[Scenario, list[str]]:
    """The scenario with no doubt about these keys, or about any; and those that were in doubt."""
    chosen = scenario._inputs if paths is None else {plain_path(split_path(each)) for each in paths}
    doubts = {plain_path(split_path(path)): each for path, each in entries_of(scenario._document.get(UNCERTAIN) or {})}
    if not (dropped := [path for path in doubts if path in chosen]):
        return scenario, []
    kept = {path: each for path, each in doubts.items() if path not in chosen and paths is not None}
    return load(scenario, set={UNCERTAIN: kept}), dropped


def _document(scenario: Source) -> tuple[str, Sources, Table]:
    if isinstance(scenario, Scenario):
        sources = replace(scenario._sources, contents=dict(scenario._sources.contents))
        return scenario.source, sources, plain(scenario._document)
    if isinstance(scenario, Mapping):
        return "scenario", Sources(Path()), plain(scenario)
    path = Path(scenario)
    if not os.path.isfile(path) and str(scenario) in examples.ready():
        return str(scenario), Sources(Path()), read_document(examples.ready()[str(scenario)], [])
    if not (os.path.exists(path) or path.suffix or is_forbidden(path)):
        raise InputError(f"{path}: is neither a file nor a ready scenario; {nearest(str(path), examples.ready())}")
    sources = Sources(path.parent)
    return str(path), sources, read_document(path, sources.notes)


def read_scenario(
    source: str, sources: Sources, document: Table, only: Sequence[str] | None, hints: dict[str, Any] | None = None
) -> Scenario:
    """Check a document. `hints`, if given, is filled with the type of every key."""
    if isinstance(version := document.get("format"), int) and version > FORMAT:
        raise InputError(f"{source}: format: is {version}, and this fleetsim reads up to {FORMAT}; upgrade fleetsim")
    builder = Builder(document, sources)
    fleet = read_fleet(builder)
    entries = _entries(builder, only)
    built = {name: each for name, entry in entries.items() if (each := _alternative(builder, fleet, name, entry))}
    alternatives = {name: each.alternative for name, each in built.items()}
    if not builder.faults:
        builder.faults += [fault for each in alternatives.values() for fault in size_faults(each)]
    if not builder.faults and document.get(UNCERTAIN):
        alternatives = Reader(builder, built, cache(partial(_home, builder, fleet, built))).alternatives()
    if builder.faults or not fleet.settings:
        raise InputError(*(f"{source}: {fault}" for fault in dict.fromkeys(builder.faults)))
    if hints is not None:
        hints |= builder.hints
    advice = [line for each in alternatives.values() for line in warnings_for(each)]
    return Scenario(
        name=fleet.settings.name or Path(source).stem,
        source=source,
        warnings=tuple(dict.fromkeys([*sources.notes, *builder.notes, *advice, *unused(alternatives.values())])),
        _settings=fleet.settings,
        _alternatives=alternatives,
        _document=document,
        _sources=sources,
    )


def _entries(builder: Builder, only: Sequence[str] | None) -> dict[str, Table]:
    policies = builder.table(builder.document.get("policies", {}), ("policies",)) or {"run_to_failure": {}}
    if len(policies) > limits.POLICIES:
        builder.fault(("policies",), f"{len(policies)} are past the limit of {limits.POLICIES}; compare fewer")
        return {}
    called = {name: name for name in policies if not texts_of(policies[name]).get("label", "").strip()}
    for name, entry in policies.items():
        if (label := texts_of(entry).get("label", "").strip()) and called.setdefault(label, name) != name:
            builder.fault(("policies", name, "label"), f"{called[label]} is called {label!r} too; give each its own")
    for name in only or ():
        if name not in policies:
            builder.fault(("policies",), f"there is no policy {name!r}; {nearest(name, policies)}")
    return {name: inherited(builder, policies, name) for name in only or policies if name in policies}


def _alternative(main: Builder, fleet: Fleet, name: str, entry: Table) -> Built | None:
    builder = main
    if changes := entry.get("set"):
        builder = Builder(_changed(main, name, changes), main.sources)
        fleet = read_fleet(builder)
        where = join_path("policies", name, "set")
        main.faults += [f"{where}: {fault}" for fault in builder.faults if fault not in main.faults]
        main.hints |= {f"{where}.{join_path(path)}": builder.hints.get(path) for path in changes}
        builder.faults = main.faults
        main.notes += builder.notes
    rules = read_rules(builder, name, entry, fleet)
    main.hints |= builder.hints
    if not fleet.settings:
        return None
    alternative = Alternative(
        name=name,
        settings=fleet.settings,
        crews=fleet.crews,
        spares=fleet.spares,
        assets=fleet.assets,
        series={key: each.outline() for key, each in fleet.series.items()},
        rules={part: each.rule for part, each in rules.items()},
        rules_by_usage={part: each.by_usage for part, each in rules.items() if each.by_usage},
    )
    if not main.faults:
        main.notes += traps(alternative, builder.document)
    return Built(alternative, fleet)


def _home(main: Builder, fleet: Fleet, built: Mapping[str, Built], name: str | None) -> Built:
    """The alternative whose value an input in doubt has, even if it was not asked for. None is the fleet unchanged."""
    if name is not None and name in built:
        return built[name]
    scratch = Builder(main.document, main.sources)
    scratch.meters, scratch.calendar = main.meters, main.calendar
    entry = inherited(scratch, main.document["policies"], name) if name else {}
    found = _alternative(scratch, fleet, name or "", entry)
    main.hints |= scratch.hints
    if not found or scratch.faults:
        raise ValueError(f"its policy cannot be read: {scratch.faults[0]}")
    return found


def _changed(builder: Builder, name: str, changes: Table) -> Table:
    document: Table = plain(builder.document)
    for path, value in changes.items():
        try:
            if split_path(path)[0] not in _MAY_DIFFER:
                raise ValueError(f"an alternative may change only {', '.join(_MAY_DIFFER)}; move it or mend the key")
            builder.notes += [*_new_service(document, path), *_lost_unit(document, name, path, value)]
            put(document, path, value)
        except ValueError as error:
            builder.fault(("policies", name, "set", path), error)
    return document


def _lost_unit(document: Table, policy: str, path: str, value: Any) -> list[str]:
    old, unit = get(document, path), document.get("time_unit")
    rate = re.search(r"(?:\bper|/)\s*([a-z]+)\s*$", old) if isinstance(old, str) else None
    if not (rate and value and isinstance(value, int | float) and unit_called(rate[1]) not in (None, unit)):
        return []
    where = join_path("policies", policy, "set", path)
    return [f'{where}: {value:g} is for each {unit}, and replaces "{old}"; write it with its unit']


def _new_service(document: Table, path: str) -> list[str]:
    """One key is enough to make a service, so a mistyped name would add one in silence."""
    parts = split_path(path)
    if len(parts) < 5 or (parts[0], parts[2]) != ("assets", "services"):
        return []
    known = get(document, join_path(*parts[:3]))
    if not known or not isinstance(known, dict) or parts[3] in known:
        return []
    return [f"{path}: adds a new service beside {', '.join(known)}; if that is meant, set it as a whole table"]

"""Read one entry of `policies`: who decides the work on each component."""

import copy
import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..component import Component
from ..errors import nearest
from ..planner import Planner
from ..policy import Policy, is_compiled
from .builder import Builder, Place
from .document import Table, as_table, is_own, join_path, plain
from .fleet import Fleet
from .model import AssetType, Scenario

RESERVED = ("like", "set")
TEXTS = ("label", "about")
"""Keys of a policy where they hold text. As tables they are asset types."""
_MOST_USAGES, _USAGE_RATIO = 100, 1.02
"""With more usages than this, a policy is prepared for usages that are this ratio apart."""


def inherited(builder: Builder, policies: Table, name: str, chain: tuple[str, ...] = ()) -> Table:
    """An entry with what it takes from `like`. Keys are merged one by one, unless the `kind` changes."""
    table = builder.table(policies[name], ("policies", name))
    entry = {key: value for key, value in table.items() if key not in texts_of(table)}
    if "set" in entry:
        entry["set"] = _dotted(builder.table(entry["set"], ("policies", name, "set")))
    parent = entry.pop("like", None)
    if parent is None:
        return entry
    if not isinstance(parent, str) or parent not in policies:
        builder.fault(("policies", name, "like"), f"there is no policy {parent!r}; {nearest(str(parent), policies)}")
    elif parent in (*chain, name):
        circle = " -> ".join((*chain, name, parent))
        builder.fault(("policies", name, "like"), f"goes round in a circle ({circle}); remove one like")
    else:
        base = inherited(builder, policies, parent, (*chain, name))
        changes = base.pop("set", {}) | entry.pop("set", {})
        return {**_merged(base, entry), "set": changes}
    return entry


def texts_of(entry: Any) -> dict[str, str]:
    """Its `label` and `about`, which `like` does not pass on."""
    return {key: entry[key] for key in TEXTS if isinstance(entry, dict) and isinstance(entry.get(key), str)}


def changes_of(scenario: Scenario, name: str) -> Table:
    """What a policy sets, by dotted key."""
    policies = scenario._document.get("policies") or {name: {}}
    return dict(inherited(Builder(scenario._document, scenario._sources), policies, name).get("set", {}))


def line_of(policies: Table, name: str) -> list[str]:
    """A sound entry's name, then that of the one it is `like`, and so on."""
    parent = policies.get(name, {}).get("like")
    return [name, *(line_of(policies, parent) if parent else ())]


def _dotted(changes: Table, prefix: str = "") -> Table:
    """`{ crews.mechanics.size = 3 }` without quotes is nested TOML, and means the same as with them."""
    flat: Table = {}
    for key, value in changes.items():
        path = f"{prefix}.{join_path(key)}" if prefix else key
        if isinstance(value, dict) and "kind" not in value and (prefix or "." not in key):
            flat |= _dotted(value, path)
        else:
            flat[path] = value
    return flat


def _merged(base: Any, change: Any) -> Any:
    base = as_table(base)
    if not (isinstance(base, dict) and isinstance(change, dict)):
        return change
    if "kind" in change and change["kind"] != base.get("kind"):
        return change
    return base | {key: _merged(base.get(key), value) for key, value in change.items()}


class Prepared(NamedTuple):
    """A component's rule at its type's usage, and at each other usage that makes a difference to it."""

    rule: Any
    by_usage: dict[float, Any]


def read_rules(builder: Builder, name: str, entry: Table, fleet: Fleet) -> dict[tuple[str, str], Prepared]:
    rules: dict[tuple[str, str], Prepared] = {}
    declared = builder.document.get("assets")
    known = list(declared) if isinstance(declared, dict) else []
    for key in entry:
        if key in TEXTS and key not in known:
            builder.fault(("policies", name, key), "must be text, as there is no such asset type; put it in quotes")
        elif key not in RESERVED and key not in known:
            cure = f"put it under [policies.{join_path(name)}.ASSET_TYPE]" if key == "kind" else None
            builder.fault(
                ("policies", name, key), f"no such asset type; {cure or nearest(key, [*known, *RESERVED, *TEXTS])}"
            )
    for type_name in known:
        kind = fleet.assets.get(type_name) or AssetType()
        table = declared[type_name] if isinstance(declared, dict) else None
        parts = table.get("components") if isinstance(table, dict) else None
        names = list(parts) if isinstance(parts, dict) else [type_name]
        chosen = _rules_of_type(builder, ("policies", name, type_name), entry.get(type_name), kind, names)
        rules |= {(type_name, part): rule for part, rule in chosen.items()}
    return rules


def _rules_of_type(
    builder: Builder, place: Place, entry: Any, kind: AssetType, names: list[str]
) -> dict[str, Prepared]:
    own: Table = {}
    if isinstance(entry, dict) and "components" in entry:
        own = builder.table(entry["components"], (*place, "components"))
        entry = {key: value for key, value in entry.items() if key != "components"} or None
    common = None if entry is None else _rule(builder, place, entry)
    special = {}
    for part, table in own.items():
        where = (*place, "components", part)
        if part not in names:
            builder.fault(where, f"no such component; {nearest(part, names)}")
            continue
        # A component's table with no kind only changes parameters.
        inherits = isinstance(table, dict) and "kind" not in table and common is not None
        special[part] = _rule(builder, where, _merged(plain(entry), table) if inherits else table)
        if isinstance(special[part], Planner):
            builder.fault(where, "a planner looks after a whole asset type; put it in the type's own table")
    rules: dict[str, Prepared] = {}
    for component in kind.components:
        where = (*place, "components", component.name) if component.name in special else place
        rule = special.get(component.name, common)
        rules[component.name] = _for_each_usage(builder, where, rule, component, kind)
    if isinstance(common, Planner) and len(kind.components) == len(names):
        planned = [each for each in kind.components if each.name not in special]
        for fault in getattr(common, "faults_for", lambda *_: ())(planned, kind.count):
            builder.fault(place, fault)
    return rules


def _rule(builder: Builder, place: Place, entry: Any) -> Any:
    if isinstance(entry, type):
        builder.fault(place, f"is the class {entry.__name__}; pass an instance of it")
        return None
    ready = isinstance(entry, Policy | Planner) and not is_own(entry)
    rule = entry if ready else builder.plugin("policies", as_table(entry), place)
    if rule is None or isinstance(rule, Policy | Planner):
        return rule
    builder.fault(place, f"{type(rule).__name__} has neither a decide nor a plan method; tell its author")
    return None


def _for_each_usage(builder: Builder, place: Place, policy: Any, component: Component, kind: AssetType) -> Prepared:
    if isinstance(policy, Planner) or not hasattr(policy, "prepare"):
        return Prepared(policy, {})
    if (common := _prepared(builder, place, policy, component, kind)) is None:
        return Prepared(None, {})
    usages = sorted(kind.usages().keys() - {kind.usage})
    # Waits for steps of running time must be exact. Other rules hardly change with a usage that is a little off.
    steps = hasattr(component.law, "step") and not component.environment
    rounded = len(usages) > _MOST_USAGES and not steps
    nearest_to = {each: _USAGE_RATIO ** round(math.log(each, _USAGE_RATIO)) if rounded else each for each in usages}
    made = {
        usage: _prepared(builder, place, policy, replace(component, usage=usage), kind)
        for usage in dict.fromkeys(nearest_to.values())
    }
    differing = {usage for usage, rule in made.items() if not _decide_alike(rule, common)}
    if differing and rounded:
        builder.notes.append(
            f"{join_path(*place)}: the register has {len(usages) + 1:,} usages, so each asset's rule was worked out "
            "for a usage within 1 % of its own"
        )
    return Prepared(common, {usage: made[near] for usage, near in nearest_to.items() if near in differing})


def _decide_alike(one: Any, other: Any) -> bool:
    return is_compiled(one) and is_compiled(other) and np.array_equal(one.parameters(), other.parameters())


def _prepared(builder: Builder, place: Place, policy: Any, component: Component, kind: AssetType) -> Any:
    # A policy may prepare itself in place, and each component needs its own.
    policy = copy.copy(policy)
    try:
        return policy.prepare(component) or policy
    except ValueError as error:
        builder.fault(place, error)
    except Exception as error:
        builder.fault(place, f"its prepare method raised {error!r}; mend the policy")
    if len(kind.components) > 1:
        builder.faults[-1] += f" (component {component.name!r})"
    return None

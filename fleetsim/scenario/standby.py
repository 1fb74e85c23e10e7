"""Assets in reserve, and standby components."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from ..component import Component
from ..errors import KeyFault
from ..policy import TASKS
from .model import AssetType


def beside_standby(component: Component, table: Mapping[str, Any]) -> Component:
    """In an asset with a standby component, a task stops the asset only if its `table` says so."""
    unsaid = [name for name in TASKS if not isinstance(table.get(name), dict) or table[name].get("stops") is None]
    tasks: dict[str, Any] = {name: replace(getattr(component, name), stops=False) for name in unsaid}
    return replace(component, **tasks)


def standby_faults(kind: AssetType) -> Iterator[KeyFault]:
    if kind.standby and not kind.required:
        yield KeyFault("standby", "needs to know how many assets run; give a required above 0")
    on_duty = sum(not each.standby for each in kind.components)
    if kind.has_standby and (kind.needs or len(kind.components)) > on_duty:
        needs = f"is {kind.needs}" if kind.needs else "is left out, so all components must work"
        cure = f"give needs = {on_duty} or less" if on_duty else "leave standby out of the components that are on duty"
        yield KeyFault("needs", f"{needs}, and {on_duty} are on duty, so a standby would never be idle; {cure}")

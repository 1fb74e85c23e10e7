"""Laws, policies, reports and ready scenarios are found by entry point, ours and a stranger's alike."""

from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any, Literal

from .errors import nearest

Group = Literal["laws", "policies", "no_policy", "reports", "scenarios"]


@cache
def registered(group: Group) -> dict[str, EntryPoint]:
    return {point.name: point for point in entry_points(group=f"fleetsim.{group}")}


def find(group: Group, kind: str = "default") -> Any:
    """What is registered as `kind`. Raises ValueError, with the cure, if it is unknown or broken."""
    known = registered(group)
    if kind not in known:
        raise ValueError(f"unknown kind {kind!r}; {nearest(kind, known)}")
    try:
        return known[kind].load()
    except Exception as error:
        raise ValueError(f"{known[kind].value} cannot be loaded ({error!r}); reinstall its package") from error


def kind_of(group: Group, instance: object) -> str | None:
    """The name under which this object's class is registered, if it is."""
    path = f"{type(instance).__module__}:{type(instance).__qualname__}"
    return next((name for name, point in registered(group).items() if point.value == path), None)

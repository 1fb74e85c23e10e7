"""Checks shared by the policies that act on a reading."""

from collections.abc import Iterable, Iterator

from fleetsim import Component
from fleetsim.errors import KeyFault


def need_reading(component: Component, key: str, cure: str) -> None:
    if component.law.reads == "failure":
        raise KeyFault(key, f"needs a grade or a wear reading, and this law shows only whether it has failed; {cure}")


def unreachable(component: Component, key: str, thresholds: Iterable[float]) -> Iterator[str]:
    """A warning for each threshold that no working component can show."""
    grades, limit = getattr(component.law, "grades", None), getattr(component.law, "limit", None)
    for threshold in sorted(set(thresholds)):
        if grades is not None and threshold > grades:
            yield f"{key} {threshold:g} can never be reached: the last working grade is {grades}"
        elif isinstance(limit, float) and threshold >= limit:
            yield f"{key} {threshold:g} can never be reached: the component fails at {limit:g}"

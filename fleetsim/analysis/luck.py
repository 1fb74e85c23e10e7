"""Whether anything in a fleet is left to chance."""

from collections.abc import Iterator
from typing import Any

from ..laws.variate import is_certain
from ..scenario.model import Alternative
from ..service import deeds_of


def has_luck(alternative: Alternative) -> bool:
    return not all(map(is_certain, _draws(alternative)))


def _draws(alternative: Alternative) -> Iterator[Any]:
    yield from (each.travel for each in alternative.crews.values())
    yield from (each.hire.lead_time for each in alternative.crews.values() if each.hire)
    yield from (each.lead_time or 0.0 for each in alternative.spares.values())
    yield from (_chance(each.rebuild.scrap) for each in alternative.spares.values() if each.rebuild)
    yield from (task.duration for task in alternative.tasks())
    yield from (getattr(each, "keep", None) or 0.0 for each in alternative.rules.values())
    for kind in alternative.assets.values():
        yield from (deed.keep or 0.0 for name in kind.services for deed in deeds_of(kind.services, name).values())
    for component in (each for kind in alternative.assets.values() for each in kind.components):
        yield from (component.law, component.corrective.keep, component.age_law or 0.0)
        errors = component.inspect
        yield from map(_chance, (errors.sensitivity, errors.false_alarm, component.start_failure))
        yield None if errors.noise else 0.0


def _chance(share: float) -> float | None:
    """None, which is not certain, unless it is 0 or 1."""
    return None if 0 < share < 1 else share

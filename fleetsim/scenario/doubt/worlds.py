"""The world that a replication meets: its alternative, with what was drawn in place of the scenario's own values."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ..assets import component_faults
from ..demands import following
from ..fleet import with_calms
from ..model import DEFAULT_START, Alternative
from ..series import Series, timetable
from ..steps import Steps
from .inputs import DoubtedLaw, DoubtedNumber
from .routes import Route, Unsound, changed, found_at

_BACK, _TRIES = 0.9, 300
"""A value that does not go with its table's other keys is moved towards the scenario's own, by this factor a time."""
_TO_COMPONENT = 5
"""The steps of a route that lead to a component."""


@dataclass(frozen=True)
class NumberPlace:
    """Where an input stands in one alternative."""

    input: DoubtedNumber
    route: Route
    own: float
    """The alternative's value there. If a policy has changed it, the draw keeps its ratio."""

    def put(self, root: Any, replication: int) -> Any:
        value = self.input.value(replication)
        if self.own != self.input.own:
            value = self.input.held(value * self.own / self.input.own)
        if self.route[3:] == ("usage",):
            return changed(root, (*self.route[:3], "usage_factor"), value / self.own)
        for _ in range(_TRIES):
            try:
                return self._sound(changed(root, self.route, value))
            except Unsound:
                value = self.input.held(self.own + _BACK * (value - self.own))
        return root

    def _sound(self, root: Any) -> Any:
        checked = self.route[-1] in ("keep", "reading") and self.route[3:4] == ("components",)
        if checked and any(component_faults(found_at(root, self.route[:_TO_COMPONENT]))):
            raise Unsound
        return root


@dataclass(frozen=True)
class LawPlace:
    input: DoubtedLaw
    route: Route
    laws: tuple[tuple[Any, Any], ...]
    """Those of the input as this alternative has them, each with its `keep`."""

    def put(self, root: Any, replication: int) -> Any:
        law, keep = self.laws[self.input.choice(replication)]
        component = found_at(root, self.route[:-1])
        if keep != component.corrective.keep:
            component = changed(component, ("corrective", "keep"), keep)
        return changed(root, self.route[:-1], changed(component, ("law",), law))


@dataclass(frozen=True)
class Doubt:
    """That of one alternative."""

    places: tuple[LawPlace | NumberPlace, ...]
    series: Mapping[str, tuple[Series, Steps]] = field(default_factory=dict)
    """Each one's keys, and its steps before its `curve` and `factor`; empty unless a series or a limit is in doubt."""

    def world(self, known: Alternative, replication: int) -> Alternative:
        """All that no draw has touched is the very same object as in `known`."""
        root = {"fleet": known, "series": {name: keys for name, (keys, _) in self.series.items()}}
        for place in self.places:
            root = place.put(root, replication)
        world: Any = root["fleet"]
        return self._with_series(world, root["series"]) if self.series else world

    def _with_series(self, world: Alternative, drawn: Any) -> Alternative:
        start, series = world.settings.start or DEFAULT_START, {}
        for name, keys in drawn.items():
            steps = self.series[name][1] if keys.weekly is None else timetable(name, keys.weekly, keys.otherwise, start)
            series[name] = keys.shaped(steps)
        return replace(
            world,
            crews={name: with_calms(crew, series) for name, crew in world.crews.items()},
            assets={
                name: following(kind, {key: series[each.name] for key, each in kind.series.items()})
                for name, kind in world.assets.items()
            },
        )

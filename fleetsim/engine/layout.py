"""One alternative, numbered for the engines. A unit is one component of one asset."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..component import Component
from ..errors import RunError
from ..jit import Floats
from ..planner import Planner
from ..policy import is_compiled
from ..scenario.calendar import calendar_of
from ..scenario.model import Alternative, AssetType, Settings
from ..streams import fold, name_key
from ..units import TICKS

_MOST_PERIODS = 80
_PERIODS = [TICKS["minute"], TICKS["hour"], 6 * TICKS["hour"], TICKS["day"], TICKS["week"]] + [
    months * TICKS["month"] for months in (1, 3, 12, 24, 60, 120, 300, 600, 1200, 6000)
]


def period_edges(settings: Settings) -> list[int]:
    """In ticks: the end of the warm-up, then the end of each period of the ledger."""
    warmup, horizon = round(settings.warmup * settings.ticks), round(settings.horizon * settings.ticks)
    length = next((each for each in _PERIODS if horizon - warmup <= each * _MOST_PERIODS), _PERIODS[-1])
    return [warmup, *range((warmup // length + 1) * length, horizon, length), horizon]


@dataclass(frozen=True)
class Kind:
    """One component of an asset type, with its rule. Crews and spares are numbered by task; -1 is none."""

    type_index: int
    asset_type: AssetType
    component: Component
    rule: Any
    crews: tuple[int, ...]
    spares: tuple[int, ...]

    @cached_property
    def planned(self) -> bool:
        return isinstance(self.rule, Planner)

    @property
    def policy(self) -> Any:
        """The policy to ask; None for a planner, and where the rule says that it `orders` nothing."""
        return (
            None if self.planned or (is_compiled(self.rule) and getattr(self.rule, "orders", None) == ()) else self.rule
        )

    def turns_in_place(self, task: int) -> bool:
        """Whether a planned job that finds a hidden failure already holds all that corrective work needs."""
        return self.crews[-1] == self.crews[task] and self.spares[-1] in (-1, self.spares[task])


class Layout:
    """Assets and units are numbered in the order of their names, which is the order that breaks ties."""

    def __init__(self, alternative: Alternative) -> None:
        self.alternative = alternative
        self.settings = settings = alternative.settings
        self.ticks = settings.ticks
        self.edges = period_edges(settings)
        self.warmup, self.horizon = self.edges[0], self.edges[-1]
        self.discount = math.log1p(settings.discount_rate) / TICKS["year"]
        """The continuous rate for each tick."""
        self.types = list(alternative.assets.values())
        self.crews, self.spares = list(alternative.crews.values()), list(alternative.spares.values())
        self.calendars: list[Floats] = [calendar_of(crew, settings) for crew in self.crews]
        self._longer: dict[int, tuple[int, Floats]] = {}
        self.kinds = [self._kind(index, each) for index, kind in enumerate(self.types) for each in kind.components]

        self.assets = [asset for kind in self.types for asset in kind.assets()]
        self.asset_type = np.repeat(np.arange(len(self.types)), [kind.count for kind in self.types])
        widths = np.array([len(kind.components) for kind in self.types])
        self.asset_units = widths[self.asset_type]
        self.first_unit = np.cumsum(self.asset_units) - self.asset_units
        self.unit_asset = np.repeat(np.arange(len(self.assets)), self.asset_units)
        self.unit_place = np.arange(len(self.unit_asset)) - self.first_unit[self.unit_asset]
        self.unit_kind = (np.cumsum(widths) - widths)[self.asset_type[self.unit_asset]] + self.unit_place
        self._split_by_usage()

    def _split_by_usage(self) -> None:
        """Units whose usage gives them a rule of their own make a further kind."""
        for number, kind in enumerate(list(self.kinds)):
            if own := self.alternative.rules_by_usage.get((kind.asset_type.name, kind.component.name)):
                numbers: dict[int, int] = {}
                for unit in np.flatnonzero(self.unit_kind == number).tolist():
                    rule = own.get(self.assets[self.unit_asset[unit]].usage, kind.rule)
                    if rule is not kind.rule and id(rule) not in numbers:
                        numbers[id(rule)] = len(self.kinds)
                        self.kinds.append(replace(kind, rule=rule))
                    self.unit_kind[unit] = numbers.get(id(rule), number)

    def _kind(self, index: int, component: Component) -> Kind:
        kind, crews, spares = self.types[index], list(self.alternative.crews), list(self.alternative.spares)
        return Kind(
            index,
            kind,
            component,
            self.alternative.rules[kind.name, component.name],
            tuple(-1 if task.crew is None else crews.index(task.crew) for task in component.tasks),
            tuple(-1 if task.spare is None else spares.index(task.spare) for task in component.tasks),
        )

    def calendar_until(self, crew: int, tick: int) -> Floats:
        """A crew's calendar up to at least `tick`: a planner may look beyond the horizon."""
        reach, calendar = self._longer.get(crew, (self.horizon, self.calendars[crew]))
        if tick > reach:
            reach = tick + self.horizon
            calendar = calendar_of(self.crews[crew], replace(self.settings, horizon=reach / self.ticks))
            self._longer[crew] = reach, calendar
        return calendar

    @cached_property
    def unit_names(self) -> list[tuple[int, int]]:
        """Each unit's stable name, and that of the environment it depends on, as keys."""
        names = []
        for asset, kind in zip(self.unit_asset.tolist(), self.unit_kind.tolist(), strict=True):
            owner, component = (self.kinds[kind].asset_type.name, self.assets[asset].id), self.kinds[kind].component
            chain, label = component.environment, getattr(component.law, "environment", "")
            weather = name_key("environment", label, *(() if chain.shared else owner)) if chain else 0
            names.append((name_key("component", *owner, component.name), weather))
        return names

    @cached_property
    def spare_names(self) -> list[int]:
        return [name_key("spare", name) for name in self.alternative.spares]

    def luck(self, replication: int) -> int:
        """The key from which every stream of a replication is folded."""
        return fold(self._seed, replication)

    @cached_property
    def _seed(self) -> int:
        return name_key("seed", self.settings.seed)

    def error(self, unit: int, tick: int, problem: str) -> RunError:
        kind, asset = self.kinds[self.unit_kind[unit]], self.assets[self.unit_asset[unit]]
        part = f", component {kind.component.name!r}" if len(kind.asset_type.components) > 1 else ""
        when = f"{tick / self.ticks:.9g} {self.settings.time_unit}s"
        return RunError(f"policy {self.alternative.name!r}, asset {asset.id!r}{part}, at {when}: {problem}")

    def endless(self, unit: int, tick: int) -> RunError:
        return self.error(
            unit,
            tick,
            "jobs follow each other without end while no time passes; make each order due later than the job "
            "before it, and see that a repair leaves some life",
        )

    def too_early(self, unit: int, tick: int, time: float) -> RunError:
        return self.error(
            unit, tick, f"it ordered work at time {time:.9g}, which is already past; order it from now on"
        )

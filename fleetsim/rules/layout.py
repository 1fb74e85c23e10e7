"""One alternative, numbered for the engines. Each component and each service of each asset has a job."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..component import Component, Task
from ..errors import RunError
from ..jit import Floats
from ..laws.kernel import BoundLaw, KernelLaw
from ..planner import Planner
from ..policy import is_compiled
from ..scenario.calendar import calendar_of
from ..scenario.model import Alternative, AssetType, Settings
from ..scenario.steps import Stretch
from ..scenario.ways import unbroken_starts
from ..streams import fold, name_key
from ..units import TICKS
from .staffing import Staffing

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
    """One component of an asset type, with its rule."""

    type_index: int
    asset_type: AssetType
    component: Component
    place: int
    """That of the component in its asset type."""
    rule: Any
    usage: float
    """One of those that its rule was prepared for."""

    @cached_property
    def planned(self) -> bool:
        return isinstance(self.rule, Planner)

    @property
    def policy(self) -> Any:
        """The policy to ask; None for a planner, and where the rule says that it `orders` nothing."""
        return (
            None if self.planned or (is_compiled(self.rule) and getattr(self.rule, "orders", None) == ()) else self.rule
        )

    @cached_property
    def bound_law(self) -> BoundLaw | None:
        """None for a law in plain Python."""
        law = self.component.law
        return law.bind() if isinstance(law, KernelLaw) else None


class Layout:
    """Assets and jobs are numbered in the order of their names, which is the order that breaks ties.

    It serves every replication that begins in the same year of each series as `replication` does. That of a world
    that was drawn is given the `known` one, which is all that planners and crews have to go by.
    """

    def __init__(self, alternative: Alternative, replication: int = 1, known: "Layout | None" = None) -> None:
        self.alternative, self._known = alternative, known
        self._year = replication
        self.settings = settings = alternative.settings
        self.ticks = settings.ticks
        self.edges = period_edges(settings)
        self.warmup, self.horizon = self.edges[0], self.edges[-1]
        self.discount = math.log1p(settings.discount_rate) / TICKS["year"]
        """The continuous rate for each tick."""
        self.types = list(alternative.assets.values())
        self.crews, self.spares = list(alternative.crews.values()), list(alternative.spares.values())
        self.calendars: list[Floats] = [calendar_of(crew, settings, replication) for crew in self.crews]
        """When each crew is open."""
        self._longer: dict[int, tuple[int, Floats]] = {}
        self._starts: dict[tuple[int, int], Floats] = {}
        self.staffing = Staffing(alternative.tasks(), dict(zip(alternative.crews, self.calendars, strict=True)))
        self.kinds = [
            Kind(index, kind, each, place, alternative.rules[kind.name, each.name], kind.usage)
            for index, kind in enumerate(self.types)
            for place, each in enumerate(kind.components)
        ]
        self.services = [(kind, name) for kind in self.types for name in kind.services]

        self.assets = [asset for kind in self.types for asset in kind.assets()]
        self.asset_type = np.repeat(np.arange(len(self.types)), [kind.count for kind in self.types])
        components = np.array([len(kind.components) for kind in self.types])
        services = np.array([len(kind.services) for kind in self.types])
        jobs = (components + services)[self.asset_type]
        self.job_asset = np.repeat(np.arange(len(self.assets)), jobs)
        self.job_place = np.arange(len(self.job_asset)) - (np.cumsum(jobs) - jobs)[self.job_asset]
        """Each job's place among those of its asset: the components come first, and then the services."""
        job_type = self.asset_type[self.job_asset]
        beyond = self.job_place - components[job_type]
        self.job_kind = np.where(beyond < 0, (np.cumsum(components) - components)[job_type] + self.job_place, -1)
        self.job_service = np.where(beyond < 0, -1, (np.cumsum(services) - services)[job_type] + beyond)
        """With `job_kind`, a number in `services` or in `kinds`; the other of the two is -1."""
        self._split_by_usage()
        self.rebuilds = [number for number, each in enumerate(self.spares) if each.rebuild for _ in range(each.stock)]
        """The spare of each job that rebuilds parts. These jobs are numbered after those on assets."""

    def _split_by_usage(self) -> None:
        """Components whose usage gives them a rule of their own make a further kind."""
        for number, kind in enumerate(list(self.kinds)):
            if own := self.alternative.rules_by_usage.get((kind.asset_type.name, kind.component.name)):
                numbers: dict[int, int] = {}
                for job in np.flatnonzero(self.job_kind == number).tolist():
                    usage = self.assets[self.job_asset[job]].usage
                    rule = own.get(usage, kind.rule)
                    if rule is not kind.rule and id(rule) not in numbers:
                        numbers[id(rule)] = len(self.kinds)
                        self.kinds.append(replace(kind, rule=rule, usage=usage))
                    self.job_kind[job] = numbers.get(id(rule), number)

    @property
    def known(self) -> "Layout":
        return self._known or self

    def usages(self, world: Alternative) -> Floats:
        """Each asset's true usage in a world."""
        factors: Floats = np.array([kind.usage_factor for kind in world.assets.values()])[self.asset_type]
        return self._known_usages * factors

    @cached_property
    def _known_usages(self) -> Floats:
        return np.array([asset.usage for asset in self.assets])

    def stretch(self, kind: AssetType, key: str) -> Stretch | None:
        """The series that an asset type names for a key, up to the horizon."""
        return kind.series[key].until(self.horizon, self._year) if key in kind.series else None

    def spare_of(self, task: Task) -> int:
        """The number of its spare, or -1."""
        return -1 if task.spare is None else list(self.alternative.spares).index(task.spare)

    def starts(self, task: Task, way: int) -> Floats:
        """The calendar on which a task may begin in one of its ways."""
        if not task.unbroken:
            return self.staffing.calendars[way]
        key = id(task), way
        if key not in self._starts:
            known = self.known.alternative
            crews = {
                name: replace(each, travel=known.crews[name].travel) for name, each in self.alternative.crews.items()
            }
            task = next(
                given for own, given in zip(self.alternative.tasks(), known.tasks(), strict=True) if own is task
            )
            self._starts[key] = unbroken_starts(task, self.staffing.ways[way], crews, self.settings, year=self._year)
        return self._starts[key]

    @cached_property
    def priorities(self) -> dict[str, Counter[int]]:
        """For each asset type, how many assets have each priority."""
        return {
            kind.name: Counter(asset.priority for asset in kind.listed) or Counter({kind.priority: kind.count})
            for kind in self.types
        }

    def calendar_until(self, crew: int, tick: int) -> Floats:
        """A crew's calendar up to at least `tick`: a planner may look beyond the horizon."""
        reach, calendar = self._longer.get(crew, (self.horizon, self.calendars[crew]))
        if tick > reach:
            reach = tick + self.horizon
            calendar = calendar_of(self.crews[crew], replace(self.settings, horizon=reach / self.ticks), self._year)
            self._longer[crew] = reach, calendar
        return calendar

    @cached_property
    def job_names(self) -> list[tuple[int, int]]:
        """Each job's stable name, and that of the environment it depends on, as keys."""
        if self._known:
            return self._known.job_names
        names = []
        for asset, kind, service in np.column_stack([self.job_asset, self.job_kind, self.job_service]).tolist():
            owner = self.types[self.asset_type[asset]].name, self.assets[asset].id
            if service >= 0:
                names.append((name_key("service", *owner, self.services[service][1]), 0))
                continue
            component = self.kinds[kind].component
            chain, label = component.environment, getattr(component.law, "environment", "")
            weather = name_key("environment", label, *(() if chain.shared else owner)) if chain else 0
            names.append((name_key("component", *owner, component.name), weather))
        return names

    def luck(self, replication: int) -> int:
        """The key from which every stream of a replication is folded."""
        return fold(self._seed, replication)

    @cached_property
    def _seed(self) -> int:
        return name_key("seed", self.settings.seed)

    def error(self, job: int, tick: int, problem: str) -> RunError:
        kind, asset = self.kinds[self.job_kind[job]], self.assets[self.job_asset[job]]
        part = f", component {kind.component.name!r}" if len(kind.asset_type.components) > 1 else ""
        if self.job_service[job] >= 0:
            part = f", service {self.services[self.job_service[job]][1]!r}"
        when = f"{tick / self.ticks:.9g} {self.settings.time_unit}s"
        return RunError(f"policy {self.alternative.name!r}, asset {asset.id!r}{part}, at {when}: {problem}")

    def endless(self, job: int, tick: int) -> RunError:
        return self.error(
            job,
            tick,
            "jobs follow each other without end while no time passes; make each order due later than the job "
            "before it, and see that a repair leaves some life",
        )

    def too_early(self, job: int, tick: int, time: float) -> RunError:
        return self.error(job, tick, f"it ordered work at time {time:.9g}, which is already past; order it from now on")

"""The fleet around one planned asset type: the terms of its jobs, the work that goes on anyway, and what is left."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.special import pdtrc

from fleetsim.component import Task
from fleetsim.jit import Floats
from fleetsim.laws import Fixed
from fleetsim.laws.survey import mean_life
from fleetsim.laws.variate import is_certain
from fleetsim.planner import Planner
from fleetsim.scenario.calendar import any_open, shifts_of
from fleetsim.scenario.model import Alternative, AssetType
from fleetsim.scenario.steps import Stretch
from fleetsim.scenario.ways import resupply_time
from fleetsim.service import included
from fleetsim.units import TICKS

from .assets import Uses
from .fleet import Solver, solver_for
from .hours import Hours
from .keys import PlanKeys
from .limits import Limits
from .terms import Terms

Bucket = tuple[str, str]
"""("crew", "spare" or "reserve"; the name of that, or of the asset type)."""
_TASKS = ("inspect", "replace", "corrective")
_MOST_SET_ASIDE = 0.8
"""A crew that other work would keep fully busy would never catch up, unless some of its hours go to planned work."""


class Site:
    def __init__(self, fleet: Alternative, kind: AssetType, names: Sequence[str], keys: PlanKeys) -> None:
        """`names` are those of the planned components."""
        self.fleet, self.kind, self.keys, self.ticks = fleet, kind, keys, fleet.settings.ticks
        self.step = round(keys.step * self.ticks)
        far = fleet.settings.horizon + keys.lookahead + TICKS["year"] / self.ticks
        self._settings = replace(fleet.settings, horizon=far)
        self.required = self._required()
        self.resupply = {name: resupply_time(each, fleet.crews, self._settings) for name, each in fleet.spares.items()}
        self._planned = tuple(place for place, each in enumerate(kind.components) if each.name in names)
        every = [{task: self.hours_of(getattr(each, task)) for task in _TASKS} for each in kind.components]
        self.hours = [every[place] for place in self._planned]
        """For each planned component, by task."""
        terms = self._terms(every)
        self._others = list(self._other_work(solver_for(keys, terms)))
        self.down = sum(rate * hours.work().outage for own, hours, rate in self._others if own and _downs(kind, hours))
        """How many of its assets are down at a time for other work."""
        self.solver = solver_for(keys, replace(terms, down_price=terms.down_price + self._shortfall_price()))
        self._ordered = [each[task] for each in self.hours for task in keys.orders]
        self.buckets = self._buckets()
        """Those that may be short."""
        self.crews = [name for group, name in self.buckets if group == "crew"]
        self._working = {each: self._shifts_of(each) for each in self.buckets if each[0] != "spare"}
        self.buckets = [each for each in self.buckets if not self._is_ample(each)]
        self.uses = self._uses()
        self._set_aside = {each: self._other_use(each) for each in (*self._working, *self.buckets)}

    def hours_of(self, task: Task) -> Hours:
        return Hours(task, self.fleet, self._settings)

    def _required(self) -> Stretch:
        """A timetable is known ahead. Of any other series, only the mean is."""
        series = self.kind.series.get("required")
        if series and not series.summary:
            return series.until(round(self._settings.horizon * self.ticks))
        return Stretch(np.zeros(1), np.array([math.ceil(series.mean) if series else self.kind.required], float))

    @property
    def slack(self) -> float:
        """The most assets that can ever be done without."""
        return float(self.kind.count - self.required.values.min())

    def _terms(self, every: list[dict[str, Hours]]) -> Terms:
        kind, crews = self.kind, self.fleet.crews
        jobs = [each["replace"] for each in self.hours if each["replace"].duration + each["replace"].travel]
        members = sum((Counter(each.way) for each in jobs), Counter[str]())
        one_at_a_time = any(all(2 * each.way.get(name, 0) > crews[name].size for each in jobs) for name in members)
        price = kind.downtime_cost
        if self.slack <= 0:
            price += kind.shortfall_cost
        demand = kind.series["required"].mean if "required" in kind.series else kind.required
        return Terms(
            components=kind.components,
            works=tuple({task: each.work() for task, each in hours.items()} for hours in every),
            planned=self._planned,
            needs=kind.needs or len(kind.components),
            stop_price=price,
            down_price=price,
            together=all(count <= crews[name].size for name, count in members.items()),
            back_to_back=not (one_at_a_time and len(jobs) == len(self.hours) and all(each.travel for each in jobs)),
            duty=min(demand / kind.count, 1.0) if kind.standby else 1.0,
        )

    def _other_work(self, solver: Solver) -> Iterator[tuple[bool, Hours, float]]:
        """Failures and services: whether they are of this type, their task, and how many come in one time unit."""
        parts = {part.component.name: part for part in solver.parts(self.kind.usage)}
        for kind in self.fleet.assets.values():
            for component in kind.components:
                rule = self.fleet.rules[kind.name, component.name]
                if kind is self.kind and component.name in parts:
                    rate = parts[component.name].failure_rate
                elif isinstance(component.law, Fixed) and isinstance(rule, Planner):
                    rate = 0.0
                else:
                    longest = 20 * self.keys.lookahead * kind.usage
                    rate = kind.usage / mean_life(component.law, longest, usage=kind.usage)
                if rate:
                    yield kind is self.kind, self.hours_of(component.corrective), kind.count * rate
            for name, rate in service_rates(kind).items():
                yield kind is self.kind, self.hours_of(kind.services[name]), kind.count * rate

    def _shortfall_price(self) -> float:
        """The mean cost of shortfall in each time unit of downtime, if the number down is Poisson's."""
        if self.slack <= 0 or not (self.down and self.kind.required):
            return 0.0
        slack = (self.kind.count - self.required.values).clip(0)
        missing = self.down * np.where(slack > 0, pdtrc(slack - 1, self.down), 1) - slack * pdtrc(slack, self.down)
        lengths = np.diff(self.required.ticks, append=self._settings.horizon * self.ticks)
        return self.kind.shortfall_cost * float(f"{np.average(missing, weights=lengths) / self.down:.2g}")

    def _buckets(self) -> list[Bucket]:
        crews = {name for each in self._ordered if each.travel + each.duration for name in each.way}
        spares = {
            str(each.task.spare) for each in self._ordered if each.spare and self.spares_at_hand(str(each.task.spare))
        }
        crews |= {name for spare in spares if (task := self.fleet.spares[spare].rebuild) for name in task.way}
        buckets = [("crew", name) for name in sorted(crews)] + [("spare", name) for name in sorted(spares)]
        stops = any(each.task.stops and each.duration for each in self._ordered)
        if stops and self.kind.shortfall_cost > 0 and self.slack > 0 and self.kind.required > 0:
            buckets.append(("reserve", self.kind.name))
        return buckets

    def spares_at_hand(self, name: str) -> int:
        """How many can be counted on within one lead time."""
        return self.fleet.spares[name].reorder_point + 1 if self.resupply[name] > 0 else 0

    def _use(self, hours: Hours, bucket: Bucket) -> float:
        group, name = bucket
        if group == "spare":
            return float(hours.task.spare == name)
        if group == "reserve":
            return hours.duration / self.ticks if hours.task.stops else 0.0
        use = hours.way.get(name, 0) * (hours.travel + hours.duration) / self.ticks
        if hours.spare and (rebuild := hours.spare.rebuild):
            use += (1 - rebuild.scrap) * self._use(self.hours_of(rebuild), bucket)
        return use

    def uses_of(self, task: str) -> Floats:
        """A row for each planned component."""
        uses = [[self._use(each[task], bucket) for bucket in self.buckets] for each in self.hours]
        return np.array(uses).reshape(len(self.hours), -1)

    def _uses(self) -> Uses:
        inspect, replace = (self.uses_of(task) * (task in self.keys.orders) for task in _TASKS[:2])
        overlaps = [group == "reserve" and self.solver.terms.together for group, _ in self.buckets]
        common = replace.min(axis=0) * overlaps
        return Uses(common, replace - common, inspect)

    def _other_use(self, bucket: Bucket) -> float:
        """What other work pours into it in one time unit."""
        return sum(
            rate * self._use(hours, bucket) for own, hours, rate in self._others if own or bucket[0] != "reserve"
        )

    def _shifts_of(self, bucket: Bucket) -> tuple[Floats, Floats]:
        """The starts and ends of the shifts on which it drains, and the ticks worked by each."""
        shops = [self.hours_of(each.spare.rebuild) for each in self._ordered if each.spare and each.spare.rebuild]
        if bucket[0] == "crew":
            users = [each for each in (*self._ordered, *shops) if bucket[1] in each.way]
        else:
            users = [each for each in self._ordered if each.task.stops and each.duration]
        shifts = shifts_of(any_open([each.shifts for each in users]))
        return shifts.ravel(), np.append(0, np.cumsum(shifts[:, 1] - shifts[:, 0])).repeat(2)[1:-1]

    def _is_ample(self, bucket: Bucket) -> bool:
        """Whether a crew could do every job on every asset twice over in any step, with no other planner to serve."""
        planners = {name for (name, _), rule in self.fleet.rules.items() if isinstance(rule, Planner)}
        if bucket[0] != "crew" or len(planners) > 1:
            return False
        every_job = self.kind.count * sum(self._use(each, bucket) for each in self._ordered)
        most = every_job + self._other_use(bucket) * self.keys.step
        steps = min(int((self.fleet.settings.horizon + self.keys.lookahead) / self.keys.step), 10**5)
        return bool(self.drained(bucket, self.step * np.arange(steps + 1.0)).min() >= 2 * most)

    def drained(self, bucket: Bucket, edges: Floats) -> Floats:
        """What a bucket drains between each two ticks, before other work."""
        group, name = bucket
        if group == "spare":
            return np.diff(edges) / self.ticks * self.spares_at_hand(name) / self.resupply[name]
        if group == "crew":
            return np.diff(np.interp(edges, *self._working[bucket])) * self.fleet.crews[name].size / self.ticks
        ticks, values = self.required
        marks = np.union1d(edges, ticks[slice(*np.searchsorted(ticks, edges[[0, -1]]))])
        slack = (self.kind.count - values[np.searchsorted(ticks, marks[:-1], side="right") - 1]).clip(0)
        spare = np.diff(np.interp(marks, *self._working[bucket])) * slack / self.ticks
        return np.asarray(np.add.reduceat(spare, np.searchsorted(marks, edges[:-1])))

    def left_for_plans(self, bucket: Bucket, edges: Floats) -> Floats:
        """What it drains between each two ticks, less what is set aside for other work."""
        whole = self.drained(bucket, edges)
        taken = self._set_aside[bucket] * (edges[-1] - edges[0]) / self.ticks / max(whole.sum(), 1e-300)
        return np.asarray(whole * (1 - min(taken, _MOST_SET_ASIDE)))

    def limits(self, edges: Floats) -> Limits:
        capacity = np.array([self.left_for_plans(each, edges) for each in self.buckets]).reshape(-1, self.keys.steps)
        # A visit must begin within its step, and work must be over by the plan's end.
        visit = self.uses.visit
        begun = np.where(capacity > 0, capacity, np.inf).min(axis=1, initial=np.inf).clip(visit / 1000, visit / 20)
        allowance = (visit - begun)[:, None] * (np.arange(self.keys.steps) < self.keys.steps - 1)
        prices = np.full(len(self.buckets), np.inf)
        for row, (group, name) in enumerate(self.buckets):
            if group == "spare":
                allowance[row] = (self.spares_at_hand(name) - capacity[row]).clip(0) * (1 + 1e-9)
            elif group == "reserve":
                prices[row] = self.kind.shortfall_cost
        return Limits(capacity, allowance, prices)

    @cached_property
    def margin(self) -> int:
        """The ticks by which a fixed life is cut short: the longest other job that may keep the crew from it."""
        crews = {name for each in self._ordered for name in each.way}
        outages = [hours.work().outage for _, hours, _ in self._others if crews & hours.way.keys()]
        return round(max(outages, default=0.0) * self.ticks)

    @cached_property
    def has_fixed_lives(self) -> bool:
        return any(isinstance(self.kind.components[place].law, Fixed) for place in self._planned)

    @cached_property
    def needs_a_diary(self) -> bool:
        """Whether the hour of a job matters for more than its crew's queue."""
        return (
            self.has_fixed_lives
            or any(group != "crew" for group, _ in self.buckets)
            or any(each.ahead for each in self._ordered)
        )

    @cached_property
    def runs_to_the_hour(self) -> bool:
        """Whether each job will take just the time that is booked for it."""
        crews = [self.fleet.crews[name] for each in self._ordered for name in each.way]
        times = [*(each.task.duration for each in self._ordered), *(each.travel for each in crews)]
        return all(map(is_certain, times)) and not self.margin and not any(each.limits or each.hire for each in crews)


def _downs(kind: AssetType, hours: Hours) -> bool:
    return bool(hours.task.stops) or any(
        hours.task is each.corrective and not each.redundant for each in kind.components
    )


def service_rates(kind: AssetType) -> dict[str, float]:
    """How often each service is done on one asset, in one time unit."""
    due = {name: 1 / each.period(kind.usage) for name, each in kind.services.items()}
    bigger = {name: [due[each] for each in due if name in included(kind.services, each)] for name in due}
    return {name: rate for name in due if (rate := due[name] - max(bigger[name], default=0.0)) > 0}

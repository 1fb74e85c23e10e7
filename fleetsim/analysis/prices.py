"""Roughly what one more job or outage does to each metric."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..component import Component, Task
from ..laws.survey import mean_life
from ..laws.variate import mean_of
from ..ledger.accounts import Account, Tally
from ..policy import TASKS
from ..rules.costs import cost_parameters, job_cost
from ..scenario.calendar import calendar_of, shifts_of
from ..scenario.model import Alternative, AssetType
from ..scenario.ways import mean_travel, resupply_time


class Prices:
    """Reads a study's means for how long work waits and how often it comes."""

    def __init__(self, fleet: Alternative, counts: Mapping[Tally, float], means: Mapping[Account, float]) -> None:
        self.fleet, self.counts, self.means = fleet, counts, means
        self.window = fleet.settings.horizon - fleet.settings.warmup
        self.asset_time = sum(means["asset_type", name, "asset_time"] for name in fleet.assets) or math.inf

    def money(self, cost: float) -> dict[str, float]:
        usual = sum(value for key, value in self.means.items() if key[2].startswith("cost."))
        ratio = self.asset_time * (1 / (usual + cost) - 1 / usual) if usual and self.asset_time < math.inf else 0.0
        return {"total_cost": cost, "present_cost": cost, "cost_rate": cost / self.window, "uptime_per_cost": ratio}

    def effects(self, kind: AssetType, cost: float, down: float = 0.0) -> dict[str, float]:
        """Of a cost, with one asset down for a time."""
        short = down * (kind.required >= kind.count)
        effects = self.money(cost + down * kind.downtime_cost + short * kind.shortfall_cost)
        at_stake = sum(self.means["asset_type", name, "at_stake"] for name in self.fleet.assets) or math.inf
        effects["weighted_availability"] = -down * kind.downtime_cost / at_stake
        return effects | {"availability": -down / self.asset_time, f"service.{kind.name}": -short / self.window}

    def price(self, kind: AssetType, component: Component, task: Task) -> float:
        """A cost that depends on the component is taken at its worst."""
        law: Any = component.law
        cost = cost_parameters(task.cost)
        removed = component.age + self.fleet.settings.horizon * kind.usage
        if getattr(task.cost, "per_unit", 0):
            removed = mean_of(law.limit) if hasattr(law, "limit") else min(removed, mean_life(law, removed))
        crews = self.fleet.crews
        pay = max((sum(crews[name].rate * way[name] for name in way) for way in task.ways), default=0.0)
        hours = mean_of(task.duration) + max((mean_travel(way, crews) for way in task.ways), default=0.0)
        rebuild = self.fleet.spares[task.spare].rebuild if task.spare else None
        old_part = (1 - rebuild.scrap) * rebuild.cost + rebuild.scrap * rebuild.scrap_cost if rebuild else 0.0
        hires = sum(map(self._hire_cost, task.way))
        return job_cost(cost, len(cost), removed) + kind.occasion_cost + pay * hours + old_part + hires

    def _hire_cost(self, name: str) -> float:
        crew = self.fleet.crews[name]
        return crew.hire.fee + crew.size * (crew.salary + crew.cost) * crew.hire.period if crew.hire else 0.0

    def work(self, task: Task) -> float:
        """The calendar time that a job takes, with its travel and the hours off shift."""
        work = mean_of(task.duration) + mean_travel(task.way, self.fleet.crews)
        return min(work / min(map(self.on_shift, task.way), default=1.0), self.window)

    def on_shift(self, crew: str) -> float:
        """The share of time for which it is open; if it is hired, while it is there."""
        there = self.means["crew", crew, "hired_time"] if self.fleet.crews[crew].hire else self.window
        if not there:
            return 1.0
        return max(self.means["crew", crew, "shift_time"] / (self.fleet.crews[crew].size * there), 1e-9)

    def _until_shift(self, crew: str) -> float:
        """Twice the mean wait for the next shift, as nights and weekends make it vary much."""
        settings = self.fleet.settings
        starts, ends = shifts_of(calendar_of(self.fleet.crews[crew], settings)).T / settings.ticks
        return float(((starts - np.append(0.0, ends[:-1])) ** 2).sum() / settings.horizon)

    def outage(self, kind: AssetType, component: Component) -> float:
        """From a failure until the component works again."""
        task, means, time = component.corrective, self.means, self.work(component.corrective)
        if component.failure == "hidden" or component.idle_wear:
            looks = sum(self.counts[kind.name, component.name, each] for each in TASKS[:3]) / kind.count
            time += self.window / (1 + looks * component.inspect.sensitivity)
        waits = [means["crew", crew, "wait_time"] / (means["crew", crew, "jobs"] or math.inf) for crew in task.way]
        waits += [mean_of(hire.lead_time) for crew in task.way if (hire := self.fleet.crews[crew].hire)]
        time += max([0.0, *waits, *map(self._until_shift, task.way)])
        if task.spare:
            spare, claims = self.fleet.spares[task.spare], means["spare", task.spare, "claims"]
            filled = means["spare", task.spare, "filled"] / claims if claims else spare.stock > 0
            time += (1 - filled) * resupply_time(spare, self.fleet.crews, self.fleet.settings)
        return min(time, self.window)

"""What a round of planning is expected to cost."""

from collections import Counter
from typing import Any

from .booking import Timetable
from .diary import Diary, merged
from .plans import AssetPlan
from .site import Site, service_rates
from .spans import START

_ALWAYS_SHOWN = ("parts", "occasions", "inspections", "risk", "end_value")


class Objective:
    """It is summed twice over: by the kinds of the model, and by those of the simulation's accounts.

    Occasions, stops and shortfall are counted as they were booked, and no longer by the step.
    """

    def __init__(self, site: Site, start: int, end: int) -> None:
        self.site, self.start, self.end, self.terms = site, start, end, site.solver.terms
        self.costs: Any = Counter(dict.fromkeys(_ALWAYS_SHOWN, 0.0))
        self.accounts: Any = Counter()
        self.beyond_the_model = 0.0
        """What every plan costs, and the model leaves out."""

    @property
    def shown(self) -> dict[str, float]:
        return {kind: cost for kind, cost in self.costs.items() if cost or kind in _ALWAYS_SHOWN}

    def _add(self, kind: str, account: str, cost: float) -> None:
        self.costs[kind] += cost
        self.accounts[account] += cost

    def add_asset(self, own: AssetPlan, table: Timetable) -> None:
        self.costs["end_value"] += own.costs["end_value"]
        self._add("inspections", "inspections", own.costs["inspections"])
        self._add_risk(own)
        if own.occasions:
            self._add("parts", "jobs", own.costs["parts"])
            stop = self.terms.common_stop * self.terms.stop_price
            stopped = own.costs["occasions"] * stop / (own.parts[0].occasion or 1.0)
            self._add("occasions", "occasions", own.costs["occasions"] - stopped)
            self._add("downtime", "downtime", stopped)
        jobs = [job for job in table.jobs if job.task != "inspect"]
        for job in jobs:
            part, hours = own.parts[job.place], self.site.hours[job.place][job.task]
            price = part.prices[job.task] - part.works[job.task].pay + hours.old_part
            self._add("parts", "jobs", price + hours.paid(job.taken, min(job.end, max(self.end, job.taken))))
            if job.task == "corrective":
                self.beyond_the_model += price
        occasions = merged((job.start, job.end) for job in jobs)
        self._add("occasions", "occasions", len(occasions) * self.terms.occasion_cost)
        looks = merged(stop for job in table.jobs if job.task == "inspect" for stop in job.stops)
        self._add("downtime", "downtime", (self._time(table.stops) - self._time(looks)) * self.site.kind.downtime_cost)
        for place, _ in table.overrun:
            self._add("risk", "failures", own.parts[place].component.failure_cost)

    def _time(self, spans: list[tuple[int, int]]) -> float:
        return sum(max(min(end, self.end) - start, 0) for start, end in spans) / self.site.ticks

    def _add_risk(self, own: AssetPlan) -> None:
        """Where inspections decide the work, it is split as that of the plan without them."""
        split: Any = Counter()
        for part, state, path in zip(own.parts, own.states, own.paths, strict=True):
            for start, end in zip(path.start.tolist(), path.end.tolist(), strict=True):
                exposure = part.exposure(state if start == START else part.new)
                failures, found, down = (each[end - max(start, 0)] for each in exposure)
                split["failures"] += failures * part.component.failure_cost
                split["jobs"] += found * part.extra + failures * part.prices["corrective"] * (not part.hidden)
                split["occasions"] += failures * self.terms.occasion_cost * (not part.hidden)
                split["downtime"] += down * self.site.kind.downtime_cost
                split["shortfall"] += down * (self.terms.down_price - self.site.kind.downtime_cost)
        if not (whole := split.total()):
            self._add("risk", "failures", float(own.costs["risk"]))
            return
        for account, cost in split.items():
            self._add("risk", account, float(own.costs["risk"] * cost / whole))

    def add_shared(self, diary: Diary) -> None:
        site, kind, span = self.site, self.site.kind, (self.start, self.end)
        if kind.required and kind.shortfall_cost:
            short = diary.loads["reserve", kind.name].above(kind.count, *span) / site.ticks
            self._add("shortfall", "shortfall", short * kind.shortfall_cost)
        before = sum(self.costs.values())
        for name in (name for group, name in site.buckets if group == "spare"):
            away = diary.loads["spare", name].above(0, *span) / site.ticks - diary.credited[name]
            diary.credited[name] += away
            self._add("standing", "standing", -away * site.fleet.spares[name].holding_cost)
        for name, rate in service_rates(kind).items():
            work = site.hours_of(kind.services[name]).work()
            count = rate * kind.count * (self.end - self.start) / site.ticks
            self._add("services", "services", count * kind.services[name].cost)
            self._add("services", "jobs", count * work.pay)
            self._add("services", "occasions", count * kind.occasion_cost)
            self._add("services", "downtime", count * work.stop * kind.downtime_cost)
        self.beyond_the_model += sum(self.costs.values()) - before

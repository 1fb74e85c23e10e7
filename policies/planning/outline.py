"""A round of planning as it is told to the user: its work, its costs, its crews' loads, and what is wrong with it."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from fleetsim.laws import Fixed
from fleetsim.planner import CrewLoad, Foreseen, Outline
from fleetsim.wording import counted

from ..age_replacement import AgeReplacement
from ..block_replacement import BlockReplacement
from .booking import Timetable
from .diary import Diary, merged
from .plans import AssetPlan
from .risk import Part
from .rounds import Round
from .site import Site, service_rates
from .spans import START

_ALWAYS_SHOWN = ("parts", "occasions", "inspections", "risk", "end_value")
_NO_BOUND = "The compulsory work does not fit the model's steps, so no bound is proven. A shorter step may help."


def problems_of(site: Site, found: Round) -> Iterator[str]:
    step = site.keys.step
    for part in dict.fromkeys(part for own in found.plan.assets for part in own.parts):
        if isinstance(part.law, Fixed) and part.longest(part.new) == 0:
            yield (
                f"{part.component.name} lasts {part.law.life / part.usage:g}, which is less than one step, so it "
                f"fails before time {step:g} whatever is planned; shorten the step to its life or less"
            )
    for (group, name), lacking in zip(site.buckets, found.posed.overflow, strict=True) if found.overruns else ():
        if group != "reserve" and lacking.any():
            first = int(np.argmax(lacking > 0))
            what, cure = ("hours", "add a member or a shift") if group == "crew" else ("parts", "raise its stock")
            yield (
                f"the {group} {name} has too few {what} for the compulsory work: it lacks {lacking[first]:.4g} in the "
                f"step from time {found.edges[first] / site.ticks:g}; {cure}"
            )


def outline_of(site: Site, diary: Diary, found: Round) -> Outline:
    sums = _Sums(site, int(found.edges[0]), int(found.edges[-1]))
    for own, table in zip(found.plan.assets, found.tables, strict=True):
        sums.add_asset(own, table)
    sums.add_shared(diary)
    # A model whose compulsory work does not fit has no plan, and so no bound.
    fits = not any(
        group != "reserve" and row.any() for (group, _), row in zip(site.buckets, found.posed.overflow, strict=True)
    )
    bound = min(found.posed.bound() + sums.beyond_the_model, sum(sums.costs.values())) if fits else None
    return Outline(
        work=list(_work(site, found)),
        end=found.edges[-1] / site.ticks,
        costs={kind: cost for kind, cost in sums.costs.items() if cost or kind in _ALWAYS_SHOWN},
        bound=bound if bound != -np.inf else None,
        remark=" ".join(filter(None, [site.keys.remark, _overruns(site, found), _NO_BOUND * (not fits)])),
        accounts=sums.accounts,
        loads=list(_loads(site, found)),
        rivals=_rivals(site),
        interrupted=found.plan.interrupted,
    )


class _Sums:
    """The objective twice over: by the kinds of the model, and by those of the simulation's accounts.

    Occasions, stops and shortfall are counted as they were booked, and no longer by the step.
    """

    def __init__(self, site: Site, start: int, end: int) -> None:
        self.site, self.start, self.end, self.terms = site, start, end, site.solver.terms
        self.costs: Any = Counter(dict.fromkeys(_ALWAYS_SHOWN, 0.0))
        self.accounts: Any = Counter()
        self.beyond_the_model = 0.0
        """What every plan costs, and the model leaves out."""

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
            self.beyond_the_model += price * (job.task == "corrective")
        self._add(
            "occasions", "occasions", len(merged((job.start, job.end) for job in jobs)) * self.terms.occasion_cost
        )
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
        for account, cost in split.items() if (whole := split.total()) else [("failures", 1.0)]:
            self._add("risk", account, float(own.costs["risk"] * cost / (whole or 1.0)))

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
            work, count = (
                site.hours_of(kind.services[name]).work(),
                rate * kind.count * (self.end - self.start) / site.ticks,
            )
            self._add("services", "services", count * kind.services[name].cost)
            self._add("services", "jobs", count * work.pay)
            self._add("services", "occasions", count * kind.occasion_cost)
            self._add("services", "downtime", count * work.stop * kind.downtime_cost)
        self.beyond_the_model += sum(self.costs.values()) - before


def _work(site: Site, found: Round) -> Iterator[Foreseen]:
    for own, table in zip(found.plan.assets, found.tables, strict=True):
        jobs = [(job.taken, job.end, job.place, job.task, 1.0) for job in table.jobs]
        for place, work in enumerate(own.work if own.occasions else ()):
            for step, task, chance in work:
                hours = site.hours[place][task]
                taken = hours.opens(int(found.edges[step]))
                jobs.append((taken, hours.course(taken)[-1][1], place, task, chance))
        for taken, end, place, task, chance in jobs:
            name, way = own.parts[place].component.name, site.hours[place][task].way
            yield Foreseen(taken / site.ticks, table.name, name, task, chance, end / site.ticks, way)


def _loads(site: Site, found: Round) -> Iterator[CrewLoad]:
    """A job's hours count in the steps in which they are worked."""
    edges, jobs = found.edges, list(_work(site, found))
    for name in site.crews:
        bucket, planned = ("crew", name), np.zeros(len(edges) - 1)
        for job in (each for each in jobs if name in each.way):
            during = edges.clip(job.time * site.ticks, (job.end or 0.0) * site.ticks)
            planned += site.drained(bucket, during) * job.chance * job.way[name] / site.fleet.crews[name].size
        hours, times = site.drained(bucket, edges), edges / site.ticks
        rows = np.column_stack([times[:-1], times[1:], planned, hours - site.left_for_plans(bucket, edges), hours])
        yield from (CrewLoad(name, *row) for row in rows.tolist())


def _overruns(site: Site, found: Round) -> str:
    late = sorted(
        (tick, table.name, table.parts[place].component.name) for table in found.tables for place, tick in table.overrun
    )
    if not late:
        return ""
    tick, asset, component = late[0]
    return (
        f"No time was found for {counted(len(late), 'job')} before a fixed life ends; the first is {component} of "
        f"{asset}, by time {tick / site.ticks:.6g}. The objective holds each one's failure_cost, but not its repair, "
        "which may make other jobs late."
    )


def _rivals(site: Site) -> dict[str, dict[str, Any]]:
    """Simple rules for the same components. A fixed life is replaced a step early where the job may have to wait."""
    parts = site.solver.parts(site.kind.usage)

    def steps(part: Part) -> float:
        work = part.works["replace"]
        waits = isinstance(part.law, Fixed) and (work.way or part.component.replace.spare)
        return max(part.interval - bool(waits) * (work.outage / part.step + 1), part.interval / 2)

    paying = [part for part in parts if part.interval < part.reach or isinstance(part.law, Fixed)]
    rules: dict[str, dict[str, Any]] = {"running to failure": {}}
    if paying:
        rules["replacing each part at its own best age"] = {
            part.component.name: AgeReplacement(age=steps(part) * part.running) for part in paying
        }
        interval = min(map(steps, paying)) * site.keys.step
        what = (
            f"replacing the parts together every {counted(interval, site.fleet.settings.time_unit)}, asset after asset"
        )
        rules[what] = {part.component.name: BlockReplacement(interval=interval, stagger=True) for part in paying}
    return rules

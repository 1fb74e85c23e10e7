"""One round of planning: some assets, from what is known of them now to their timetables."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from fleetsim import FleetView
from fleetsim.jit import Floats
from fleetsim.laws import Fixed

from .booking import Booker, Timetable, full_life
from .diary import Diary
from .limits import Limits
from .plans import AssetPlan, FleetPlan, Known
from .risk import Part, State
from .search import Solution
from .site import Site
from .spans import Openings

_MOST_CUTS = 3
"""If a timetable overruns a fixed life, the assets are planned again with that life a step shorter, up to so often."""


@dataclass(frozen=True)
class Seen:
    """What is known of one asset. The lists have an entry for each planned component."""

    name: str
    usage: float
    states: tuple[State, ...]
    ages: tuple[float, ...]
    in_hand: tuple[int, ...]
    """The places of those whose corrective work is due as the first plan is made."""


@dataclass(frozen=True)
class Round:
    plan: FleetPlan
    tables: list[Timetable]
    edges: Floats
    """The ticks between the steps."""
    posed: FleetPlan
    """The plan of the model as it was first posed, with no other planner's work booked."""

    @property
    def overruns(self) -> int:
        return sum(len(each.overrun) for each in self.tables)

    @property
    def stopped(self) -> int:
        return sum(end - start for each in self.tables for start, end in each.stops)


class Planning:
    def __init__(self, site: Site, diary: Diary, fleet: FleetView, assets: list[Seen]) -> None:
        self.site, self.diary, self.assets, self.watch = site, diary, assets, fleet._watch
        self.now = round(fleet.time * site.ticks)
        self.edges = self.now + site.step * np.arange(site.keys.steps + 1.0)
        self._closed = [
            tuple(np.flatnonzero(self._openings[place][:-1] >= self.edges[1:]).tolist())
            if each["replace"].longest_wait >= site.step
            else ()
            for place, each in enumerate(site.hours)
        ]
        plain = not (site.has_fixed_lives or any(self._closed))
        self._always_open = (Openings(),) * len(site.hours) if plain else ()
        self._reaches: dict[tuple[Part, int], list[int]] = {}

    @cached_property
    def _openings(self) -> list[Floats]:
        """For each component, the first tick from each edge on at which it can be taken for a replacement."""
        tasks = [each["replace"] for each in self.site.hours]
        return [each.openings(self.edges.clip(self.now + each.ahead)) for each in tasks]

    def by_the_step(self, earliest: int) -> Round:
        """With no timetables. `earliest` is the first step that may be an occasion, where inspections keep to those."""
        plan = self._solved([0] * len(self.site.hours), earliest)
        return Round(plan, [], self.edges, plan)

    def by_the_hour(self, earliest: int) -> Round:
        cuts = [0] * len(self.site.hours)
        tried = [(cuts, self._round(cuts, earliest))]
        while (last := tried[-1][1]).overruns and len(tried) <= _MOST_CUTS and not last.plan.interrupted:
            overrun = {place for table in last.tables for place, _ in table.overrun}
            cuts = [cut + (place in overrun) for place, cut in enumerate(cuts)]
            tried.append((cuts, self._round(cuts, earliest)))
        cuts, best = min(tried, key=lambda each: each[1].overruns)
        if best is not last:
            best = self._round(cuts, earliest)  # The diary holds the last round's bookings.
        plan = replace(best.plan, interrupted=last.plan.interrupted)
        if not self.now and not self.is_allotted and self.diary.others_than(self.site.kind.name, self.site.buckets):
            return Round(plan, best.tables, self.edges, self._unshared(earliest))
        return Round(plan, best.tables, self.edges, tried[0][1].plan)

    def _round(self, cuts: list[int], earliest: int) -> Round:
        """Where stops drag on, it is booked again so as to avoid that, and the better timetables are kept."""
        plan = self._solved(cuts, earliest)
        plain, brief = (Booker(self.site, self.diary, self.now, int(self.edges[-1]), each) for each in (False, True))
        first = Round(plan, self._booked(plan, plain), self.edges, plan)
        if not any(plain.drags_on(job) for table in first.tables for job in table.jobs):
            return first
        second = replace(first, tables=self._booked(plan, brief))
        if (second.overruns, second.stopped) < (first.overruns, first.stopped):
            return second
        return replace(first, tables=self._booked(plan, plain))

    def _unshared(self, earliest: int) -> FleetPlan:
        """The plan, were there no other planner. Only this bounds the cost of the whole fleet."""
        return self.site.solver.plan(self.known(), self.site.uses, self.limits(shared=False), earliest, self.watch)

    def _solved(self, cuts: list[int], earliest: int) -> FleetPlan:
        site, known = self.site, self.known(cuts)
        if not site.buckets:
            return site.solver.plan(known, site.uses, None, earliest, self.watch)
        self.drain()
        if allotted := self._allotted(known):
            plan = site.solver.plan_of(known, allotted, site.uses, self.limits(), earliest)
        else:
            plan = site.solver.plan(known, site.uses, self.limits(), earliest, self.watch)
        self._pour([own.load(site.uses) for own in plan.assets])
        return plan

    def allot(self, known: list[Known], found: Solution, rows: list[int]) -> None:
        """Keep its part of a plan for several types. `rows` are the places of its buckets among theirs."""
        self.diary.allotted[self.site.kind.name] = self.now, known, found
        self._pour([each.load[rows] for each in found.columns])

    def _allotted(self, known: list[Known]) -> Solution | None:
        allotted = self.diary.allotted.get(self.site.kind.name)
        return allotted[2] if allotted and allotted[:2] == (self.now, known) else None

    @property
    def is_allotted(self) -> bool:
        return self.site.kind.name in self.diary.allotted and self._allotted(self.known()) is not None

    def _pour(self, loads: list[Floats]) -> None:
        for asset, load in zip(self.assets, loads, strict=True):
            self.diary.pour((self.site.kind.name, asset.name), self.site.buckets, self.edges[:-1], load)

    def drain(self) -> None:
        for asset in self.assets:
            self.diary.drain((self.site.kind.name, asset.name))

    def limits(self, shared: bool = True) -> Limits:
        """What corrective work in hand leaves; and if `shared`, the plans of all other assets."""
        booked = self.diary.poured(self.site.buckets, self.edges) * shared
        if failed := [place for asset in self.assets for place in asset.in_hand]:
            booked[:, 0] += self.site.uses_of("corrective")[failed].sum(axis=0)
        return self.site.limits(self.edges).less(booked)

    def known(self, cuts: list[int] | None = None) -> list[Known]:
        """`cuts` are the steps by which each component's fixed life is shortened."""
        return [self._known(asset, cuts or [0] * len(self.site.hours)) for asset in self.assets]

    def _known(self, asset: Seen, cuts: list[int]) -> Known:
        if self._always_open:
            return asset.usage, asset.states, self._always_open
        openings = []
        for place, part in enumerate(self.site.solver.parts(asset.usage)):
            reach = self._reach(place, part, asset.ages[place], cuts[place]) if isinstance(part.law, Fixed) else None
            openings.append(Openings(self._closed[place], reach))
        return asset.usage, asset.states, tuple(openings)

    def _end(self, place: int) -> int:
        """A fixed life must last to the plan's end; and if the run goes on, until the next plan could first act."""
        goes_on = self.edges[-1] < round(self.site.fleet.settings.horizon * self.site.ticks)
        return int(self._openings[place][-1] + self.site.hours[place]["replace"].travel if goes_on else self.edges[-1])

    def _reach(self, place: int, part: Part, age: float, cut: int) -> tuple[int, ...]:
        site, work = self.site, part.works["replace"]
        starts = self._openings[place][:-1] + site.hours[place]["replace"].travel
        starts = np.maximum.accumulate(np.append(starts, self._end(place)))
        shorter = site.margin + cut * site.step
        steps, open_steps = len(starts) - 1, np.setdiff1d(np.arange(len(starts)), self._closed[place])
        if (part, cut) not in self._reaches:
            ends = starts[:-1] + round(work.lasts * site.ticks) + full_life(part, site.ticks) - shorter
            soonest = open_steps[np.searchsorted(open_steps, np.arange(steps), side="right")]
            self._reaches[part, cut] = np.maximum(np.searchsorted(starts, ends, side="right") - 1, soonest).tolist()
        first = np.searchsorted(starts, self.now + full_life(part, site.ticks, age) - shorter, side="right") - 1
        return int(max(first, open_steps[0])), *self._reaches[part, cut]

    def _booked(self, plan: FleetPlan, booker: Booker) -> list[Timetable]:
        """Step by step; and within one, the visits that can least wait first."""
        for asset in self.assets:
            self.diary.release((self.site.kind.name, asset.name), self.now)
        tables, visits = [], defaultdict(list)
        for asset, own in zip(self.assets, plan.assets, strict=True):
            tables.append(table := Timetable(asset.name, own.parts, self._lives(asset, own), self.now))
            if asset.in_hand:
                booker.book(table, [(place, "corrective") for place in asset.in_hand], self.now)
            for step, jobs in _visits(own).items():
                visits[step].append((table, jobs))
        for step, due in sorted(visits.items()):
            tick = int(self.edges[step])
            for table, jobs in sorted(due, key=partial(_slack, tick)):
                booker.book(table, jobs, tick)
        for table in tables:
            for place in table.lives:
                if table.left(place, end := self._end(place)) < 0:
                    table.overrun.append((place, end))
        return tables

    def _lives(self, asset: Seen, own: AssetPlan) -> dict[int, tuple[int, int]]:
        """As in `Timetable`."""
        if own.occasions:
            return {}
        return {
            place: (self.now, full_life(part, self.site.ticks, asset.ages[place]) - self.site.margin)
            for place, part in enumerate(own.parts)
            if isinstance(part.law, Fixed)
        }


def _visits(own: AssetPlan) -> dict[int, list[tuple[int, str]]]:
    """By step, the (place, task) of each job. Work that inspections decide is not booked ahead."""
    jobs = defaultdict(list)
    if not own.occasions:
        for place, work in enumerate(own.work):
            for step, task, _ in work:
                jobs[step].append((place, task))
    return jobs


def _slack(tick: int, visit: tuple[Timetable, list[tuple[int, str]]]) -> int:
    """The ticks for which it can wait before a fixed life ends."""
    table, jobs = visit
    return min((table.left(place, tick) for place, _ in jobs if place in table.lives), default=2**60)

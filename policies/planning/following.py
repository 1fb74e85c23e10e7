"""Following a plan through one replication: turning its steps into orders, and answering what inspections find."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, lru_cache, partial
from typing import Any
from weakref import WeakKeyDictionary

from fleetsim import FleetView, Order, Schedule
from fleetsim.planner import Part
from fleetsim.rules.layout import Layout

from . import occasions
from .diary import Diary
from .keys import PlanKeys
from .outline import outline_of, problems_of
from .plans import AssetPlan
from .rounds import Planning, Round, Seen
from .sharing import share_out
from .site import Site

_sites: WeakKeyDictionary[Layout, dict[str, Site]] = WeakKeyDictionary()
_RENEWING = ("replace", "corrective")
_Marks = list[tuple[float, float] | None]


@dataclass
class _Course:
    """One asset's plan, and when it began."""

    plan: AssetPlan
    origin: float
    marks: _Marks
    """When each component had last been renewed and read, at the origin; None if it was being renewed."""
    reached: int = 0
    """How many of its occasions have come."""


@lru_cache(20_000)
def _order(task: Any, due: float) -> Order:
    """It remembers its time, by which the order after an inspection is known again."""
    return Order(task, due, None, None, 0.0, 2, due)


@lru_cache(20_000)
def _by_the_step(own: AssetPlan, origin: float, step: float, until: float) -> list[list[Order]]:
    """Each component's orders, due as their steps begin."""
    dues = [[(task, origin + at * step) for at, task, _ in work] for work in own.work]
    return [[_order(task, due) for task, due in each if due < until] for each in dues]


class Follower:
    """The planner's memory. It lasts for one replication."""

    def __init__(self, fleet: FleetView, keys: PlanKeys) -> None:
        self.keys, self.names = keys, [each.name for each in fleet.components]
        sites, alternative = _sites.setdefault(fleet._layout, {}), fleet._layout.alternative
        if fleet._asset_type not in sites:
            sites[fleet._asset_type] = Site(
                alternative, alternative.assets[fleet._asset_type], self.names, keys.followed()
            )
        self.site = sites[fleet._asset_type]
        self.solver, self.diary = self.site.solver, fleet._shared.setdefault(Diary, Diary())
        self.courses: dict[str, _Course] = {}
        self.orders: dict[Part, list[Order]] = {}
        self.renew_at, self.next_occasion = 0.0, math.inf

    def answer(self, fleet: FleetView) -> Schedule:
        fleet = replace(fleet, seen=cache(fleet.seen))
        changed: dict[Part, list[Order]] = {}
        news = [part for part in fleet.finished if fleet.seen(*part).job in ("inspect", "corrective")]
        for part in news:
            changed |= self._react(fleet, part)
        self.orders |= changed
        everything = fleet.time >= self.renew_at - fleet.tick / 2
        again: list[str] = []
        if everything:
            again = list(fleet.assets)
            self.renew_at = fleet.time + self.keys.renewed_after
        elif self.keys.replan is True:
            again = list(dict.fromkeys(asset for asset, _ in news))
        plan = self._plan(fleet, again, everything, changed) if again else None
        if self.keys.reschedule == "occasions" and (plan or fleet.time >= self.next_occasion - fleet.tick / 2):
            changed |= self._hold_occasions(fleet)
        self.orders |= changed
        return Schedule(
            orders=changed,
            until=min(self.renew_at, self.next_occasion),
            memory=self,
            problems=list(problems_of(self.site, plan)) if plan else (),
            outline=partial(outline_of, self.site, self.diary, plan) if plan else None,
        )

    def _plan(self, fleet: FleetView, assets: list[str], everything: bool, changed: dict[Part, list[Order]]) -> Round:
        known, marks = zip(*(self._look(fleet, asset, changed) for asset in assets), strict=True)
        planning, earliest = Planning(self.site, self.diary, fleet, list(known)), 0 if everything else 1
        if everything and self.site.buckets and not planning.is_allotted:
            share_out(planning, list(self._later(fleet)))
        # Where any news brings a new plan, a timetable would not last, and the crews' queues do as well.
        loose = self.keys.replan is True and not self.site.needs_a_diary
        found = planning.by_the_step(earliest) if loose else planning.by_the_hour(earliest)
        for asset, own, own_marks in zip(assets, found.plan.assets, marks, strict=True):
            self.courses[asset] = _Course(own, fleet.time, own_marks)
            if loose and not own.occasions:
                orders = _by_the_step(own, fleet.time, self.keys.step, self.renew_at)
                for name, each in zip(self.names, orders, strict=True):
                    changed[asset, name] += each
        for table in found.tables:
            for job in table.jobs:
                if job.task != "corrective":
                    due = max(job.due / self.site.ticks, fleet.time)
                    changed[table.name, self.names[job.place]].append(_order(job.task, due))
        return found

    def _later(self, fleet: FleetView) -> Iterator[Planning]:
        """The rounds of the planners that will plan all their assets later in this instant."""
        for keys, view in fleet._later():
            if isinstance(keys, PlanKeys) and view.assets:
                other: Follower = view.memory or Follower(view, keys)
                if view.time >= other.renew_at - view.tick / 2:
                    known = [other._look(view, each, {})[0] for each in view.assets]
                    yield Planning(other.site, self.diary, view, known)

    def _look(self, fleet: FleetView, asset: str, changed: dict[Part, list[Order]]) -> tuple[Seen, _Marks]:
        """Of its orders, only a replacement that an inspection has just called for is kept."""
        states, ages, marks = [], [], _Marks()
        for part in self.solver.parts(fleet.assets[asset]):
            key, seen = (asset, part.component.name), fleet.seen(asset, part.component.name)
            orders = changed.get(key)
            due_now = [each for each in orders if each[:2] == ("replace", fleet.time)][:1] if orders else []
            changed[key] = due_now
            renewing = bool(due_now) or fleet.job(*key) in _RENEWING
            states.append(part.new if renewing else part.state(seen))
            ages.append(0.0 if renewing else seen.virtual_age)
            marks.append(None if renewing else (seen.renewed_at, seen.read_at_age))
        failed = [] if fleet.time else [place for place, name in enumerate(self.names) if fleet.job(asset, name)]
        return Seen(asset, fleet.assets[asset], tuple(states), tuple(ages), tuple(failed)), marks

    def _react(self, fleet: FleetView, key: Part) -> dict[Part, list[Order]]:
        """What an inspection, or the corrective work that it led to, changes in the component's own orders."""
        course, place, seen = self.courses[key[0]], self.names.index(key[1]), fleet.seen(*key)
        if plan := course.plan.occasions:
            state = plan.programs[place].chain.known(seen)[0]
            renews = seen.job == "inspect" and course.reached and plan.actions[place][course.reached - 1, -1, state]
            return {key: [Order.replace(at_time=fleet.time)]} if renews else {}
        orders, inspection = self.orders[key], _order("inspect", seen.memory)
        if inspection not in orders or seen.memory > fleet.time + fleet.tick / 2:
            return {}
        part = course.plan.parts[place]
        if not (rule := self.solver.rule(part)) or (seen.job == "corrective" and not part.hidden):
            return {}
        # A new plan would strike out the later orders.
        later = [] if self.keys.replan is True else orders[orders.index(inspection) + 1 :]
        own = next((each for each in later if each.task == "replace"), None)
        kept = [each for each in later if each is not own and (each.at_time or 0) >= fleet.time]
        if seen.job == "inspect":
            due = seen.memory + rule.steps[seen.grade - 1] * self.keys.step
            kept.append(Order.replace(at_time=max(due, fleet.time)))
        return {key: sorted(kept, key=lambda each: each.at_time or 0)}

    def _hold_occasions(self, fleet: FleetView) -> dict[Part, list[Order]]:
        changed: dict[Part, list[Order]] = {}
        self.next_occasion, step = math.inf, self.keys.step
        for asset in fleet.assets:
            course = self.courses[asset]
            plan = course.plan.occasions
            assert plan is not None
            times = [course.origin + at * step for at in plan.times[course.reached : course.reached + 2].tolist()]
            if times and times[0] <= fleet.time + fleet.tick / 2:
                del times[0]
                at = int(plan.times[course.reached])
                for place, name in enumerate(self.names):
                    if fleet.job(asset, name) is None:
                        seen, program = fleet.seen(asset, name), plan.programs[place]
                        untouched = (seen.renewed_at, seen.read_at_age) == course.marks[place]
                        state, since = (program.start, at) if untouched else program.chain.known(seen)
                        if action := plan.actions[place][course.reached, min(since, at), state]:
                            changed[asset, name] = [
                                Order("replace" if action == occasions.REPLACE else "inspect", fleet.time)
                            ]
                course.reached += 1
            self.next_occasion = min([self.next_occasion, *times[:1]])
        return changed

"""Following a plan through one replication: turning its steps into orders, and answering what inspections find."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fleetsim import FleetView, Order, Schedule
from fleetsim.laws import Fixed
from fleetsim.planner import Foreseen, Outline, Part

from . import occasions
from .fleet import AssetPlan, FleetPlan, Known, Solver
from .keys import PlanKeys

_RENEWING = ("replace", "corrective")


@dataclass
class _Course:
    """One asset's plan, and when it began."""

    plan: AssetPlan
    origin: float
    marks: list[tuple[float, float] | None]
    """When each component had last been renewed and read, at the origin; None if it was being renewed."""
    reached: int = 0
    """How many of its occasions have come."""


class Follower:
    """The planner's memory. It lasts for one replication."""

    def __init__(self, solver: Solver, keys: PlanKeys) -> None:
        self.solver, self.keys = solver, keys
        self.names = [each.name for each in solver.components]
        self.courses: dict[str, _Course] = {}
        self.orders: dict[Part, list[Order]] = {}
        self.renew_at, self.next_occasion = 0.0, math.inf

    def answer(self, fleet: FleetView) -> Schedule:
        changed: dict[Part, list[Order]] = {}
        news = [part for part in fleet.finished if fleet.seen(*part).job in ("inspect", "corrective")]
        for part in news:
            changed |= self._react(fleet, part)
        self.orders |= changed
        everything = fleet.time >= self.renew_at - fleet.tick / 2
        again = (
            list(fleet.assets)
            if everything
            else list(dict.fromkeys(asset for asset, _ in news if self.keys.replan is True))
        )
        plan = self._plan(fleet, again, everything, changed) if again else None
        if everything:
            self.renew_at = fleet.time + self.keys.renewed_after
        if self.keys.reschedule == "occasions" and (plan or fleet.time >= self.next_occasion - fleet.tick / 2):
            changed |= self._hold_occasions(fleet)
        self.orders |= changed
        return Schedule(
            orders=changed,
            until=min(self.renew_at, self.next_occasion),
            memory=self,
            problems=list(self._problems(fleet, plan)) if plan else (),
            outline=(lambda: self._outline(fleet, again, plan)) if plan else None,
        )

    def _plan(
        self, fleet: FleetView, assets: list[str], everything: bool, changed: dict[Part, list[Order]]
    ) -> FleetPlan:
        step, solver = self.keys.step, self.solver
        known: list[Known] = []
        marks = []
        for asset in assets:
            states, own_marks = [], []
            for part in solver.parts(fleet.assets[asset]):
                key, seen = (asset, part.component.name), fleet.seen(asset, part.component.name)
                due_now = [
                    each for each in changed.get(key, ()) if each.task == "replace" and each.at_time == fleet.time
                ]
                changed[key] = due_now[:1]
                renewing = bool(due_now) or fleet.job(*key) in _RENEWING
                states.append(part.new if renewing else part.state(seen))
                own_marks.append(None if renewing else (seen.renewed_at, seen.read_at_age))
            known.append((fleet.assets[asset], tuple(states)))
            marks.append(own_marks)
        edges = fleet.time + step * np.arange(self.keys.steps + 1)
        capacity = {
            crew: np.array([fleet.capacity(crew, start, start + step) for start in edges[:-1]]) for crew in solver.crews
        }
        for asset in [each for each in fleet.assets if capacity and each not in assets]:
            booked = solver.load(self._booked(asset, fleet.time + fleet.tick))
            capacity = {crew: (hours - booked[crew]).clip(0) for crew, hours in capacity.items()}
        plan = solver.plan(known, capacity, earliest=0 if everything else 1)
        for asset, own, own_marks in zip(assets, plan.assets, marks, strict=True):
            self.courses[asset] = _Course(own, fleet.time, own_marks)
            for name, work in zip(self.names, [] if own.occasions else own.work, strict=False):
                dated = [Order(task, float(edges[at]), memory=float(edges[at])) for at, task, _ in work]  # type: ignore[arg-type]
                changed[asset, name] += dated
        return plan

    def _booked(self, asset: str, now: float) -> list[list[tuple[int, str, float]]]:
        """An asset's work ahead, in steps from now."""
        course, step = self.courses[asset], self.keys.step
        if course.plan.occasions:
            shift = math.floor((course.origin - now) / step + 1e-6)
            return [[(at + shift, task, 1.0) for at, task, _ in work] for work in course.plan.work]
        lists = [self.orders[asset, name] for name in self.names]
        return [
            [(math.floor(((o.at_time or 0) - now) / step + 1e-6), o.task or "", 1.0) for o in each] for each in lists
        ]

    def _react(self, fleet: FleetView, key: Part) -> dict[Part, list[Order]]:
        """What an inspection, or the corrective work that it led to, changes in the component's own orders."""
        course, place, seen = self.courses[key[0]], self.names.index(key[1]), fleet.seen(*key)
        if plan := course.plan.occasions:
            state = plan.programs[place].chain.known(seen)[0]
            renews = seen.job == "inspect" and course.reached and plan.actions[place][course.reached - 1, -1, state]
            return {key: [Order.replace(at_time=fleet.time)]} if renews else {}
        orders = self.orders[key]
        inspections = [n for n, each in enumerate(orders) if each.task == "inspect" and each.at_time == seen.memory]
        rule = self.solver.rule(course.plan.parts[place])
        if not (rule and inspections and seen.memory <= fleet.time + fleet.tick / 2):
            return {}
        if seen.job == "corrective" and not course.plan.parts[place].hidden:
            return {}
        later = orders[inspections[0] + 1 :]
        own = next((each for each in later if each.task == "replace"), None)
        kept = [each for each in later if each is not own and (each.at_time or 0) >= fleet.time]
        if seen.job == "inspect":
            kept.append(
                Order.replace(at_time=max(seen.memory + rule.steps[seen.grade - 1] * self.keys.step, fleet.time))
            )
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

    def _problems(self, fleet: FleetView, plan: FleetPlan) -> Iterator[str]:
        step = self.keys.step
        for usage in sorted(set(fleet.assets.values())):
            for part in self.solver.parts(usage):
                if isinstance(part.law, Fixed) and part.longest(part.new) == 0:
                    yield (
                        f"{part.component.name} lasts {part.law.life / usage:g}, which is less than one step, so it "
                        f"fails before time {step:g} whatever is planned; shorten the step to its life or less"
                    )
        for crew, lacking in plan.overload.items():
            first = int(np.argmax(lacking > 1e-6))
            yield (
                f"the crew {crew} has too few hours for the compulsory work: it lacks {lacking[first]:.4g} in the step "
                f"from time {fleet.time + first * step:g}; add a member or a shift, or lengthen the step"
            )

    def _outline(self, fleet: FleetView, assets: list[str], plan: FleetPlan) -> Outline:
        step = self.keys.step
        work = [
            Foreseen(fleet.time + at * step, asset, name, task, chance)
            for asset, own in zip(assets, plan.assets, strict=True)
            for name, jobs in zip(self.names, own.work, strict=True)
            for at, task, chance in jobs
        ]
        names = "parts", "occasions", "inspections", "risk", "end_value"
        costs = {name: sum(each.costs[name] for each in plan.assets) for name in names}
        bound = min(plan.bound(), sum(costs.values()))
        return Outline(
            work=work, end=fleet.time + self.keys.steps * step, costs=costs, bound=bound, remark=self.keys.remark
        )

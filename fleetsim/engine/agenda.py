"""A planner's dated orders, handed to its components one at a time. Both engines use it."""

from collections import deque
from typing import Protocol

import numpy as np

from ..errors import RunError
from ..laws.variate import mean_of
from ..planner import FleetView, Schedule
from ..policy import CORRECTIVE, INSPECT, TASKS, Observation, Order
from ..scenario.calendar import worked_by
from .arithmetic import NEVER, to_ticks
from .layout import Layout
from .orders import due_tick


class Floor(Protocol):
    """What an agenda asks of an engine, about a unit."""

    def observe(self, unit: int) -> Observation: ...

    def busy_with(self, unit: int) -> int:
        """The task that is waiting or under way, or -1."""

    def last_job(self, unit: int) -> tuple[int, bool]:
        """The task just done, and whether the unit's last order had fallen due."""

    def in_fleet(self, unit: int) -> bool: ...

    def give(self, unit: int, order: Order | None) -> None: ...


def planned_types(layout: Layout) -> list[int]:
    return sorted({kind.type_index for kind in layout.kinds if kind.planned})


def agendas_of(layout: Layout, floor: Floor) -> list["Agenda"]:
    """One for each asset type that has a planner."""
    agendas: list[Agenda] = []
    for type_index in planned_types(layout):
        agendas.append(Agenda(layout, type_index, floor, agendas))
    return agendas


class Agenda:
    def __init__(self, layout: Layout, type_index: int, floor: Floor, agendas: list["Agenda"]) -> None:
        self.layout, self.floor, self.agendas = layout, floor, agendas
        self.name, self.schedule = layout.types[type_index].name, Schedule()
        self.problems: list[str] = []
        """The first that the planner met."""
        kinds = {n: kind for n, kind in enumerate(layout.kinds) if kind.planned and kind.type_index == type_index}
        self.planner = next(iter(kinds.values())).rule
        self.components = tuple(kind.component for kind in kinds.values())
        self.parts = {
            unit: (layout.assets[layout.unit_asset[unit]].id, layout.kinds[layout.unit_kind[unit]].component.name)
            for unit in np.flatnonzero(np.isin(layout.unit_kind, list(kinds))).tolist()
        }
        self.units = {part: unit for unit, part in self.parts.items()}
        self.lists: dict[int, deque[tuple[int, Order]]] = {unit: deque() for unit in self.parts}
        self.given: dict[int, tuple[int, Order]] = {}
        self.until = 0
        self.travel = {name: mean_of(crew.travel) for name, crew in layout.alternative.crews.items()}
        self.may_leave = layout.types[type_index].lives is not None
        self.assets = self._assets()

    def _assets(self, check: bool = False) -> dict[str, float]:
        present = (unit for unit in self.parts if not check or self.floor.in_fleet(unit))
        return {self.parts[unit][0]: self.layout.assets[self.layout.unit_asset[unit]].usage for unit in present}

    def revise(self, now: int, finished: list[int]) -> None:
        """Give the next order to each unit that has finished a job, asking the planner first if there is news."""
        ask, finished = now >= self.until, sorted(finished)
        for unit in finished:
            job, ordered = self.floor.last_job(unit)
            if ordered and self.lists[unit] and self.lists[unit][0] is self.given.get(unit):
                self.lists[unit].popleft()
            ask = ask or job in (INSPECT, CORRECTIVE)
        changed = self._ask(now, [unit for unit in finished if self.floor.last_job(unit)[0] >= 0]) if ask else []
        for unit in sorted({*finished, *changed}):
            orders = self.lists[unit]
            if self.floor.busy_with(unit) < 0 and self.floor.in_fleet(unit):
                # Rule 7: dates that passed while it waited or was worked on are skipped.
                while orders and orders[0][0] < now:
                    orders.popleft()
                if orders:
                    self.given[unit] = orders[0]
                self.floor.give(unit, orders[0][1] if orders else None)

    def _ask(self, now: int, finished: list[int]) -> list[int]:
        layout, floor = self.layout, self.floor
        view = FleetView(
            time=now / layout.ticks,
            tick=1 / layout.ticks,
            components=self.components,
            assets=self._assets(check=True) if self.may_leave else self.assets,
            finished=[self.parts[unit] for unit in finished],
            seen=lambda *part: floor.observe(self.units[part]),
            job=lambda *part: TASKS[task] if (task := floor.busy_with(self.units[part])) >= 0 else None,
            capacity=self._capacity,
            travel=self.travel,
            memory=self.schedule.memory,
        )
        about = finished[0] if finished else next(iter(self.parts))
        try:
            schedule = self.planner.plan(view)
        except RunError:
            raise
        except Exception as error:
            raise layout.error(about, now, f"its planner raised {error!r}; mend the planner") from error
        return self._adopt(schedule, now, about)

    def _adopt(self, schedule: Schedule, now: int, about: int) -> list[int]:
        layout = self.layout
        if not isinstance(schedule, Schedule):
            raise layout.error(about, now, f"its planner answered {schedule!r}; answer with a Schedule")
        self.schedule = schedule
        self.problems = self.problems or list(schedule.problems)
        self.until = NEVER if schedule.until is None else to_ticks(schedule.until * layout.ticks)
        if self.until <= now:
            raise layout.error(about, now, f"its planner gave until = {schedule.until:.9g}; give a later time, or None")
        for part, orders in schedule.orders.items():
            if part not in self.units:
                raise layout.error(about, now, f"its planner ordered work on {part!r}; use (asset id, component name)")
            unit = self.units[part]
            dated = [(due_tick(order, layout, unit, now), order) for order in orders]
            self.lists[unit] = deque(sorted(dated, key=lambda entry: entry[0]))
        return [self.units[part] for part in schedule.orders]

    def _capacity(self, crew: str, start: float, end: float) -> float:
        layout = self.layout
        index = list(layout.alternative.crews).index(crew)
        calendar = layout.calendar_until(index, to_ticks(end * layout.ticks))
        first, last = (to_ticks(time * layout.ticks) for time in (start, end))
        hours = layout.crews[index].size * (worked_by(calendar, last) - worked_by(calendar, first)) / layout.ticks
        return max(hours - sum(other._booked(crew, first, last) for other in self.agendas if other is not self), 0.0)

    def _booked(self, crew: str, first: int, last: int) -> float:
        """The crew's working time that this agenda's orders take between two ticks."""
        kinds = self.layout.kinds
        tasks = [
            getattr(kinds[self.layout.unit_kind[unit]].component, order.task)
            for unit, orders in self.lists.items()
            for tick, order in orders
            if first <= tick < last and order.task
        ]
        return sum(mean_of(task.duration) + self.travel[crew] for task in tasks if task.crew == crew)

"""A planner's dated orders, handed to its components one at a time. Both engines use it."""

import math
from collections import deque
from collections.abc import Callable, Iterable
from operator import itemgetter
from typing import Any, Protocol

import numpy as np

from ..errors import RunError, nearest
from ..laws.variate import mean_of
from ..planner import FleetView, Schedule
from ..policy import CORRECTIVE, INSPECT, NO_TASK, TASKS, Observation, Order
from ..rules.layout import Layout
from ..rules.records import IDLE, QUEUED, WANTS_SPARE, Job
from ..rules.ticks import to_ticks
from ..rules.world import World
from ..scenario.calendar import worked_by
from ..scenario.ways import mean_travel
from .orders import due_tick, is_number

_NO_ORDER, _TICK = (0, None), itemgetter(0)
_LISTS = (list, Iterable)
"""The first is far quicker to tell."""


class Floor(Protocol):
    """What an agenda asks of an engine."""

    world: World
    jobs: list[Job]

    def observe(self, job: int) -> Observation: ...

    def give(self, job: int, order: Order | None) -> None: ...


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
        self.number = len(agendas)
        self.name = layout.types[type_index].name
        self.schedule = Schedule()
        self.shared: dict[Any, Any] = {}
        self.watch: Callable[[float], None] | None = None
        """With `shared`, as in `FleetView`."""
        self.finished: list[int] = []
        """The jobs that have asked for their next order."""
        self.problems: list[str] = []
        """The first that the planner met."""
        kinds = {n: kind for n, kind in enumerate(layout.kinds) if kind.planned and kind.type_index == type_index}
        self.planner = next(iter(kinds.values())).rule
        self.components = tuple(kind.component for kind in kinds.values())
        self.parts = {
            job: (layout.assets[layout.job_asset[job]].id, layout.kinds[layout.job_kind[job]].component.name)
            for job in np.flatnonzero(np.isin(layout.job_kind, list(kinds))).tolist()
        }
        self.numbers = {part: job for job, part in self.parts.items()}
        self.lists: dict[int, deque[tuple[int, Order]]] = {job: deque() for job in self.parts}
        self.given: dict[int, tuple[int, Order | None]] = {}
        self.until = 0
        self.travel = {name: mean_of(crew.travel) for name, crew in layout.alternative.crews.items()}
        self.may_leave = layout.types[type_index].lives is not None
        self.assets = self._assets()

    def _assets(self, check: bool = False) -> dict[str, float]:
        present = (job for job in self.parts if not check or self.floor.jobs[job].asset.lives)
        return {self.parts[job][0]: self.layout.assets[self.layout.job_asset[job]].usage for job in present}

    def revise(self, now: int) -> None:
        """Give each finished job its next order, asking the planner first if there is news."""
        jobs = self.floor.jobs
        finished, self.finished = sorted(self.finished), []
        for number in finished:
            if jobs[number].order_fell_due and self.lists[number] and self.lists[number][0] is self.given.get(number):
                self.lists[number].popleft()
        changed = []
        if now >= self.until or any(_is_news(jobs[job]) for job in finished):
            changed = self._ask(now, [job for job in finished if jobs[job].last_done != NO_TASK])
        asking = set(finished)
        for number in sorted(asking.union(changed)):
            job, orders = jobs[number], self.lists[number]
            if job.stage == IDLE and (not self.may_leave or job.asset.lives):
                # Rule 7: dates that passed while it waited or was worked on are skipped.
                while orders and orders[0][0] < now:
                    orders.popleft()
                last, entry = self.given.get(number), orders[0] if orders else _NO_ORDER
                self.given[number] = entry
                if number in asking or not last or last[1] is not entry[1]:
                    self.floor.give(number, entry[1])

    def _view(self, now: int, finished: list[int]) -> FleetView:
        layout, floor = self.layout, self.floor
        return FleetView(
            time=now / layout.ticks,
            tick=1 / layout.ticks,
            components=self.components,
            assets=self._assets(check=True) if self.may_leave else self.assets,
            finished=[self.parts[job] for job in finished],
            seen=lambda *part: floor.observe(self.numbers[part]),
            job=lambda *part: _task_in_hand(floor.jobs[self.numbers[part]]),
            capacity=self._capacity,
            travel=self.travel,
            memory=self.schedule.memory,
            waiting=lambda *part: floor.jobs[self.numbers[part]].stage in (WANTS_SPARE, QUEUED),
            queue=self._queue,
            free=lambda crew: floor.world.crews[self._number_of(crew)].free,
            _layout=layout,
            _asset_type=self.name,
            _shared=self.agendas[0].shared,
            _watch=self.watch,
            _later=lambda: [(each.planner, each._view(now, [])) for each in self.agendas[self.number + 1 :]],
        )

    def _ask(self, now: int, finished: list[int]) -> list[int]:
        about = finished[0] if finished else next(iter(self.parts))
        try:
            schedule = self.planner.plan(self._view(now, finished))
        except RunError:
            raise
        except Exception as error:
            raise self.layout.error(about, now, f"its planner raised {error!r}; mend the planner") from error
        return self._adopt(schedule, now, about)

    def _adopt(self, schedule: Schedule, now: int, about: int) -> list[int]:
        layout = self.layout
        if not isinstance(schedule, Schedule):
            raise layout.error(about, now, f"its planner answered {schedule!r}; answer with a Schedule")
        self.schedule = schedule
        self.problems = self.problems or list(schedule.problems)
        until = math.inf if schedule.until is None else schedule.until
        self.until = to_ticks(float(until) * layout.ticks) if is_number(until) else now
        if self.until <= now:
            raise layout.error(about, now, f"its planner gave until = {until!s}; give a later time, or None")
        for part, orders in schedule.orders.items():
            if part not in self.numbers:
                raise layout.error(about, now, f"its planner ordered work on {part!r}; use (asset id, component name)")
            if not isinstance(orders, _LISTS) or isinstance(orders, Order):
                raise layout.error(about, now, f"its planner gave {orders!r} for {part!r}; give a list of orders")
            job = self.numbers[part]
            dated = [(due_tick(order, layout, job, now), order) for order in orders]
            self.lists[job] = deque(sorted(dated, key=_TICK))
        return [self.numbers[part] for part in schedule.orders]

    def _number_of(self, crew: str) -> int:
        crews = list(self.layout.alternative.crews)
        if crew not in crews:
            raise ValueError(f"there is no crew {crew!r}; {nearest(str(crew), crews)}")
        return crews.index(crew)

    def _queue(self, crew: str) -> int:
        self._number_of(crew)
        ways = self.layout.staffing.ways
        waiting = (queue for workshop in self.floor.world.workshops for queue in workshop.queues if queue.length)
        return sum(
            queue.length
            for queue in waiting
            if any(crew in ways[option.way.number] for option in queue.items[0].task.options)
        )

    def _capacity(self, crew: str, start: float, end: float) -> float:
        layout = self.layout
        index = self._number_of(crew)
        calendar = layout.calendar_until(index, to_ticks(end * layout.ticks))
        first, last = (to_ticks(time * layout.ticks) for time in (start, end))
        hours = layout.crews[index].size * (worked_by(calendar, last) - worked_by(calendar, first)) / layout.ticks
        return max(hours - sum(other._booked(crew, first, last) for other in self.agendas if other is not self), 0.0)

    def _booked(self, crew: str, first: int, last: int) -> float:
        """The crew's working time that this agenda's orders take between two ticks."""
        kinds = self.layout.kinds
        tasks = [
            getattr(kinds[self.layout.job_kind[job]].component, order.task)
            for job, orders in self.lists.items()
            for tick, order in orders
            if first <= tick < last and order.task
        ]
        crews = self.layout.alternative.crews
        return sum(task.way.get(crew, 0) * (mean_of(task.duration) + mean_travel(task.way, crews)) for task in tasks)


def _is_news(job: Job) -> bool:
    """Whether a job that has ended was an inspection, or one that the planner did not order."""
    return job.last_done in (INSPECT, CORRECTIVE) or (job.last_done != NO_TASK and not job.order_fell_due)


def _task_in_hand(job: Job) -> str | None:
    return None if job.stage == IDLE else TASKS[job.task.code]

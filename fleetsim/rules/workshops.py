"""The records of an alternative's crews, shelves and tasks, as they stand before time 0."""

from collections import Counter
from collections.abc import Hashable
from typing import Any

from .. import component as given
from ..laws.variate import variate
from ..scenario.calendar import for_jit
from ..streams import name_key
from .costs import cost_parameters
from .layout import Layout
from .records import Crew, Hire, Need, Option, Queue, Shelf, Task, Way, Workshop
from .ticks import NEVER, to_ticks

_EMPTY_PLACE: Any = None


def task_figures(task: given.Task) -> dict[str, Any]:
    """The fields of a `Task` that a draw may change."""
    return {"duration": variate(task.duration), "cost": cost_parameters(task.cost)}


class Workshops:
    """`task` makes a task's record, and with it room for its jobs in the queues that they will join."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        crews = layout.alternative.crews
        self.crews = {name: Crew(travel=variate(crew.travel), free=crew.size) for name, crew in crews.items()}
        self.ways = [self._way(number, way) for number, way in enumerate(layout.staffing.ways)]
        self.workshops = [
            Workshop(queues=[], free=sum(crews[name].size for name in names) or NEVER)
            for names in layout.staffing.workshops
        ]
        for number, name in enumerate(crews):
            self.crews[name].hire = self._hire(number, name)
        self.shelves = [
            Shelf(
                number=number,
                name=name_key("spare", name),
                stock=spare.stock,
                reorder_at=spare.reorder_point,
                lead_time=variate(spare.lead_time or 0.0),
                level=spare.stock,
                queue=Queue(items=[]),
                shop=None,
            )
            for number, (name, spare) in enumerate(layout.alternative.spares.items())
        ]
        self._queues: dict[Hashable, Queue] = {}
        self._with_room: set[tuple[Queue, Hashable]] = set()

    def _hire(self, number: int, name: str) -> Hire | None:
        layout = self._layout
        if not (terms := layout.crews[number].hire):
            return None
        workshop = next((place for place, names in enumerate(layout.staffing.workshops) if name in names), -1)
        return Hire(
            number=number,
            name=name_key("crew", name),
            size=layout.crews[number].size,
            lead_time=variate(terms.lead_time),
            fee=terms.fee,
            period=to_ticks(terms.period * layout.ticks),
            workshop=self.workshops[workshop],
        )

    def _way(self, number: int, way: given.Way) -> Way:
        crews = [self._layout.alternative.crews[name] for name in way]
        return Way(
            number=number,
            needs=[Need(crew=self.crews[name], members=members) for name, members in way.items()],
            members=sum(way.values()),
            calendar=for_jit(self._layout.staffing.calendars[number]),
            after=to_ticks(max((crew.after for crew in crews), default=0.0) * self._layout.ticks),
            travels=any(crew.travel for crew in crews),
            travels_again=any(crew.travel_again for crew in crews),
            hired=any(crew.hire for crew in crews),
        )

    def task(
        self, code: int, task: given.Task, owner: Hashable, priorities: Counter[int], by_service: bool = False
    ) -> Task:
        """`owner` names the component, service or spare whose task it is, and `priorities` counts its jobs."""
        layout = self._layout
        numbers = layout.staffing.ways_of(task)
        ways = [self.ways[number] for number in numbers]
        workshop = self.workshops[layout.staffing.workshop_of(task)]
        shelf = None if task.spare is None else self.shelves[layout.spare_of(task)]
        if shelf:
            self._make_room(shelf.queue, owner, priorities.total())
        # Jobs for single members, which are within reach of all alike, can share a queue whatever their rank.
        if all(way.members <= 1 and not way.after for way in ways) and not task.unbroken:
            counts: dict[Hashable, int] = {numbers: priorities.total()}
        else:
            counts = {(owner, code, priority): count for priority, count in priorities.items()}
        for key, count in counts.items():
            if key not in self._queues:
                self._queues[key] = Queue(items=[])
                workshop.queues.append(self._queues[key])
            self._make_room(self._queues[key], owner, count)
        return Task(
            code=code,
            by_service=by_service,
            options=[Option(way=way, starts=for_jit(layout.starts(task, way.number))) for way in ways],
            workshop=workshop,
            queues=[self._queues[key] for key in counts],
            shelf=shelf,
            cost_varies=isinstance(task.cost, given.CostRule),
            stops=bool(task.stops),
            runs_in_pauses=task.stops == "while_working",
            unbroken=task.unbroken,
            **task_figures(task),
        )

    def _make_room(self, queue: Queue, owner: Hashable, count: int) -> None:
        if (queue, owner) not in self._with_room:
            self._with_room.add((queue, owner))
            queue.items += [_EMPTY_PLACE] * count

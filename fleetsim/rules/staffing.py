"""The ways of an alternative, numbered, and the workshops in which jobs queue for them."""

from collections.abc import Iterable, Mapping

from ..component import Task, Way
from ..jit import Floats
from ..scenario.calendar import all_open

NOBODY = 0
"""The number of the way of a job that needs no crew."""


class Staffing:
    """A workshop is a set of crews that tasks link, by needing them together or in turn. Others never affect it."""

    def __init__(self, tasks: Iterable[Task], calendars: Mapping[str, Floats]) -> None:
        self.ways: list[Way] = [{}]
        groups: list[set[str]] = []
        for task in tasks:
            for way in task.ways:
                if way not in self.ways:
                    self.ways.append(way)
            if task.crews:
                linked = task.crews.union(*(group for group in groups if group & task.crews))
                groups = [group for group in groups if not group & linked] + [linked]
        self.calendars = [all_open(calendars[name] for name in way) for way in self.ways]
        self.workshops = [*sorted(map(sorted, groups)), []]
        """The crews of each. The last is for jobs that need none."""

    def ways_of(self, task: Task) -> tuple[int, ...]:
        return tuple(map(self.ways.index, task.ways)) or (NOBODY,)

    def workshop_of(self, task: Task) -> int:
        return next((number for number, crews in enumerate(self.workshops) if task.crews & set(crews)), -1)

"""When a task's crews work, as far as a planner can know: their shifts, and the share that the weather leaves."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from fleetsim.component import Task
from fleetsim.jit import Floats
from fleetsim.laws.variate import mean_of
from fleetsim.scenario import calendar
from fleetsim.scenario.model import Alternative, Crew, Settings
from fleetsim.scenario.ways import mean_travel, open_share
from fleetsim.units import DAY, TICKS

from .terms import Work

_SAMPLE = 14 * DAY
"""The hours of a job are judged by starts within this many ticks of time 0."""


class Hours:
    """Of one task in its first way. Times are ticks, and `settings` reach as far as anything is planned."""

    def __init__(self, task: Task, fleet: Alternative, settings: Settings) -> None:
        self.task, self.way, self._ticks = task, task.way, settings.ticks
        self._crews = crews = {name: fleet.crews[name] for name in self.way}
        self.shifts = calendar.all_open(calendar.on_shift(each, settings) for each in crews.values())
        self.weather = weather_share(crews, settings)
        self.travel = round(mean_travel(self.way, crews) * settings.ticks / self.weather)
        self.duration = round(min(mean_of(task.duration) * settings.ticks / self.weather, 2.0**55))
        self._again = self.shifts is not calendar.ALWAYS and any(each.travel_again for each in crews.values())
        self._starts = (
            calendar.with_room_for(self.shifts, self.travel + self.duration) if task.unbroken else self.shifts
        )
        self.spare = fleet.spares.get(task.spare or "")
        lead_time = mean_of(self.spare.lead_time or 0.0) if self.spare and self.spare.reorder_point < 0 else 0.0
        self.ahead = round(max([lead_time, *(each.after for each in crews.values())]) * settings.ticks)
        """How long before it is taken it must fall due: for a crew's `after`, or for a spare that is not stocked."""

    def opens(self, tick: int) -> int:
        """The first tick from then on at which it may be taken."""
        return tick if self._starts is calendar.ALWAYS else calendar.next_on_shift(self._starts, tick)

    def openings(self, ticks: Floats) -> Floats:
        starts, ends = calendar.shifts_of(self._starts).T
        return np.asarray(np.maximum(ticks, starts[np.searchsorted(ends, ticks, side="right")]))

    @cached_property
    def longest_wait(self) -> float:
        """For it to be taken, if its crews are free."""
        starts, ends = calendar.shifts_of(self._starts).T
        return float(self.ahead + (starts - np.append(0, ends[:-1])).max())

    def course(self, taken: int) -> list[tuple[int, int]]:
        """The stretches of work of a job that is taken then. One that takes no time has one of no length."""
        shifts, left = self.shifts, self.duration
        if shifts is calendar.ALWAYS:
            return [(taken + self.travel, taken + self.travel + left)]
        stretches: list[tuple[int, int]] = []
        while left or not stretches:
            start = self._arrival(taken) if self._again or not stretches else calendar.next_on_shift(shifts, taken)
            taken = min(calendar.end_of_shift(shifts, start), start + left)
            stretches.append((start, taken))
            left -= taken - start
        return stretches

    def _arrival(self, tick: int) -> int:
        tick = calendar.next_on_shift(self.shifts, tick)
        while self._again and tick + self.travel >= (closes := calendar.end_of_shift(self.shifts, tick)):
            tick = calendar.next_on_shift(self.shifts, closes)
        return calendar.next_on_shift(self.shifts, calendar.finish(self.shifts, tick, self.travel))

    def stops(self, course: list[tuple[int, int]]) -> list[tuple[int, int]]:
        """When such a job keeps the asset stopped."""
        if self.task.stops == "while_working":
            return course
        return [(course[0][0], course[-1][1])] if self.task.stops else []

    def paid(self, taken: int, end: int) -> float:
        """Its crews' `rate`, for a job between two ticks."""
        time = (calendar.worked_by(self.shifts, end) - calendar.worked_by(self.shifts, taken)) * self.weather
        return sum(members * self._crews[name].rate for name, members in self.way.items()) * time / self._ticks

    @property
    def old_part(self) -> float:
        """What the part that comes off costs to make good."""
        rebuild = self.spare.rebuild if self.spare else None
        return (1 - rebuild.scrap) * rebuild.cost + rebuild.scrap * rebuild.scrap_cost if rebuild else 0.0

    def work(self) -> Work:
        shifts = calendar.shifts_of(self._starts)[:, 0]
        takens = [int(each) for each in shifts[: max(np.searchsorted(shifts, _SAMPLE), 1)]]
        taken, course = min(((each, self.course(each)) for each in takens), key=lambda pair: pair[1][-1][1] - pair[0])
        dues = [0] if self.shifts is calendar.ALWAYS else np.linspace(0, _SAMPLE, 101)[:-1].astype(int).tolist()
        outage = np.mean([self.course(self.opens(due + self.ahead))[-1][1] - due for due in dues])
        return Work(
            way=tuple(self.way.items()),
            travel=self.travel / self._ticks,
            duration=self.duration / self._ticks,
            pay=self.paid(taken, course[-1][1]) + self.old_part,
            lasts=(course[-1][1] - course[0][0]) / self._ticks,
            stop=sum(end - start for start, end in self.stops(course)) / self._ticks,
            outage=float(outage) / self._ticks,
        )


def weather_share(crews: Mapping[str, Crew], settings: Settings) -> float:
    """The share of their common shifts for which the crews are open, over a year."""
    if not any(each.limits or each.window for each in crews.values()):
        return 1.0
    year, ways = replace(settings, horizon=TICKS["year"] / settings.ticks, replications=30), [dict.fromkeys(crews, 1)]
    fair = {name: replace(each, calms=(), window=0.0) for name, each in crews.items()}
    return max(open_share(ways, crews, year) / open_share(ways, fair, year), 0.01)

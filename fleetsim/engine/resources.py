"""Crews and spares: the finite things that jobs queue for (rules 3, 4 and 8)."""

import math
from heapq import heappop, heappush
from typing import Any, Protocol

from ..jit import Floats
from ..laws.sampler import sampler
from ..policy import INSPECT
from ..scenario.calendar import ALWAYS, finish, next_on_shift
from ..scenario.model import Crew, Spare
from ..streams import DURATION, fold
from . import events as ev
from .arithmetic import ARRIVALS, CREWS, SHELVES, to_ticks
from .clock import Clock
from .layout import Layout


class Job(Protocol):
    index: int
    task: int

    def grant(self) -> None: ...


Ticket = list[Any]
"""[class and priority, tick due, unit, serial number, job]. A dropped job leaves its ticket behind, with job None."""


class Queue:
    """Jobs in the order of rule 4."""

    def __init__(self) -> None:
        self.tickets: list[Ticket] = []
        self.waiting = 0
        self._serial = 0

    def join(self, rank: int, due: int, job: Job) -> Ticket:
        self._serial += 1
        self.waiting += 1
        heappush(self.tickets, ticket := [rank, due, job.index, self._serial, job])
        return ticket

    def leave(self, ticket: Ticket) -> None:
        ticket[-1] = None
        self.waiting -= 1

    def first(self) -> Job:
        while (job := heappop(self.tickets)[-1]) is None:
            pass
        self.waiting -= 1
        return job  # type: ignore[no-any-return]


class Team(Queue):
    """A crew at work. Jobs that need no crew queue for a team without limit, so that all jobs start alike."""

    def __init__(self, crew: Crew | None, calendar: Floats) -> None:
        super().__init__()
        self.real = crew is not None
        self.free: float = crew.size if crew else math.inf
        self.calendar = None if calendar is ALWAYS else calendar
        self.travel = sampler(crew.travel) if crew and crew.travel else None
        self.called_for = -1

    def opens(self, tick: int) -> int:
        return tick if self.calendar is None else next_on_shift(self.calendar, tick)

    def finishes(self, tick: int, work: int) -> int:
        return tick + work if self.calendar is None else finish(self.calendar, tick, work)


class Shelf(Queue):
    def __init__(self, index: int, spare: Spare, key: int) -> None:
        super().__init__()
        self.index, self.spare, self.key = index, spare, key
        self.level, self.on_order, self.orders = spare.stock, 0, 0
        self.lead_time = sampler(spare.lead_time)


class Workshop:
    """Hands out spares and crew members, last of all at each instant."""

    def __init__(self, clock: Clock, layout: Layout, luck: int) -> None:
        self.clock, self.ticks = clock, layout.ticks
        self.teams = [*map(Team, layout.crews, layout.calendars), Team(None, ALWAYS)]
        keys = [fold(luck, name) for name in layout.spare_names]
        self.shelves = list(map(Shelf, range(len(keys)), layout.spares, keys))
        self.crews_wanted = False
        """Whether a crew may have work to take. Whoever acts calls `call_crews` before waiting again."""
        self._crews_called = self._shelves_called = False
        self._next_event = clock.env.peek

    def take_at_once(self, team: Team, job: Job) -> bool:
        """With nothing else left to happen at this instant, a free member need not wait for the crews to choose."""
        now = self.clock.now
        if team.waiting or not team.free or self.crews_wanted or self._next_event() == now:
            return False
        if team.calendar is not None and team.opens(now) > now:
            return False
        self._take(team, job)
        return True

    def _take(self, team: Team, job: Job) -> None:
        team.free -= 1
        if team.real:
            self.clock.log(job.index, ev.TAKEN, job.task)

    def request(self, team: Team, rank: int, due: int, job: Job) -> Ticket:
        if team.free:
            self.crews_wanted = True
        return team.join(rank, due, job)

    def release(self, team: Team) -> None:
        team.free += 1
        if team.waiting:
            self.crews_wanted = True

    def release_later(self, team: Team, unit: int, tick: int) -> None:
        """Nobody is pre-empted: an inspector stays to the end of an inspection that a failure has voided."""

        def come_back() -> None:
            self.clock.log(unit, ev.RELEASED, INSPECT)
            self.release(team)
            self.call_crews()

        self.clock.later(tick, ARRIVALS * self.clock.phase, come_back)

    def call_crews(self) -> None:
        """Let the crews choose once everything else at this instant has happened."""
        self.crews_wanted = False
        if self._next_event() > self.clock.now:
            self._crews_choose()
        elif not self._crews_called:
            self._crews_called = True
            self.clock.later(self.clock.now, CREWS * self.clock.phase, self._crews_choose)

    def _crews_choose(self) -> None:
        self._crews_called = False
        now = self.clock.now
        for team in self.teams:
            while team.waiting and team.free:
                if team.calendar is not None and (opens := team.opens(now)) > now:
                    if opens != team.called_for:
                        team.called_for = opens
                        self.clock.later(opens, CREWS * self.clock.phase, self._crews_choose)
                    break
                self._take(team, job := team.first())
                job.grant()

    def claim(self, shelf: Shelf, rank: int, due: int, job: Job) -> Ticket:
        ticket = shelf.join(rank, due, job)
        position = shelf.level + shelf.on_order - shelf.waiting
        if position <= shelf.spare.reorder_point:
            self._order(shelf, shelf.spare.stock - position)
        self.shelve(shelf, 0)
        return ticket

    def _order(self, shelf: Shelf, quantity: int) -> None:
        def deliver() -> None:
            self.clock.log(shelf.index, ev.DELIVERED, value=quantity)
            shelf.on_order -= quantity
            self.shelve(shelf, quantity)

        self.clock.log(shelf.index, ev.ORDERED, value=quantity)
        lead_time = to_ticks(shelf.lead_time(shelf.key, DURATION, shelf.orders) * self.ticks)
        self.clock.later(self.clock.now + lead_time, ARRIVALS * self.clock.phase, deliver)
        shelf.on_order += quantity
        shelf.orders += 1

    def shelve(self, shelf: Shelf, quantity: int) -> None:
        shelf.level += quantity
        if shelf.level and shelf.waiting and not self._shelves_called:
            self._shelves_called = True
            self.clock.later(self.clock.now, SHELVES * self.clock.phase, self._shelves_serve)

    def _shelves_serve(self) -> None:
        self._shelves_called = False
        for shelf in self.shelves:
            while shelf.level and shelf.waiting:
                shelf.level -= 1
                job = shelf.first()
                self.clock.log(job.index, ev.SPARE, job.task)
                job.grant()

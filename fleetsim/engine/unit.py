"""The SimPy process of one component of one asset. Most assets have one component, and so one process."""

from collections.abc import Callable, Generator
from typing import Any, TypeVar

import simpy

from ..errors import RunError
from ..laws.sampler import sampler
from ..policy import CORRECTIVE, INSPECT, JOB_CODES, NO_TASK, REPAIR, REPLACE, Order
from ..streams import DURATION, KEEP
from . import events as ev
from .arithmetic import (
    BURST,
    DUES,
    ENDS,
    FAILURES,
    GRANTS,
    IDLE,
    NEVER,
    QUEUED,
    TRAVEL,
    TRAVELLING,
    WANTS_SPARE,
    WORKING,
    queue_class,
    to_ticks,
)
from .clock import Alarm
from .layout import Layout
from .orders import due_tick
from .resources import Shelf, Ticket, Workshop
from .wear import Wear

_Result = TypeVar("_Result")
Steps = Generator[simpy.Event, Any, _Result]


class Unit:
    def __init__(self, index: int, wear: Wear, workshop: Workshop, layout: Layout) -> None:
        self.index, self.wear, self.workshop, self.layout = index, wear, workshop, layout
        self.asset, self.model, self.kind = wear.asset, wear.model, wear.model.kind
        self.clock, self.env, self.log = workshop.clock, workshop.env, workshop.clock.log
        self.priority = layout.assets[layout.unit_asset[index]].priority
        self.teams = [workshop.teams[crew] for crew in self.kind.crews]
        self.shelves: list[Shelf | None] = [workshop.shelves[each] if each >= 0 else None for each in self.kind.spares]
        self.hidden = self.kind.component.failure == "hidden"
        self.call_planner: Callable[[int], None] | None = None

        self.order = Order.nothing()
        self.ordered = self.known_failed = False
        self.stage, self.task, self.last_job = IDLE, NO_TASK, NO_TASK
        self.deadline, self.due_mark = NEVER, NEVER
        self.ticket: Ticket = []
        self.started = [0] * (TRAVEL + 1)
        self.burst = self.last_end = 0
        self.alarm: simpy.Event | None = None
        """What the process waits for; None while it acts, and once it has been granted something."""
        self.asset.on_stop_or_start.append(self._asset_stopped_or_started)
        self.asset.on_leaving.append(self._leave)

    def live(self) -> Steps[None]:
        """Run; fail or fall due; wait for a spare; wait for a crew; be worked on; and again."""
        try:
            while self.asset.lives:
                if not self.known_failed:
                    self._ask()
                    self.ordered = yield from self._wait()
                if self.env.now >= self.clock.horizon:
                    return
                self._fall_due()
                if self.shelves[self.task] and not (yield from self._wait_for_spare()):
                    continue
                if (yield from self._wait_for_crew()) and self._can_start():
                    yield from self._be_worked_on()
        except Exception as error:
            if self.model.parameters is not None or isinstance(error, RunError | OSError):
                raise
            raise self.layout.error(self.index, self.env.now, f"its law raised {error!r}; mend the law") from error

    def _ask(self) -> None:
        self.clock.flush()
        self.deadline = self.due_mark = NEVER
        if self.call_planner:
            self.call_planner(self.index)
        elif self.kind.rule is not None:
            seen = self.wear.observe(self.last_job, self.order.memory)
            try:
                order = self.kind.rule.decide(seen)
            except Exception as error:
                raise self.layout.error(self.index, self.env.now, f"it raised {error!r}; mend the policy") from error
            self.take(order)

    def take(self, order: Order | None) -> None:
        if order is None:
            self.order, self.deadline, self.due_mark = _NOTHING, NEVER, NEVER
        else:
            self.order, self.deadline = order, due_tick(order, self.layout, self.index, self.env.now)
            self.due_mark = self.wear.mark_at(order.at_age, order.at_virtual_age) if order.task else NEVER
        self._reset_alarm()

    def _fall_due(self) -> None:
        self.task = CORRECTIVE if self.known_failed else JOB_CODES[self.order.task]
        self.due, self.rank = self.env.now, queue_class(self.task, self.priority)
        self.deadline = self.due_mark = NEVER
        self.log(self.index, ev.DUE, self.task)

    def _wait_for_spare(self) -> Steps[bool]:
        self.stage = WANTS_SPARE
        self.ticket = self.workshop.claim(self._shelf(), self.rank, self.due, self)
        return (yield from self._wait())

    def _wait_for_crew(self) -> Steps[bool]:
        team = self.teams[self.task]
        self.stage = QUEUED
        self.ticket = self.workshop.request(team, self.rank, self.due, self)
        if not (yield from self._wait()):
            return False
        self.stage = TRAVELLING
        if team.travel:
            travel = team.travel(self.wear.key, DURATION + TRAVEL, self.started[TRAVEL])
            self.started[TRAVEL] += 1
            self.deadline = team.opens(team.finishes(self.env.now, to_ticks(travel * self.layout.ticks)))
            if self.deadline > self.env.now:
                return (yield from self._wait())
        return True

    def _can_start(self) -> bool:
        """A planned job that finds a hidden failure becomes corrective, and queues again if it must."""
        if self.wear.failed and self.task in (REPAIR, REPLACE):
            self._learn_of_failure(found=True)
            if not self.kind.turns_in_place(self.task):
                self._drop()
                return False
            if self.shelves[self.task] and not self.shelves[CORRECTIVE]:
                self.workshop.shelve(self._shelf(), 1)
            self.task = CORRECTIVE
        return True

    def _be_worked_on(self) -> Steps[None]:
        task, number = self.task, self.started[self.task]
        self.started[task] += 1
        keep = self._start(task, number)
        work = self.model.durations[task](self.wear.key, DURATION + task, number)
        self.deadline = self.teams[task].finishes(self.env.now, to_ticks(work * self.layout.ticks))
        if (yield from self._wait()):
            self._end(task, number, renewed=keep == 0)

    def _start(self, task: int, number: int) -> float:
        self.stage, keep = WORKING, 0.0
        if task == INSPECT:
            self.log(self.index, ev.START, task, cost=self.wear.inspection_cost())
        else:
            kijima = self.order.kijima
            if task == CORRECTIVE:
                keep = self.model.corrective_keep(self.wear.key, KEEP, 2 * number)
                kijima = self.kind.component.corrective.kijima
            elif task == REPAIR:
                keep = float(sampler(self.order.keep)(self.wear.key, KEEP, 2 * number + 1))
            self.log(self.index, ev.START, task, keep, self.wear.overhaul(task, keep, kijima))
            self.asset.open_occasion(self.index, task)
        if self.model.stops[task]:
            self.asset.stopping_jobs += 1
            self.asset.review()
        return keep

    def _end(self, task: int, number: int, renewed: bool) -> None:
        asset, wear, found = self.asset, self.wear, False
        self.stage, self.last_job = IDLE, task
        self.workshop.release(self.teams[task])
        asset.stopping_jobs -= self.model.stops[task]
        if task == INSPECT:
            found, alarm = wear.inspect(number)
            if alarm:
                self.log(self.index, ev.FALSE_ALARM, task, cost=self.kind.component.inspect.false_alarm_cost)
        else:
            asset.occasion_jobs -= 1
            asset.lives -= renewed and task != REPAIR
            asset.failed -= self.known_failed
            asset.known_failed -= self.known_failed
            self.known_failed = False
        self.log(self.index, ev.END, task, wear.reading)
        self._count_burst()
        if not asset.lives:
            asset.leave()
        elif found:
            self._learn_of_failure(found=True)
        else:
            asset.review()
            if task != INSPECT:
                wear.resume(renewed)

    def _count_burst(self) -> None:
        now = self.env.now
        self.burst, self.last_end = self.burst + 1 if now - self.last_end <= 2 else 0, now
        if self.burst > BURST:
            raise self.layout.endless(self.index, now)

    def _fail(self) -> None:
        self.log(self.index, ev.FAILURE, cost=self.kind.component.failure_cost)
        self.wear.fail()
        self.asset.failed += 1
        if self.hidden:
            self.asset.review()
            return
        if self.stage == WORKING:
            self._void()
        elif self.stage != IDLE:
            self._drop()
        self._learn_of_failure(found=False)

    def _learn_of_failure(self, found: bool) -> None:
        if found:
            self.log(self.index, ev.FOUND)
        self.wear.stop_ageing()
        self.known_failed = True
        self.asset.known_failed += 1
        self.asset.review()

    def _void(self) -> None:
        """Rule 6: an evident failure voids the inspection under way."""
        self.log(self.index, ev.VOID, INSPECT)
        if self.teams[INSPECT].real:
            self.workshop.release_later(self.teams[INSPECT], self.index, self.deadline)
        self.asset.stopping_jobs -= self.model.stops[INSPECT]
        self.stage = IDLE

    def _drop(self) -> None:
        """Rule 3: give back what the job holds."""
        self.log(self.index, ev.DROPPED, self.task)
        if self.stage == WANTS_SPARE:
            self._shelf().leave(self.ticket)
        elif self.stage == QUEUED:
            self.teams[self.task].leave(self.ticket)
        else:
            self.workshop.release(self.teams[self.task])
        if self.stage in (QUEUED, TRAVELLING) and self.shelves[self.task]:
            self.workshop.shelve(self._shelf(), 1)
        self.stage = IDLE

    def _leave(self) -> None:
        if self.stage != IDLE:
            self._drop()
        if self.alarm:
            self.alarm.callbacks, self.alarm = [], None

    def _shelf(self) -> Shelf:
        return self.workshop.shelves[self.kind.spares[self.task]]

    def _wait(self) -> Steps[bool]:
        """Wait for the deadline, the due mark or a grant. False if an evident failure comes first."""
        while True:
            self.alarm = self._next_alarm()
            why = yield self.alarm
            self.alarm = None
            if why != FAILURES:
                return True
            self._fail()
            if self.known_failed:
                return False

    def _next_alarm(self) -> simpy.Event:
        now, tick = self.env.now, self.deadline
        phase = ENDS if self.stage == WORKING else DUES
        if self.due_mark < NEVER:
            tick = min(tick, self.asset.reaches(self.due_mark, now))
        if self.wear.wearing and (failure := self.asset.reaches(self.wear.fails_at, now)) <= tick:
            tick, phase = failure, FAILURES
        if tick > self.clock.horizon:
            return simpy.Event(self.env)
        return Alarm(self.env, tick - now, phase * self.clock.phase + self.index, phase)

    def _reset_alarm(self) -> None:
        if old := self.alarm:
            self.alarm = self._next_alarm()
            self.alarm.callbacks, old.callbacks = old.callbacks, []

    def grant(self) -> None:
        assert self.alarm is not None
        Alarm(self.env, 0, GRANTS, GRANTS).callbacks, self.alarm.callbacks = self.alarm.callbacks, []
        self.alarm = None

    def _asset_stopped_or_started(self) -> None:
        if self.model.follows_calendar:
            self.wear.asset_stopped_or_started()
        if self.alarm:
            self._reset_alarm()


_NOTHING = Order.nothing()

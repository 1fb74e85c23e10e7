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
from .clock import BUFFER, Alarm
from .layout import Layout
from .orders import due_tick
from .resources import Shelf, Ticket, Workshop
from .wear import Wear

_Result = TypeVar("_Result")
Steps = Generator[simpy.Event, Any, _Result]


class Unit:
    # With this many attributes, slots are what keeps CPython's access to them quick.
    __slots__ = (
        *("index", "wear", "workshop", "layout", "asset", "model", "kind", "clock", "env", "ranks", "teams"),
        *("shelves", "hidden", "policy", "call_planner", "order", "ordered", "known_failed", "stage", "task"),
        *(
            "last_job",
            "deadline",
            "due_mark",
            "ticket",
            "started",
            "burst",
            "last_end",
            "alarm",
            "due",
            "granted",
            "renews",
        ),
    )

    def __init__(self, index: int, wear: Wear, workshop: Workshop, layout: Layout) -> None:
        self.index, self.wear, self.workshop, self.layout = index, wear, workshop, layout
        self.asset, self.model, self.kind = wear.asset, wear.model, wear.model.kind
        self.clock, self.env = workshop.clock, workshop.clock.env
        self.ranks = [queue_class(task, layout.assets[layout.unit_asset[index]].priority) for task in range(4)]
        self.teams = [workshop.teams[crew] for crew in self.kind.crews]
        self.shelves: list[Shelf | None] = [workshop.shelves[each] if each >= 0 else None for each in self.kind.spares]
        self.hidden = self.kind.component.failure == "hidden"
        self.policy = self.kind.policy
        self.call_planner: Callable[[int], None] | None = None

        self.order = Order.nothing()
        self.ordered = self.known_failed = self.granted = self.renews = False
        self.stage, self.task, self.last_job = IDLE, NO_TASK, NO_TASK
        self.deadline, self.due_mark = NEVER, NEVER
        self.ticket: Ticket = []
        self.started = [0] * (TRAVEL + 1)
        self.burst = self.last_end = 0
        self.alarm: simpy.Event | None = None
        """What the process waits for; None while it acts."""
        if self.model.follows_calendar or len(self.kind.asset_type.components) > 1:
            self.asset.on_stop_or_start.append(self._asset_stopped_or_started)
        self.asset.on_leaving.append(self._leave)

    def live(self) -> Steps[None]:
        """Run; fail or fall due; wait for a spare; wait for a crew; be worked on; and again."""
        try:
            while self.asset.lives:
                if not self.known_failed:
                    self._ask()
                    self.ordered = yield from self._wait()
                if self.clock.now >= self.clock.horizon:
                    return
                self._fall_due()
                if self.shelves[self.task] and not (yield from self._wait_for_spare()):
                    continue
                if (yield from self._wait_for_crew()) and (self.known_failed or self._can_start()):
                    self._start()
                    if (yield from self._wait()):
                        self._end()
            self.workshop.call_crews()
        except Exception as error:
            if self.model.parameters is not None or isinstance(error, RunError | OSError):
                raise
            raise self.layout.error(self.index, self.clock.now, f"its law raised {error!r}; mend the law") from error

    def _ask(self) -> None:
        if len(self.clock.rows) > BUFFER:
            self.clock.flush()
        self.deadline = self.due_mark = NEVER
        if self.call_planner:
            self.call_planner(self.index)
        elif self.policy is not None:
            seen = self.wear.observe(self.last_job, self.order.memory)
            try:
                order = self.policy.decide(seen)
            except Exception as error:
                raise self.layout.error(self.index, self.clock.now, f"it raised {error!r}; mend the policy") from error
            self.take(order)

    def take(self, order: Order | None) -> None:
        if order is None:
            self.order, self.deadline, self.due_mark = _NOTHING, NEVER, NEVER
        else:
            self.order, self.deadline = order, due_tick(order, self.layout, self.index, self.clock.now)
            self.due_mark = self.wear.mark_at(order.at_age, order.at_virtual_age) if order.task else NEVER
        self._reset_alarm()

    def _fall_due(self) -> None:
        self.task = CORRECTIVE if self.known_failed else JOB_CODES[self.order.task]
        self.due = self.clock.now
        self.deadline = self.due_mark = NEVER
        self.clock.log(self.index, ev.DUE, self.task)

    def _wait_for_spare(self) -> Steps[bool]:
        self.stage = WANTS_SPARE
        self.ticket = self.workshop.claim(self._shelf(), self.ranks[self.task], self.due, self)
        return (yield from self._wait())

    def _wait_for_crew(self) -> Steps[bool]:
        team = self.teams[self.task]
        if not self.workshop.take_at_once(team, self):
            self.stage = QUEUED
            self.ticket = self.workshop.request(team, self.ranks[self.task], self.due, self)
            if not (yield from self._wait()):
                return False
        self.stage = TRAVELLING
        if team.travel:
            travel = team.travel(self.wear.key, DURATION + TRAVEL, self.started[TRAVEL])
            self.started[TRAVEL] += 1
            self.deadline = team.opens(team.finishes(self.clock.now, to_ticks(travel * self.layout.ticks)))
            if self.deadline > self.clock.now:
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

    def _start(self) -> None:
        task, number, keep = self.task, self.started[self.task], 0.0
        self.stage, self.started[task] = WORKING, number + 1
        if task == INSPECT:
            self.clock.log(self.index, ev.START, task, cost=self.wear.inspection_cost())
        else:
            kijima = self.order.kijima
            if task == CORRECTIVE:
                if self.model.corrective_keep:
                    keep = self.model.corrective_keep(self.wear.key, KEEP, 2 * number)
                    kijima = self.kind.component.corrective.kijima
            elif task == REPAIR:
                keep = float(sampler(self.order.keep)(self.wear.key, KEEP, 2 * number + 1))
            self.clock.log(self.index, ev.START, task, keep, self.wear.overhaul(task, keep, kijima))
            if self.asset.occasion_cost:
                self.asset.open_occasion(self.index, task)
        if self.model.stops[task]:
            self.asset.stopping_jobs += 1
            if self.asset.running:
                self.asset.review()
        work = to_ticks(self.model.durations[task](self.wear.key, DURATION + task, number) * self.layout.ticks)
        self.deadline, self.renews = self.teams[task].finishes(self.clock.now, work), keep == 0

    def _end(self) -> None:
        task, asset, wear, found = self.task, self.asset, self.wear, False
        self.stage, self.last_job = IDLE, task
        self.workshop.release(self.teams[task])
        asset.stopping_jobs -= self.model.stops[task]
        if task == INSPECT:
            found, alarm = wear.inspect(self.started[INSPECT] - 1)
            if alarm:
                self.clock.log(self.index, ev.FALSE_ALARM, task, cost=self.kind.component.inspect.false_alarm_cost)
        else:
            if asset.occasion_cost:
                asset.close_occasion()
            asset.lives -= self.renews and task != REPAIR
            asset.failed -= self.known_failed
            asset.known_failed -= self.known_failed
            self.known_failed = False
        self.clock.log(self.index, ev.END, task, wear.reading)
        now = self.clock.now
        self.burst, self.last_end = self.burst + 1 if now - self.last_end <= 2 else 0, now
        if self.burst > BURST:
            raise self.layout.endless(self.index, now)
        if not asset.lives:
            asset.leave()
        elif found:
            self._learn_of_failure(found=True)
        else:
            asset.review()
            if task != INSPECT:
                wear.resume(self.renews)

    def _fail(self) -> None:
        earlier, self.wear.starts_down = self.wear.starts_down, False
        if not earlier:
            self.clock.log(self.index, ev.FAILURE, cost=self.kind.component.failure_cost)
        self.wear.fail()
        self.asset.failed += 1
        if self.hidden and not earlier:
            self.asset.review()
            return
        if self.stage == WORKING:
            self._void()
        elif self.stage != IDLE:
            self._drop()
        self._learn_of_failure(found=earlier)

    def _learn_of_failure(self, found: bool) -> None:
        if found:
            self.clock.log(self.index, ev.FOUND)
        self.wear.stop_ageing()
        self.known_failed = True
        self.asset.known_failed += 1
        self.asset.review()

    def _void(self) -> None:
        """Rule 6: an evident failure voids the inspection under way."""
        self.clock.log(self.index, ev.VOID, INSPECT)
        if self.teams[INSPECT].real:
            self.workshop.release_later(self.teams[INSPECT], self.index, self.deadline)
        self.asset.stopping_jobs -= self.model.stops[INSPECT]
        self.stage = IDLE

    def _drop(self) -> None:
        """Rule 3: give back what the job holds."""
        self.clock.log(self.index, ev.DROPPED, self.task)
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
            if self.workshop.crews_wanted:
                self.workshop.call_crews()
            why = yield self.alarm
            self.clock.now = self.env.now
            self.alarm, self.granted = None, False
            if why != FAILURES:
                return True
            self._fail()
            if self.known_failed:
                return False

    def _next_alarm(self) -> simpy.Event:
        now, tick = self.clock.now, self.deadline
        phase = ENDS if self.stage == WORKING else DUES
        if self.due_mark < NEVER:
            tick = min(tick, self.asset.reaches(self.due_mark, now))
        if self.wear.wearing and (failure := self.asset.reaches(self.wear.fails_at, now)) <= tick:
            tick, phase = failure, FAILURES
        if tick > self.clock.horizon:
            return simpy.Event(self.env)
        return Alarm(self.env, tick - now, phase * self.clock.phase + self.index, phase)

    def _reset_alarm(self) -> None:
        if self.alarm and not self.granted:
            self._wait_instead_for(self._next_alarm())

    def grant(self) -> None:
        if type(self.alarm) is simpy.Event:
            self.alarm.succeed(GRANTS)
        else:
            self._wait_instead_for(Alarm(self.env, 0, simpy.events.NORMAL, GRANTS))
        self.granted = True

    def _wait_instead_for(self, alarm: simpy.Event) -> None:
        assert self.alarm is not None
        alarm.callbacks, self.alarm.callbacks = self.alarm.callbacks, []
        self.alarm = alarm

    def _asset_stopped_or_started(self) -> None:
        if self.model.follows_calendar:
            self.wear.asset_stopped_or_started()
        self._reset_alarm()


_NOTHING = Order.nothing()

"""One replication on SimPy."""

from collections.abc import Callable
from dataclasses import fields
from functools import partial
from operator import attrgetter
from typing import Any

from ...errors import RunError
from ...jit import Floats
from ...ledger.ledger import Ledger
from ...planner import Schedule
from ...policy import CORRECTIVE, Seen
from ...rules import jobs, orders, setup
from ...rules.records import QUEUED
from ...rules.ticks import PLANS
from ..agenda import Agenda
from ..engine import Engine
from .clock import Reminder, place_of
from .life import life
from .world import SimpyWorld

_fields_of = attrgetter(*(each.name for each in fields(Seen)))


class SimpyEngine(Engine):
    """It runs any policy, planner and law."""

    world: SimpyWorld

    def run(self, replication: int, ledger: Ledger) -> None:
        world = self._set_up(replication, ledger)
        world.processes = [world.clock.process(life(world, job)) for job in world.jobs]
        try:
            world.run()
        except RunError as error:
            # SimPy raises a copy, whose cause is the error as it was first raised.
            raise error.__cause__ if isinstance(error.__cause__, RunError) else error  # noqa: B904

    def first_schedules(self, ledger: Ledger, watch: Callable[[float], None]) -> dict[str, Schedule]:
        """What each asset type's planner answers at time 0."""
        world = self._set_up(1, ledger)
        for job in world.jobs:
            jobs.begin(world, job)
            if job.component and job.component.starts_down:
                job.stage, job.task = QUEUED, job.component.kind.tasks[CORRECTIVE]
        for agenda in self.agendas:
            agenda.watch = watch
            agenda.revise(0)
        return {agenda.name: agenda.schedule for agenda in self.agendas}

    def _set_up(self, replication: int, ledger: Ledger) -> SimpyWorld:
        layout = self.layout
        self.world = world = SimpyWorld(
            self, ledger, luck=layout.luck(replication), **setup.world_fields(layout, self.error)
        )
        self.jobs = world.jobs
        setup.begin_survivors(self.laws, [world.jobs[each] for each in setup.survivors(world.jobs)], world.luck)
        self._forget()
        self._planners = [
            Reminder(world.clock, world, place_of(PLANS, agenda.number), partial(self.revise, agenda))
            for agenda in self.agendas
        ]
        return world

    def _see(self, job: int) -> list[Any]:
        orders.observe(self.world, self.jobs[job], seen := Seen())
        return list(_fields_of(seen))

    def _store(self, job: int, task: int, deadline: int, ages: orders.Ages, keep: Floats, kijima: int) -> None:
        orders.take(self.jobs[job], task, deadline, ages, keep, kijima)
        if self.world.processes:
            self.world.reconsider(self.jobs[job])

    def _call_planner(self, agenda: Agenda, tick: int) -> None:
        self._planners[agenda.number].set(tick)

"""What the rules ask of an engine, done with SimPy."""

import struct
from functools import partial
from typing import Any

import numpy as np
import simpy

from ...ledger.ledger import Ledger
from ...rules import arrivals, crews, spares
from ...rules.events import ROW
from ...rules.records import WANTS_SPARE, Job
from ...rules.ticks import ARRIVALS, CREWS, PLANS, SHELVES
from ...rules.world import World
from ..engine import Engine
from .clock import Alarm, Clock, Reminder, place_of
from .resources import ShelfResource, WorkshopResource

_BEFORE_PLANS = place_of(PLANS) - 1
_ROWS_HELD = 8192
_pack_row = struct.Struct("=qibbhdd8x").pack


class SimpyWorld(World):
    def __init__(self, engine: Engine, ledger: Ledger, **fields: Any) -> None:
        super().__init__(**fields)
        self.clock = clock = Clock()
        self.processes: list[simpy.Process] = []
        """By job."""
        self.crew_resources = {each: WorkshopResource(clock, self, each) for each in self.workshops}
        self.shelf_resources = {shelf: ShelfResource(clock, self, shelf) for shelf in self.shelves}
        self._crews_choose = Reminder(clock, self, place_of(CREWS), partial(crews.choose, self))
        self._shelves_serve = Reminder(clock, self, place_of(SHELVES), partial(spares.serve, self))
        self._engine = engine
        self._ledger = ledger
        self._rows: list[bytes] = []

    def log(self, who: int, event: int, task: int, way: int, value: float, cost: float) -> None:
        self._rows.append(_pack_row(self.now, who, event, task, way, value, cost))

    def run(self) -> None:
        """Failures and ends at the horizon happen; plans and work due then do not (rule 10)."""
        clock = self.clock
        horizon = Alarm(clock, self.horizon, _BEFORE_PLANS)
        peek: Any = clock.peek
        while self.now < self.horizon or not horizon.processed:
            self.now = peek()
            clock.step()
            if len(self._rows) > _ROWS_HELD:
                self._post_rows()
        self._post_rows()

    def _post_rows(self) -> None:
        self._ledger.post(np.frombuffer(bytearray().join(self._rows), ROW))
        self._rows.clear()

    def ask(self, job: Job) -> None:
        self._engine.ask(job.number)

    def reconsider(self, job: Job) -> None:
        process = self.processes[job.number]
        if process is not self.clock.active_process and process.is_alive:
            process.interrupt()

    def grant(self, job: Job) -> None:
        if job.task.shelf and job.stage == WANTS_SPARE:
            self.shelf_resources[job.task.shelf].grant(job)
        else:
            self.crew_resources[job.task.workshop].grant(job)

    def call_shelves(self) -> None:
        self._shelves_serve.set(self.now)

    def call_crews(self, tick: int) -> None:
        self._crews_choose.set(tick)

    def expect(self, tick: int, what: int, who: int, detail: int) -> None:
        Reminder(self.clock, self, place_of(ARRIVALS), partial(arrivals.arrive, self, what, who, detail)).set(tick)

    def halt(self, job: Job) -> None:
        raise self._engine.layout.endless(job.number, self.now)

"""SimPy's clock, in whole ticks, with the log beside it."""

import math
from typing import Any

import numpy as np
import simpy
from simpy.events import EventPriority

from .arithmetic import PLANS
from .events import ROW
from .layout import Layout
from .ledger import Ledger

NO_VALUE = math.nan
_BUFFER = 20_000


class Alarm(simpy.Event):
    """A timeout with a place among the events of its instant. Its value says why it rang."""

    def __init__(self, env: simpy.Environment, delay: int, place: int, why: object = None) -> None:
        self.env, self.callbacks, self._ok, self._value = env, [], True, why
        env.schedule(self, EventPriority(place), delay)


class Clock:
    """Events at one instant happen by phase (rule 9), and within a phase in the order of names."""

    def __init__(self, layout: Layout, ledger: Ledger) -> None:
        self.env: Any = simpy.Environment()
        self.horizon, self.ledger = layout.horizon, ledger
        self.phase = len(layout.unit_kind) + 1
        """An alarm's place is its phase times this, plus the number of its unit."""
        self.rows: list[tuple[int, int, int, int, float, float, float]] = []

    def log(self, who: int, event: int, task: int = -1, value: float = NO_VALUE, cost: float = 0.0) -> None:
        self.rows.append((self.env.now, who, event, task, value, cost, 0.0))

    def flush(self, above: int = _BUFFER) -> None:
        if len(self.rows) > above:
            self.ledger.post(np.array(self.rows, ROW))
            self.rows.clear()

    def run(self) -> None:
        """Failures and ends at the horizon happen; plans and work due then do not."""
        self.env.run(until=Alarm(self.env, self.horizon, PLANS * self.phase - 1))
        self.flush(0)

"""SimPy's clock, in whole ticks, with the log beside it."""

import math
import struct
from typing import Any

import numpy as np
import simpy

from .arithmetic import PLANS
from .events import ROW
from .layout import Layout
from .ledger import Ledger

_NO_VALUE = math.nan
BUFFER = 8192
"""Rows to gather before they are handed to the ledger."""
_pack_row = struct.Struct("=qihhdd8x").pack


class Alarm(simpy.Event):
    """A timeout with a place among the events of its instant. Its value says why it rang."""

    def __init__(self, env: Any, delay: int, place: int, why: object = None) -> None:
        self.env = env
        self.callbacks = []
        self._ok = True
        self._value = why
        env.schedule(self, place, delay)


class Clock:
    """Events at one instant happen by phase (rule 9), and within a phase in the order of names."""

    def __init__(self, layout: Layout, ledger: Ledger) -> None:
        self.env: Any = simpy.Environment()
        self.now = 0
        """SimPy's time, which is dear to ask for. Whoever is woken sets it."""
        self.horizon, self.ledger = layout.horizon, ledger
        self.phase = len(layout.unit_kind) + 1
        """An alarm's place is its phase times this, plus the number of its unit."""
        self.rows: list[bytes] = []

    def later(self, tick: int, place: int, action: Any) -> None:
        def ring(_: object) -> None:
            self.now = tick
            action()

        Alarm(self.env, tick - self.now, place).callbacks.append(ring)

    def log(self, who: int, event: int, task: int = -1, value: float = _NO_VALUE, cost: float = 0.0) -> None:
        self.rows.append(_pack_row(self.now, who, event, task, value, cost))

    def flush(self) -> None:
        self.ledger.post(np.frombuffer(bytearray().join(self.rows), ROW))
        self.rows.clear()

    def run(self) -> None:
        """Failures and ends at the horizon happen; plans and work due then do not."""
        self.env.run(until=Alarm(self.env, self.horizon, PLANS * self.phase - 1))
        self.flush()

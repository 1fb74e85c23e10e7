"""Drives the compiled loop, and does for it what needs Python: planners, the log, and errors."""

import math
from typing import Any

import numpy as np

from ..engine.agenda import Agenda, agendas_of
from ..engine.arithmetic import IDLE, NEVER
from ..engine.layout import Layout
from ..engine.ledger import Ledger
from ..engine.orders import due_tick
from ..laws.kernel import KernelCondition, KernelLaw
from ..planner import Planner
from ..policy import JOB_CODES, NO_TASK, TASKS, Observation, Order, is_compiled
from ..scenario.model import Alternative
from . import loop
from . import world as w
from .tables import Tables

KERNELS = (loop.begin, loop.advance, loop.observe, loop.give)


def obstacle(alternative: Alternative) -> str | None:
    """Why the compiled loop cannot run this alternative, if it cannot."""
    for kind in alternative.assets.values():
        for component in kind.components:
            rule = alternative.rules[kind.name, component.name]
            if not isinstance(component.law, KernelLaw):
                return f"the law {type(component.law).__name__} of {component.name} is plain Python, with no kernels"
            if not (rule is None or isinstance(rule, Planner) or is_compiled(rule)):
                return f"the policy {type(rule).__name__} of {component.name} is plain Python, with no kernel"
    return None


class CompiledEngine:
    def __init__(self, layout: Layout) -> None:
        self.layout, self.tables = layout, Tables(layout)
        self.agendas: list[Agenda] = []
        self._world, self._address = self.tables.world[0], self.tables.world.ctypes.data
        self._begin, self._advance, self._observe, self._give = map(loop.ENTRY_POINT.direct, KERNELS)
        self._presets = np.flatnonzero(self.tables.units["preset"]).tolist()
        self._planned = any(kind.planned for kind in layout.kinds)
        self._column = {name: self.tables.units[name] for name in w.UNIT.names or ()}
        self._lives = self.tables.assets["lives"]

    def run(self, replication: int, ledger: Ledger) -> None:
        tables, world, luck = self.tables, self._world, self.layout.luck(replication)
        tables.blank.restore()
        for unit in self._presets:
            first = tables.models[self.layout.unit_kind[unit]].first_condition(self.layout, unit, luck)
            assert isinstance(first, KernelCondition)
            tables.states[tables.state_ends[unit] - len(first.state) : tables.state_ends[unit]] = first.state
        if self._planned:
            self.agendas = agendas_of(self.layout, self)
            self._memories: dict[int, Any] = {}
            self._finished: list[list[int]] = [[] for _ in self.agendas]
        status = self._begin(self._address, luck, 0)
        while status != w.DONE:
            if status == w.ARRIVALS_FULL:
                tables.grow_arrivals()
            elif status == w.PLAN_WANTED:
                self._plan(int(world["culprit"]))
            elif status in (w.TOO_EARLY, w.ENDLESS):
                raise self._error(int(status), int(world["culprit"]), int(world["now"]))
            if (status := self._advance(self._address, 0, 0)) in (w.DONE, w.LOG_FULL):
                ledger.post(tables.rows[: world["row_count"]])
                world["row_count"] = 0

    def _error(self, status: int, unit: int, now: int) -> Exception:
        if status == w.ENDLESS:
            return self.layout.endless(unit, now)
        if not NO_TASK <= (task := int(self.tables.order["task"][0])) < JOB_CODES["corrective"]:
            return self.layout.error(unit, now, f"it ordered task {task}; order an inspection, repair or replacement")
        return self.layout.too_early(unit, now, float(self.tables.order["at_time"][0]))

    def _plan(self, number: int) -> None:
        world, planner_of = self._world, self.tables.kinds["planner"]
        for unit in self.tables.finished[: world["finished_count"]].tolist():
            self._finished[planner_of[self.layout.unit_kind[unit]]].append(unit)
        world["finished_count"], self._now = 0, int(world["now"])
        finished, self._finished[number] = self._finished[number], []
        self.agendas[number].revise(self._now, finished)
        self._give(self._address, len(self.tables.units) + number, self.agendas[number].until)

    def observe(self, unit: int) -> Observation:
        self._observe(self._address, unit, 0)
        *seen, job, environment, tick, _ = self.tables.seen.item()
        return Observation._make((*seen, TASKS[job] if job >= 0 else None, environment, tick, self._memories.get(unit)))

    def busy_with(self, unit: int) -> int:
        return NO_TASK if self._column["stage"].item(unit) == IDLE else int(self._column["task"].item(unit))

    def last_job(self, unit: int) -> tuple[int, bool]:
        return self._column["last_job"].item(unit), self._column["ordered"].item(unit)

    def in_fleet(self, unit: int) -> bool:
        return bool(self._lives.item(self._column["asset"].item(unit)) > 0)

    def give(self, unit: int, order: Order | None) -> None:
        tick = NEVER if order is None else due_tick(order, self.layout, unit, self._now)
        order = order or Order(None)
        ages = (math.inf if age is None else age for age in (order.at_age, order.at_virtual_age))
        self.tables.order[0], self._memories[unit] = (JOB_CODES[order.task], 0.0, *ages, 0.0), order.memory
        if order.task == "repair":
            for name, value in (self.tables.variate("keep", order.keep) | {"kijima": order.kijima}).items():
                self._column[name][unit] = value
        self._give(self._address, unit, tick)

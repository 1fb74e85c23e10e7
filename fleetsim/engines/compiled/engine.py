"""Drives the compiled loop, and does for it what needs Python: plain policies, planners, the log, and errors."""

from typing import Any

import numpy as np

from ...errors import RunError
from ...jit import Floats
from ...laws.kernel import KernelLaw
from ...ledger.ledger import Ledger
from ...native import Memory, direct, reader
from ...policy import CORRECTIVE, NO_TASK, Decision, Seen, is_compiled
from ...rules import setup
from ...rules.events import ROW
from ...rules.layout import Layout
from ...rules.orders import Ages
from ...scenario.model import Alternative
from ..agenda import Agenda, planned_types
from ..engine import Engine
from . import loop
from .dials import Dials, policy_figures
from .timers import SILENT, timers_for
from .world import (
    ARRIVALS_FULL,
    DONE,
    ENDLESS,
    LOG_FULL,
    PLAN_WANTED,
    Arrival,
    Arrivals,
    CompiledWorld,
    Line,
    Policy,
)

_ROWS_A_JOB = 4
"""More than one step logs for any job."""


def obstacle(alternative: Alternative) -> str | None:
    """Why the compiled loop cannot run this alternative, if it cannot."""
    for kind in alternative.assets.values():
        for component in kind.components:
            if not isinstance(component.law, KernelLaw):
                return f"the law {type(component.law).__name__} of {component.name} is plain Python, with no kernels"
    return None


def _policy(policy: Any) -> Policy | None:
    if not is_compiled(policy):
        return None
    return Policy(decide=direct(policy.kernel[0]), **policy_figures(policy))


def _arrivals(room: int) -> Arrivals:
    return Arrivals(items=[Arrival() for _ in range(room)])


class CompiledEngine(Engine):
    world: CompiledWorld

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        fields = setup.world_fields(layout, self.error)
        count = len(fields["jobs"])
        self._rows = np.zeros(loop.ROWS_HELD + _ROWS_A_JOB * count + len(layout.crews) + 32, ROW)
        arrivals_a_step = 4 + len(layout.crews) + len(layout.types) + int(layout.job_place.max())
        world = CompiledWorld(
            **fields,
            timers=timers_for(count + 1 + len(planned_types(layout))),
            keys=[SILENT] * count,
            arrivals=_arrivals(64 + arrivals_a_step),
            arrivals_a_step=arrivals_a_step,
            granted=Line(jobs=fields["jobs"]),
            asking=Line(jobs=fields["jobs"]),
            policies=[_policy(kind.policy) for kind in layout.kinds],
            memories=[0.0] * count,
            seen=Seen(),
            order=Decision(),
            rows=self._rows,
        )
        self._memory = Memory(world)
        self.world = self._memory.root
        self.jobs = self.world.jobs
        self._survivors = [self.jobs[each] for each in setup.survivors(world.jobs)]
        self._read_seen = reader(self.world.seen)
        self._observe = direct(loop.observe)
        self._take_order = direct(loop.take)
        self._dials = Dials(self, self._memory) if layout.alternative.doubt and layout.known is layout else None

    def run(self, replication: int, ledger: Ledger, drawn: Alternative | None = None) -> None:
        """`drawn` is the world to run in place of the layout's own. It must be one that `dials.can_turn` to."""
        world, luck = self.world, self.layout.luck(replication)
        self._memory.restore()
        self._forget()
        if drawn and self._dials:
            self._dials.turn_to(drawn)
        setup.begin_survivors(self.laws, self._survivors, luck)
        direct(loop.begin)(world, luck)
        advance = direct(loop.advance)
        while True:
            status = advance(world)
            if status >= 0:
                self.ask(status)
            elif status == PLAN_WANTED:
                self.revise(self.agendas[world.culprit])
            elif status in (LOG_FULL, DONE):
                ledger.post(self._rows[: direct(loop.take_rows)(world)])
                if status == DONE:
                    return
            elif status == ARRIVALS_FULL:
                larger = Memory(_arrivals(4 * world.arrivals.length + world.arrivals_a_step))
                direct(loop.move_arrivals)(world, larger.root)
                self._larger_arrivals = larger  # The loop now points into it, so it must live on.
            else:
                raise self._error(status, world.culprit)

    def _error(self, status: int, job: int) -> RunError:
        order = self.world.order
        if status == ENDLESS:
            return self.layout.endless(job, self.world.now)
        if not NO_TASK <= order.task < CORRECTIVE:
            return self.error(job, f"it ordered task {order.task}; order an inspection, repair or replacement")
        return self.layout.too_early(job, self.world.now, order.at_time)

    def _see(self, job: int) -> list[Any]:
        self._observe(self.world, job)
        return list(self._read_seen())

    def _store(self, job: int, task: int, deadline: int, ages: Ages, keep: Floats, kijima: int) -> None:
        self._take_order(self.world, job, task, deadline, ages, keep, kijima)

    def _call_planner(self, agenda: Agenda, tick: int) -> None:
        direct(loop.call_planner)(self.world, agenda.number, tick)

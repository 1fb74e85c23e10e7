"""What the two engines have in common: asking policies in Python, and planners, for their orders."""

import math
from abc import ABC, abstractmethod
from typing import Any

from ..errors import RunError
from ..jit import Floats
from ..laws.variate import variate
from ..ledger.ledger import Ledger
from ..policy import JOB_CODES, JOB_NAMES, REPAIR, Observation, Order
from ..rules.layout import Layout
from ..rules.orders import Ages
from ..rules.records import Job
from ..rules.setup import NO_KEEP
from ..rules.world import World
from .agenda import Agenda, agendas_of
from .orders import due_tick

_NOTHING = Order.nothing()
_JOB, _MEMORY = map(Observation._fields.index, ("job", "memory"))


class Engine(ABC):
    """Here a `job` is the number of one, since the compiled engine's are not Python's to change."""

    world: World
    jobs: list[Job]
    """By number."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.agendas: list[Agenda] = []
        self._planned = any(kind.planned for kind in layout.kinds)
        self._kind_of: list[int] = layout.job_kind.tolist()
        self.policies = [kind.policy for kind in layout.kinds]
        self.laws = [kind.component.law for kind in layout.kinds]
        """With `policies`, by kind."""

    @abstractmethod
    def run(self, replication: int, ledger: Ledger) -> None: ...

    @abstractmethod
    def _see(self, job: int) -> list[Any]:
        """The fields of the `Seen` that `orders.observe` fills in."""

    @abstractmethod
    def _store(self, job: int, task: int, deadline: int, ages: Ages, keep: Floats, kijima: int) -> None:
        """Pass an order to `orders.take`."""

    @abstractmethod
    def _call_planner(self, agenda: Agenda, tick: int) -> None:
        """Call `revise` in its phase of `tick`."""

    def _forget(self) -> None:
        """Before each replication."""
        self._memories: dict[int, Any] = {}
        self._keeps: dict[int, Floats] = {}
        """The arrays that compiled code is given must be kept alive."""
        self.agendas = agendas_of(self.layout.known, self) if self._planned else []
        self._agenda_of = {job: agenda for agenda in self.agendas for job in agenda.parts}

    def ask(self, job: int) -> None:
        """A policy answers at once. A planner answers once for all the jobs that end at one instant."""
        policy = self.policies[self._kind_of[job]]
        if policy is None:
            self._agenda_of[job].finished.append(job)
            self._call_planner(self._agenda_of[job], self.world.now)
            return
        seen = self.observe(job)
        try:
            order = policy.decide(seen)
        except Exception as error:
            raise self.error(job, f"it raised {error!r}; mend the policy") from error
        self.give(job, order)

    def revise(self, agenda: Agenda) -> None:
        agenda.revise(self.world.now)
        self._call_planner(agenda, agenda.until)

    def observe(self, job: int) -> Observation:
        seen = self._see(job)
        seen[_JOB] = JOB_NAMES[seen[_JOB]]
        seen[_MEMORY] = self._memories.get(job)
        return tuple.__new__(Observation, seen)

    def give(self, job: int, order: Order | None) -> None:
        order = _NOTHING if order is None else order
        deadline = due_tick(order, self.layout, job, self.world.now)
        self._memories[job] = order.memory
        _, _, age, virtual_age, _, _, _, opportunity = order
        ages = (
            math.inf if age is None else float(age),
            math.inf if virtual_age is None else float(virtual_age),
            math.inf if opportunity is None else float(opportunity),
        )
        if order.task == "repair":
            self._keeps[job] = variate(order.keep)
            self._store(job, REPAIR, deadline, ages, self._keeps[job], int(order.kijima))
        else:
            self._store(job, JOB_CODES[order.task], deadline, ages, NO_KEEP, _NOTHING.kijima)

    def error(self, job: int, problem: str) -> RunError:
        return self.layout.error(job, self.world.now, problem)

"""One replication on SimPy."""

from ..errors import RunError
from ..planner import Schedule
from ..policy import CORRECTIVE, NO_TASK, Observation, Order
from .agenda import Agenda, agendas_of
from .arithmetic import IDLE, PLANS, QUEUED
from .asset import Asset
from .clock import Clock
from .layout import Layout
from .ledger import Ledger
from .resources import Workshop
from .unit import Unit
from .wear import Model, Wear


class SimpyEngine:
    """The reference engine. It runs any policy, planner and law."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.models = [Model(kind) for kind in layout.kinds]
        self.agendas: list[Agenda] = []
        self.units: list[Unit] = []

    def _set_up(self, replication: int, ledger: Ledger) -> Clock:
        layout, luck = self.layout, self.layout.luck(replication)
        clock = Clock(layout, ledger)
        workshop = Workshop(clock, layout, luck)
        firsts = zip(layout.asset_type.tolist(), layout.first_unit.tolist(), strict=True)
        assets = [Asset(clock, layout.types[kind], first) for kind, first in firsts]
        self.units = []
        for index, (asset, kind) in enumerate(zip(layout.unit_asset.tolist(), layout.unit_kind.tolist(), strict=True)):
            try:
                wear = Wear(self.models[kind], assets[asset], layout, index, luck)
            except Exception as error:
                if self.models[kind].parameters is not None:
                    raise
                raise layout.error(index, 0, f"its law raised {error!r}; mend the law") from error
            self.units.append(Unit(index, wear, workshop, layout))
        self.agendas = agendas_of(layout, self)
        for number, agenda in enumerate(self.agendas):
            desk = _Desk(clock, agenda, number)
            for index in agenda.parts:
                self.units[index].call_planner = desk.call
        return clock

    def first_schedules(self, ledger: Ledger) -> dict[str, Schedule]:
        """What each asset type's planner answers at time 0."""
        self._set_up(1, ledger)
        for unit in (each for each in self.units if each.wear.starts_down):
            unit.stage, unit.task = QUEUED, CORRECTIVE
        for agenda in self.agendas:
            agenda.revise(0, [])
        return {agenda.name: agenda.schedule for agenda in self.agendas}

    def run(self, replication: int, ledger: Ledger) -> None:
        clock = self._set_up(replication, ledger)
        for unit in self.units:
            clock.env.process(unit.live())
        try:
            clock.run()
        except RunError as error:
            # SimPy raises a copy, whose cause is the error as it was first raised.
            raise error.__cause__ if isinstance(error.__cause__, RunError) else error  # noqa: B904

    def observe(self, unit: int) -> Observation:
        return self.units[unit].wear.observe(self.units[unit].last_job, self.units[unit].order.memory)

    def busy_with(self, unit: int) -> int:
        return NO_TASK if self.units[unit].stage == IDLE else self.units[unit].task

    def last_job(self, unit: int) -> tuple[int, bool]:
        return self.units[unit].last_job, self.units[unit].ordered

    def in_fleet(self, unit: int) -> bool:
        return self.units[unit].asset.lives > 0

    def give(self, unit: int, order: Order | None) -> None:
        self.units[unit].take(order)


class _Desk:
    """Wakes a planner's agenda once for all the jobs that end at one instant, and when its schedule runs out."""

    def __init__(self, clock: Clock, agenda: Agenda, number: int) -> None:
        self.clock, self.agenda, self.place = clock, agenda, PLANS * clock.phase + number
        self.finished: list[int] = []
        self.until = -1

    def call(self, unit: int) -> None:
        if not self.finished:
            self.clock.later(self.clock.now, self.place, self._revise)
        self.finished.append(unit)

    def _revise(self) -> None:
        now, agenda = self.clock.now, self.agenda
        if self.finished or now >= agenda.until:
            finished, self.finished = self.finished, []
            agenda.revise(now, finished)
        if agenda.until != self.until:
            self.until = agenda.until
            self.clock.later(self.until, self.place, self._revise)

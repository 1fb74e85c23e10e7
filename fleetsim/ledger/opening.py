"""The books of an alternative, as they stand before time 0."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .. import component as given
from ..jit import Floats
from ..policy import CORRECTIVE, REPAIR, TASKS
from ..rules.events import SERVICE
from ..rules.layout import Layout
from ..scenario import model
from ..scenario.calendar import ALWAYS, all_open, any_open, for_jit, on_shift, worked_by, worth_before, worth_by
from . import accounts
from .books import (
    Asset,
    AssetType,
    Bill,
    Blame,
    Books,
    Crew,
    Hire,
    Hours,
    Job,
    Kind,
    Line,
    Need,
    Price,
    Rebuild,
    Shelf,
    Task,
    Way,
    Workshop,
)


class Opening:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        listed = accounts.accounts_of(layout.alternative)
        self._width = len(listed)
        self._column = {account[:2]: place for place, account in reversed(list(enumerate(listed)))}
        self._tally = {each: place for place, each in enumerate(accounts.tallies_of(layout.alternative))}
        self._calendars = dict(zip(layout.alternative.crews, layout.calendars, strict=True))
        self._shifts = {name: on_shift(crew, layout.settings) for name, crew in layout.alternative.crews.items()}
        self._downtime_prices = {kind.name: self._price(kind, "downtime_cost") for kind in layout.types}
        self._crews = {name: self._crew(name) for name in layout.alternative.crews}
        self._ways = list(map(self._way, range(len(layout.staffing.ways))))
        self._workshops = [
            Workshop(crews=[self._crews[name] for name in names], lines=[]) for names in layout.staffing.workshops
        ]
        self._periods: dict[int, tuple[Floats, Floats]] = {}
        self._lines: dict[tuple[int, ...], Line] = {}
        self._shelves = list(map(self._shelf, layout.alternative.spares))

    def books(self) -> Books:
        layout = self._layout
        types = list(map(self._type, layout.alternative.assets))
        components = [self._component(kind.asset_type, kind.component) for kind in layout.kinds]
        services = [self._service(kind.name, kind.services[name]) for kind, name in layout.services]
        firsts = np.flatnonzero(layout.job_place == 0).tolist()
        prices = list(self._downtime_prices.values())
        assets = [
            Asset(type=types[kind], first_job=first, job_count=end - first, downtime=Bill(price=prices[kind]))
            for kind, first, end in zip(layout.asset_type, firsts, [*firsts[1:], len(layout.job_place)], strict=True)
        ]
        jobs = []
        for asset, component, service in np.column_stack(
            [layout.job_asset, layout.job_kind, layout.job_service]
        ).tolist():
            kind = components[component] if service < 0 else services[service]
            jobs.append(Job(asset=assets[asset], kind=kind, task=kind.tasks[0], way=self._ways[0]))
        return Books(
            jobs=jobs,
            rebuilds=[self._rebuild(spare) for spare in layout.rebuilds],
            assets=assets,
            types=types,
            crews=list(self._crews.values()),
            ways=self._ways,
            shelves=self._shelves,
            edges=[*layout.edges, layout.horizon],
            edge=layout.warmup,
            width=self._width,
            ticks=layout.ticks,
            discount=layout.discount,
            sums=self.sums(layout.alternative).ravel(),
            tallies=np.zeros(len(self._tally)),
        )

    def reprice(self, books: Books, drawn: model.Alternative, write: Callable[..., None]) -> None:
        """Give books that have just been opened the prices of a world that was drawn. `write` is `Memory`'s."""
        known, ticks = self._layout.alternative, self._layout.ticks
        for record, kind in zip(books.types, drawn.assets.values(), strict=True):
            if kind is not known.assets[kind.name]:
                write(record, ownership_rate=kind.ownership_cost / ticks)
                write(record.at_stake.price, level=kind.downtime_cost / ticks)
                write(record.shortfall.price, level=kind.shortfall_cost / ticks)
        if drawn.spares is not known.spares:
            for shelf, spare in zip(books.shelves, drawn.spares.values(), strict=True):
                write(shelf, holding_rate=spare.holding_cost / ticks)
        if drawn.crews is not known.crews or drawn.settings is not known.settings:
            books.sums[:] = self.sums(drawn).ravel()
            for paid, crew in zip(books.crews, drawn.crews.values(), strict=True):
                write(paid, rate=crew.rate / ticks)
                if crew.hire:
                    write(paid.hire, **self._pay(crew))

    def _type(self, name: str) -> AssetType:
        kind, ticks = self._layout.alternative.assets[name], self._layout.ticks
        return AssetType(
            column=self._column["asset_type", name],
            wait_place=len(accounts.wait_measures(name)) * list(self._layout.alternative.assets).index(name),
            breakdown_tally=self._tally[name, "", "breakdown"],
            shortfall_tally=self._tally[name, "", "shortfall"],
            has_demand=kind.required > 0,
            required=kind.required,
            shortfall=Bill(price=self._price(kind, "shortfall_cost")),
            at_stake=Bill(price=self._downtime_prices[name]),
            ownership_rate=kind.ownership_cost / ticks,
            in_fleet=kind.count,
            up=kind.count,
        )

    def _price(self, kind: model.AssetType, key: str) -> Price:
        ticks, values = self._layout.stretch(kind, key) or (np.empty(0), np.empty(0))
        return Price(level=getattr(kind, key) / self._layout.ticks, ticks=ticks, levels=values / self._layout.ticks)

    def _rebuild(self, spare: int) -> Rebuild:
        task = self._layout.spares[spare].rebuild
        line = self._line(task) if task and task.ways else None
        return Rebuild(shelf=self._shelves[spare], line=line, way=self._ways[0])

    def _crew(self, name: str) -> Crew:
        crew = self._layout.alternative.crews[name]
        return Crew(
            column=self._column["crew", name],
            wait_column=self._column[accounts.WAITS["crew"], name],
            queue_tally=self._tally[name, "", "queue"],
            calendar=for_jit(self._calendars[name]),
            size=crew.size,
            rate=crew.rate / self._layout.ticks,
            hire=self._hire(name) if crew.hire else None,
        )

    def _hire(self, name: str) -> Hire:
        crew, shifts = self._layout.alternative.crews[name], self._shifts[name]
        return Hire(**self._pay(crew), shifts=for_jit(shifts), worths=self._worths(shifts))

    def _pay(self, crew: model.Crew) -> dict[str, Any]:
        members = crew.size / self._layout.ticks
        return {"salary": members * crew.salary, "wage": members * crew.cost}

    def _worths(self, calendar: Floats) -> Floats:
        return worth_before(calendar, self._layout.discount) if self._layout.discount else np.empty(0)

    def _hours(self, numbers: Sequence[int]) -> Hours:
        """Those of any of these ways."""
        staffing, crews = self._layout.staffing, self._layout.alternative.crews
        ways = [staffing.ways[number] for number in numbers]
        limited = any(crews[name].limits for way in ways for name in way)
        shifts = any_open([all_open(self._shifts[name] for name in way) for way in ways]) if limited else ALWAYS
        calendar = any_open([staffing.calendars[number] for number in numbers])
        return Hours(open=for_jit(calendar), on_shift=for_jit(shifts), limited=limited)

    def _way(self, number: int) -> Way:
        way, calendar = self._layout.staffing.ways[number], self._layout.staffing.calendars[number]
        needs = [Need(crew=self._crews[name], members=members) for name, members in way.items()]
        paid = any(each.crew.rate for each in needs)
        return Way(
            needs=needs,
            members=sum(way.values()),
            hours=self._hours([number]),
            paid=paid,
            worths=self._worths(calendar),
        )

    def _shelf(self, name: str) -> Shelf:
        spare = self._layout.alternative.spares[name]
        return Shelf(
            column=self._column["spare", name],
            wait_column=self._column[accounts.WAITS["spare"], name],
            stockout_tally=self._tally[name, "", "stockout"],
            scrap_tally=self._tally[name, "", "scrap"],
            holding_rate=spare.holding_cost / self._layout.ticks,
            level=spare.stock,
        )

    def _line(self, task: given.Task) -> Line:
        staffing = self._layout.staffing
        numbers = staffing.ways_of(task)
        if numbers not in self._lines:
            least_open = min(task.way, key=lambda name: worked_by(self._calendars[name], self._layout.horizon))
            workshop = self._workshops[staffing.workshop_of(task)]
            blames = [Blame(need=each) for each in self._ways[numbers[0]].needs]
            self._lines[numbers] = line = Line(
                ways=[self._ways[number] for number in numbers],
                hours=self._hours(numbers),
                needs_hire=all(any(self._crews[name].hire for name in way) for way in task.ways),
                blames=blames,
                least_open=next(each for each in blames if each.need.crew is self._crews[least_open]),
                workshop=workshop,
                only_crew=workshop.crews[0] if len(workshop.crews) == 1 and not workshop.crews[0].rate else None,
            )
            line.workshop.lines.append(line)
        return self._lines[numbers]

    def _task(self, code: int, task: given.Task, tally: accounts.Tally) -> Task:
        return Task(
            code=code,
            tally=self._tally[tally],
            line=self._line(task) if task.ways else None,
            shelf=None if task.spare is None else self._shelves[self._layout.spare_of(task)],
            stops=bool(task.stops),
            runs_in_pauses=task.stops == "while_working",
        )

    def _component(self, kind: model.AssetType, component: given.Component) -> Kind:
        tallies = [(kind.name, component.name, event) for event in (*TASKS, "failure", "false_alarm")]
        own = [self._task(code, task, tallies[code]) for code, task in enumerate(component.tasks)]
        for task in own[REPAIR:CORRECTIVE] if kind.has_standby else ():
            task.stops, task.runs_in_pauses = True, False  # It takes the component out, which may keep the asset down.
        by_service = [self._task(code, given.Task(stops=False), tallies[code]) for code in range(CORRECTIVE)]
        failures, false_alarms = (self._tally[each] for each in tallies[-2:])
        # No row of a component has the task SERVICE or REBUILD, whose places lie between the two.
        return Kind(failure_tally=failures, false_alarm_tally=false_alarms, tasks=[*own, *own[:2], *by_service])

    def _service(self, kind: str, service: given.Task) -> Kind:
        task = self._task(SERVICE, service, (kind, "", "service"))
        return Kind(failure_tally=0, false_alarm_tally=0, tasks=[task] * (SERVICE + 1))

    def sums(self, world: model.Alternative) -> Floats:
        """With all that does not depend on what happens booked beforehand: wages, salaries and the investment."""
        layout = self._layout
        sums = np.zeros((len(layout.edges), self._width))
        for name, crew in world.crews.items():
            if crew.hire:
                continue
            own = sums[1:, self._column["crew", name] :]
            own[:, accounts.OPEN_TIME] = self._by_period(self._calendars[name])[0] * crew.size
            time, worth = self._by_period(self._shifts[name])
            own[:, accounts.WAGE_TIME] = time * crew.size
            own[:, accounts.WAGES] = time * crew.size * crew.cost / layout.ticks
            own[:, accounts.PRESENT_WAGES] = worth * crew.size * crew.cost / layout.ticks
            time, worth = self._by_period(ALWAYS)
            own[:, accounts.SALARY] = time * crew.size * crew.salary / layout.ticks
            own[:, accounts.PRESENT_SALARY] = worth * crew.size * crew.salary / layout.ticks
        own = sums[1, self._column["fleet", ""] :]
        own[accounts.INVESTMENT] = world.settings.investment
        own[accounts.PRESENT_INVESTMENT] = world.settings.investment * math.exp(-layout.discount * layout.warmup)
        return sums

    def _by_period(self, calendar: Floats) -> tuple[Floats, Floats]:
        """The ticks on shift in each counted period, and their present value at 1 each."""
        if id(calendar) not in self._periods:
            edges, discount = self._layout.edges, self._layout.discount
            time = worth = np.diff([worked_by(calendar, edge) for edge in edges]).astype(float)
            if discount:
                worths = worth_before(calendar, discount)
                worth = np.diff([worth_by(calendar, worths, discount, edge) for edge in edges])
            self._periods[id(calendar)] = time, worth
        return self._periods[id(calendar)]

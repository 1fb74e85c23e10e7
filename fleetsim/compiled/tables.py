"""Lay an alternative out in the compiled loop's tables, as they stand before time 0."""

import math
from typing import Any

import numpy as np

from ..engine.agenda import planned_types
from ..engine.arithmetic import NEVER
from ..engine.events import ROW
from ..engine.layout import Kind, Layout
from ..engine.ledger import Snapshot, table_of
from ..engine.wear import Model
from ..jit import Floats
from ..laws.kernel import LAW_KERNEL, OWN, TICK, USAGE
from ..laws.variate import Variate, variate
from ..policy import NO_TASK, ORDER, POLICY_KERNEL, SEEN
from ..scenario.calendar import ALWAYS
from . import world as w
from .timers import PHASES


def _from_rows(dtype: np.dtype[Any], rows: list[dict[str, Any]]) -> Any:
    table = np.zeros(len(rows), dtype)
    for place, row in enumerate(rows):
        for name, value in row.items():
            table[name][place] = value
    return table


class Tables:
    """Owns every array that the loop reaches by address."""

    def __init__(self, layout: Layout) -> None:
        self.layout, self.models = layout, [Model(kind) for kind in layout.kinds]
        self._arrays: list[Any] = []
        self._variates: dict[float | Variate, Floats] = {}
        count, planners = len(layout.unit_kind), planned_types(layout)
        self.kinds = _from_rows(w.KIND, [self._kind(each, planners) for each in self.models])
        self.tasks = _from_rows(w.TASK, [self._task(each, task) for each in self.models for task in range(4)])
        self.units, self.assets = self._units(), self._assets()
        self.teams, self.shelves = self._teams(), self._shelves()
        self.heaps = self._heaps()
        leaves = 1 << (count + len(planners) + 1).bit_length()
        self.timers = table_of(w.TIMER, 2 * leaves, key=NEVER * PHASES, slot=np.arange(2 * leaves) % leaves)
        self.grants, self.finished = np.zeros(count, np.int64), np.zeros(count, np.int64)
        # One step of the loop may log two rows for every unit.
        self.rows = np.zeros(w.LOG_ROWS + 2 * count + 32, ROW)
        self.seen, self.order = table_of(SEEN, 1, tick=1 / layout.ticks), np.zeros(1, ORDER)
        self.arrivals = np.zeros(0, w.ENTRY)
        names = "units kinds tasks assets teams shelves heaps timers grants finished rows seen order"
        self.world = table_of(
            w.WORLD,
            1,
            **{name: getattr(self, name).ctypes.data for name in names.split()},
            unit_count=count,
            team_count=len(self.teams),
            shelf_count=len(self.shelves),
            leaves=leaves,
            horizon=layout.horizon,
            ticks=layout.ticks,
        )
        self.grow_arrivals()
        self._first_arrivals = self.arrivals
        changing = self.units, self.states, self.assets, self.teams, self.shelves, self.heaps, self.timers, self.world
        self.blank = Snapshot(*changing)

    def grow_arrivals(self) -> None:
        room = int(self.world["arrival_room"][0])
        old = self._first_arrivals if room and room == len(self._first_arrivals) else self.arrivals
        self.arrivals = np.concatenate([old[:room], np.zeros(room + 256, w.ENTRY)])
        self.heaps["entries"][-1], self.world["arrival_room"] = self.arrivals.ctypes.data, len(self.arrivals)

    def _located(self, name: str, array: Floats) -> dict[str, int]:
        self._arrays.append(array)
        return {name: array.ctypes.data, f"{name}_n": len(array)}

    def variate(self, name: str, quantity: float | Variate) -> dict[str, int]:
        if quantity not in self._variates:
            self._variates[quantity] = variate(quantity)
        return {name: self._variates[quantity].ctypes.data, f"{name}_n": len(self._variates[quantity])}

    def _kind(self, model: Model, planners: list[int]) -> dict[str, Any]:
        kind, law, component = model.kind, model.kind.component.law, model.kind.component
        kernels: Any = getattr(law, "kernels")  # noqa: B009
        assert model.parameters is not None
        row = {name: LAW_KERNEL.address(each) for name, each in kernels._asdict().items()}
        if kind.policy:
            row |= {"policy": POLICY_KERNEL.address(kind.policy.kernel[0])}
            row |= self._located("rule", np.ascontiguousarray(kind.policy.parameters(), dtype=np.float64))
        return {
            **row,
            **self._located("law", model.parameters),
            **self.variate("keep", component.corrective.keep),
            **{
                name: getattr(component.inspect, name)
                for name in ("sensitivity", "false_alarm", "false_alarm_cost", "noise")
            },
            "state_n": OWN + getattr(law, "slots", 0),
            "reads": model.reads,
            "new_reading": model.new_reading,
            "planner": planners.index(kind.type_index) if kind.planned else -1,
            "kijima": component.corrective.kijima,
            "failure_cost": component.failure_cost,
            "hidden": component.failure == "hidden",
            "follows_calendar": model.follows_calendar,
            "restarts": model.restarts,
        }

    def _task(self, model: Model, task: int) -> dict[str, Any]:
        kind, flat = model.kind, model.flat_costs[task]
        return {
            **self._located("cost", model.costs[task]),
            **self.variate("duration", kind.component.tasks[task].duration),
            "team": kind.crews[task] % (len(self.layout.crews) + 1),
            "shelf": kind.spares[task],
            "stops": model.stops[task],
            "flat_cost": math.nan if flat is None else flat,
            "in_place": kind.turns_in_place(task),
        }

    def _units(self) -> Any:
        layout, kinds = self.layout, self.layout.unit_kind
        usage = np.array([asset.usage for asset in layout.assets])[layout.unit_asset]
        age = np.array([age for asset in layout.assets for age in asset.ages])
        given = np.array([each for asset in layout.assets for each in asset.readings], dtype=np.float64)
        reading = np.where(np.isnan(given), self.kinds["new_reading"][kinds], given)
        self.state_ends = np.cumsum(self.kinds["state_n"][kinds])
        starts = self.state_ends - self.kinds["state_n"][kinds]
        self.states = np.zeros(self.state_ends[-1])
        self.states[starts + TICK], self.states[starts + USAGE] = usage / layout.ticks, usage
        exact = np.array([getattr(each.law, "ages_exactly", False) for each in self.models])[kinds]
        repairs = _from_rows(w.UNIT, [self._repairs(kind) for kind in layout.kinds])[kinds]
        names = np.array(layout.unit_names)
        return table_of(
            w.UNIT,
            len(kinds),
            **{name: repairs[name] for name in ("keep", "keep_n", "kijima")},
            **dict.fromkeys(("task", "last_job", "order_task"), NO_TASK),
            index=np.arange(len(kinds)),
            asset=layout.unit_asset,
            kind=kinds,
            priority=np.array([asset.priority for asset in layout.assets])[layout.unit_asset],
            name=names[:, 0],
            weather=names[:, 1],
            state=self.states.ctypes.data + 8 * starts,
            rate=usage / layout.ticks,
            age=age,
            virtual_age=age,
            renewed_at=-age / usage,
            reading=reading,
            base_reading=reading,
            read_at_age=np.where(np.isnan(given), 0.0, age),
            starts_down=[each for asset in layout.assets for each in asset.down or [False] * len(asset.ages)],
            wearing=True,
            ageing=True,
            preset=(age > 0) & np.isnan(given) & ~exact,
        )

    def _repairs(self, kind: Kind) -> dict[str, int]:
        keep, kijima = kind.policy.repairs() if kind.policy else (0.0, 2)
        return self.variate("keep", keep) | {"kijima": kijima}

    def _assets(self) -> Any:
        layout = self.layout
        rows = [
            {
                "slack": len(each.components) - (each.needs or len(each.components)),
                "lives": each.lives or NEVER,
                "occasion_cost": each.occasion_cost,
                "last_occasion": -1,
                "running": True,
                "up": True,
            }
            for each in layout.types
        ]
        table = _from_rows(w.ASSET, rows)[layout.asset_type]
        table["first"], table["units"] = layout.first_unit, layout.asset_units
        return table

    def _teams(self) -> Any:
        rows: list[dict[str, Any]] = []
        for crew, calendar in zip(self.layout.crews, self.layout.calendars, strict=True):
            rows.append({"free": crew.size, "real": True})
            rows[-1] |= {} if calendar is ALWAYS else self._located("calendar", calendar)
            rows[-1] |= self.variate("travel", crew.travel) if crew.travel else {}
        return _from_rows(w.TEAM, [*rows, {"free": NEVER}])

    def _shelves(self) -> Any:
        rows = [
            {"name": name, "level": each.stock, "stock": each.stock, "reorder_at": each.reorder_point}
            | self.variate("lead_time", each.lead_time)
            for name, each in zip(self.layout.spare_names, self.layout.spares, strict=True)
        ]
        return _from_rows(w.SHELF, rows)

    def _heaps(self) -> Any:
        """Each queue has room for every unit that could join it."""
        counts, tasks = np.bincount(self.layout.unit_kind, minlength=len(self.kinds)), self.tasks.reshape(-1, 4)
        users = [(tasks["team"] == n).any(axis=1) for n in range(len(self.teams))]
        users += [(tasks["shelf"] == n).any(axis=1) for n in range(len(self.shelves))]
        queues, places = [np.zeros(counts[each].sum(), w.ENTRY) for each in users], np.zeros(counts.sum(), np.int64)
        self._arrays += [*queues, places]
        return _from_rows(
            w.HEAP, [*({"entries": each.ctypes.data, "places": places.ctypes.data} for each in queues), {}]
        )

"""The books of an alternative, as they stand before time 0."""

import numpy as np

from ..jit import Floats
from ..policy import TASKS
from ..rules import layout as laid_out
from ..scenario.calendar import ALWAYS, worked_by
from . import accounts
from .books import Asset, AssetType, Books, Crew, Job, Kind, Shelf, Task


def open_books(layout: laid_out.Layout) -> Books:
    fleet = layout.alternative
    listed = accounts.accounts_of(fleet)
    column = {account[:2]: place for place, account in reversed(list(enumerate(listed)))}
    tally = {each: place for place, each in enumerate(accounts.tallies_of(fleet))}
    types = [
        AssetType(
            column=column["asset_type", name],
            breakdown_tally=tally[name, "", "breakdown"],
            shortfall_tally=tally[name, "", "shortfall"],
            required=given.required,
            downtime_rate=given.downtime_cost / layout.ticks,
            shortfall_rate=given.shortfall_cost / layout.ticks,
            in_fleet=given.count,
            up=given.count,
        )
        for name, given in fleet.assets.items()
    ]
    crews = [
        Crew(
            column=column["crew", name],
            queue_tally=tally[name, "", "queue"],
            calendar=np.empty(0) if calendar is ALWAYS else calendar,
        )
        for name, calendar in zip(fleet.crews, layout.calendars, strict=True)
    ]
    shelves = [
        Shelf(
            column=column["spare", name],
            stockout_tally=tally[name, "", "stockout"],
            holding_rate=given.holding_cost / layout.ticks,
            level=given.stock,
        )
        for name, given in fleet.spares.items()
    ]
    kinds = [_kind(kind, tally, crews, shelves) for kind in layout.kinds]
    firsts = np.flatnonzero(layout.job_place == 0).tolist()
    assets = [
        Asset(type=types[kind], first_job=first, job_count=len(layout.types[kind].components))
        for kind, first in zip(layout.asset_type.tolist(), firsts, strict=True)
    ]
    jobs = [
        Job(asset=assets[asset], kind=kinds[kind], task=kinds[kind].tasks[0])
        for asset, kind in zip(layout.job_asset.tolist(), layout.job_kind.tolist(), strict=True)
    ]
    sums = np.zeros((len(layout.edges), len(listed)))
    for number, crew in enumerate(crews):
        _book_wages(layout, number, sums[1:, crew.column :])
    return Books(
        jobs=jobs,
        assets=assets,
        types=types,
        crews=crews,
        shelves=shelves,
        edges=[*layout.edges, layout.horizon],
        edge=layout.warmup,
        width=len(listed),
        ticks=layout.ticks,
        discount=layout.discount,
        sums=sums.ravel(),
        tallies=np.zeros(len(tally)),
    )


def _kind(kind: laid_out.Kind, tally: dict[accounts.Tally, int], crews: list[Crew], shelves: list[Shelf]) -> Kind:
    part = kind.asset_type.name, kind.component.name
    tasks = [
        Task(
            code=code,
            tally=tally[*part, TASKS[code]],
            crew=crews[kind.crews[code]] if task.crew is not None else None,
            shelf=shelves[kind.spares[code]] if task.spare is not None else None,
            stops=task.stops,
        )
        for code, task in enumerate(kind.component.tasks)
    ]
    return Kind(failure_tally=tally[*part, "failure"], false_alarm_tally=tally[*part, "false_alarm"], tasks=tasks)


def _book_wages(layout: laid_out.Layout, number: int, sums: Floats) -> None:
    """Shift time does not depend on what happens, so it is booked beforehand."""
    crew, calendar = layout.crews[number], layout.calendars[number]
    hours = np.diff([worked_by(calendar, edge) for edge in layout.edges]).astype(float) * crew.size
    present = hours
    if layout.discount:
        shifts = calendar.reshape(3, -1)[:2]
        worth = [np.exp(-layout.discount * shifts.clip(0, edge)) for edge in layout.edges]
        present = np.diff([(starts - ends).sum() for starts, ends in worth]) / layout.discount * crew.size
    sums[:, accounts.SHIFT_TIME] = hours
    sums[:, accounts.WAGES] = hours * crew.cost / layout.ticks
    sums[:, accounts.PRESENT_WAGES] = present * crew.cost / layout.ticks

"""Every table and chart of the report, by name."""

from collections.abc import Callable
from dataclasses import dataclass

import polars as pl

from fleetsim import InputError, Result
from fleetsim.errors import nearest

from . import comparison, crews, money
from .context import Run
from .style import Chart, finished


@dataclass(frozen=True)
class Exhibit:
    section: str
    title: str
    table: Callable[[Run], pl.DataFrame]
    draw: Callable[[Run, pl.DataFrame], Chart] | None = None


EXHIBITS = {
    "cost_by_kind": Exhibit("Money", "Cost by kind", money.cost_by_kind, money.draw_cost_by_kind),
    "availability": Exhibit("Downtime", "Availability", comparison.availability, comparison.draw_availability),
    "crews": Exhibit("Crews", "Load", crews.crews, crews.draw_crews),
}


def table(result: Result, name: str) -> pl.DataFrame:
    if name not in EXHIBITS:
        raise InputError(f"there is no table {name!r}; {nearest('', EXHIBITS)}")
    return EXHIBITS[name].table(Run(result))


def chart(result: Result, name: str) -> Chart:
    drawn = {key: each.draw for key, each in EXHIBITS.items() if each.draw}
    if name not in drawn:
        raise InputError(f"there is no chart {name!r}; {nearest('', drawn)}")
    run = Run(result)
    if (frame := EXHIBITS[name].table(run)).is_empty():
        raise InputError(f"this run has nothing to draw in the chart {name!r}; choose another")
    return finished(drawn[name](run, frame))

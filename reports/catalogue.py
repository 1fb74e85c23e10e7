"""Every table and chart of the report, by name."""

from collections.abc import Callable
from dataclasses import dataclass

import polars as pl

from fleetsim import InputError, Result
from fleetsim.errors import nearest

from . import assumptions, closeup, comparison, crews, demand, doubt, downtime, money, spares, weather
from .context import Run
from .style import Chart, finished


@dataclass(frozen=True)
class Exhibit:
    section: str
    """Where it stands on the page; empty if it is not there."""
    title: str
    table: Callable[[Run], pl.DataFrame]
    """Empty where the run has nothing to show."""
    draw: Callable[[Run, pl.DataFrame], Chart] | None = None
    remark: str | Callable[[Run, pl.DataFrame], str] = ""
    folded: bool = True
    shares: bool = False
    """Whether all its fractions are shown as percentages."""


_CLOSE_UP = "One replication close up"
EXHIBITS = {
    "summary": Exhibit("", "Every metric", comparison.summary),
    "differences": Exhibit(
        "top",
        "Paired differences",
        comparison.differences,
        comparison.draw_differences,
        lambda run, _: f"Cost against {run.policies[0]}, with every policy meeting the same luck.",
    ),
    "what_matters": Exhibit(
        "How sure it is", "What matters", doubt.what_matters, doubt.draw_what_matters, folded=False
    ),
    "cost_by_kind": Exhibit("Money", "By kind", money.cost_by_kind, money.draw_cost_by_kind),
    "cost_by_asset_type": Exhibit("Money", "By asset type", money.cost_by_asset_type, money.draw_cost_by_asset_type),
    "cost_by_year": Exhibit("Money", "Over time", money.cost_by_year, money.draw_cost_by_year),
    "present_cost": Exhibit("Money", "Discounted to today", money.present_cost, folded=False),
    "payback": Exhibit("", "What each investment earns", money.payback),
    "spread": Exhibit(
        "Money",
        "The spread of outcomes",
        comparison.spread,
        comparison.draw_spread,
        "Eight futures in ten lie on the line. The dot is the median.",
    ),
    "cost_against_availability": Exhibit(
        "Money",
        "Cost against availability",
        comparison.cost_against_availability,
        comparison.draw_cost_against_availability,
        "Lower and further right is better.",
    ),
    "availability": Exhibit(
        "Downtime", "Availability", comparison.availability, comparison.draw_availability, shares=True
    ),
    "downtime": Exhibit("Downtime", "By cause", downtime.downtime, downtime.draw_downtime),
    "service": Exhibit("Downtime", "The number required to be up", downtime.service, folded=False, shares=True),
    "typical_week": Exhibit(
        "Downtime",
        "Demand against assets up, over a typical week",
        demand.typical_week,
        demand.draw_typical_week,
        lambda run, _: (
            "The black line is the number required. The solid lines are the mean number up, and one week in ten is at "
            f"or below the dotted ones. In {run.log_extent}."
        ),
    ),
    "seasons": Exhibit(
        "Downtime", "The seasons", weather.seasons, weather.draw_seasons, lambda run, _: f"In {run.log_extent}."
    ),
    "asset_types": Exhibit("Downtime", "Availability and work by asset type", downtime.asset_types),
    "crews": Exhibit("Crews", "Load, waits and backlog", crews.crews, crews.draw_crews, crews.bottleneck, folded=False),
    "weather": Exhibit("Crews", "When the weather lets them work", weather.weather, weather.draw_weather),
    "hiring": Exhibit(
        "Crews",
        "Hired crews",
        weather.hiring,
        remark="Used is the share of the time, there and open, for which jobs held them.",
        folded=False,
    ),
    "hires": Exhibit(
        "Crews",
        "Each hire, and how much of it was used",
        weather.hires,
        weather.draw_hires,
        lambda run, _: f"In {run.log_extent}.",
    ),
    "crew_load": Exhibit("Crews", "Load over time", crews.crew_load, crews.draw_crew_load),
    "crew_queue": Exhibit("Crews", "Queues over time", crews.crew_queue, crews.draw_crew_queue),
    "overdue": Exhibit(
        "Crews", "Work overdue", crews.overdue, crews.draw_overdue, "Planned jobs that are due and have not started."
    ),
    "waits": Exhibit("Crews", "Waits by task", crews.waits, remark=lambda run, _: f"In {run.log_extent}."),
    "spares": Exhibit(
        "Spares",
        "Fill rate and downtime for want of parts",
        spares.spares,
        remark="The fill rate is the share of jobs that found their spare on the shelf.",
        folded=False,
    ),
    "rebuilt_parts": Exhibit("Spares", "Where the rebuilt parts are", spares.rebuilt_parts, spares.draw_rebuilt_parts),
    "stock": Exhibit("Spares", "Stock over time", spares.stock, spares.draw_stock),
    "promises": Exhibit(
        "Formula and fleet",
        "What the formula promised",
        comparison.promises,
        comparison.draw_promises,
        "The bar is the formula's figure, for the long run or for one life. The dot is what the fleet delivered.",
        folded=False,
    ),
    "timeline": Exhibit(
        _CLOSE_UP,
        "Timeline",
        closeup.timeline,
        closeup.draw_timeline,
        lambda run, _: (
            f"The costliest assets of each type under {run.result.best}, in {run.log_extent}. Shading is downtime."
        ),
    ),
    "wear_paths": Exhibit(
        _CLOSE_UP,
        "Wear paths",
        closeup.wear_paths,
        closeup.draw_wear_paths,
        "What inspections read and jobs left. Dashed lines are thresholds; the solid line is the limit.",
    ),
    "costliest_assets": Exhibit(
        _CLOSE_UP,
        "The assets that cost most",
        closeup.costliest_assets,
        closeup.draw_costliest_assets,
        lambda run, _: f"In {run.log_extent}.",
    ),
    "assumptions": Exhibit("Assumptions", "The run", assumptions.assumptions, folded=False),
    "fleet": Exhibit("Assumptions", "The fleet", assumptions.fleet, folded=False),
    "uncertain": Exhibit("Assumptions", "The inputs in doubt", doubt.uncertain, folded=False),
    "rules": Exhibit("Assumptions", "The policies", assumptions.rules),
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

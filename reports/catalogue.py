"""Every table and chart of the report, by name."""

from collections.abc import Callable
from dataclasses import dataclass

import polars as pl

from fleetsim import InputError, Result
from fleetsim.errors import nearest

from . import assumptions, closeup, comparison, crews, demand, doubt, downtime, money, policies, spares, weather
from .context import Run
from .style import Chart, finished


@dataclass(frozen=True)
class Exhibit:
    title: str
    table: Callable[[Run], pl.DataFrame]
    """Empty where the run has nothing to show."""
    draw: Callable[[Run, pl.DataFrame], Chart] | None = None
    remark: str | Callable[[Run, pl.DataFrame], str] = ""
    shares: bool = False
    """Whether all its fractions are shown as percentages."""
    of_pair: bool = False
    """Whether the page draws it only for the cheapest policy and the one that it is judged against."""
    from_log: bool = False
    """Whether it comes from the first replication's log, and is no mean over all."""


def _of_log(run: Run, _: pl.DataFrame) -> str:
    return f"In {run.log_extent}."


EXHIBITS = {
    "summary": Exhibit("Every metric", comparison.summary),
    "differences": Exhibit(
        "Paired differences",
        comparison.differences,
        comparison.draw_differences,
        lambda run, _: f"The cost of each policy against {run.result._terms.name(run.policies[0])}, on the same luck.",
    ),
    "policies": Exhibit("What each policy does", policies.policies),
    "what_matters": Exhibit("What matters", doubt.what_matters, doubt.draw_what_matters),
    "saving_by_kind": Exhibit("Where the saving comes from", money.saving_by_kind, money.draw_saving_by_kind),
    "cost_by_kind": Exhibit("Cost by kind", money.cost_by_kind, money.draw_cost_by_kind, of_pair=True),
    "cost_by_asset_type": Exhibit(
        "Cost by asset type", money.cost_by_asset_type, money.draw_cost_by_asset_type, of_pair=True
    ),
    "cost_by_year": Exhibit("Cost over time", money.cost_by_year, money.draw_cost_by_year),
    "budget": Exhibit(
        "The budget by year",
        money.budget,
        money.draw_budget,
        money.budget_remark,
        of_pair=True,
    ),
    "present_cost": Exhibit("Discounted to today", money.present_cost),
    "payback": Exhibit("What each investment earns", money.payback),
    "spread": Exhibit(
        "The spread of each policy's cost",
        comparison.spread,
        comparison.draw_spread,
        "Eight futures in ten lie on the line. The dot is the median.",
    ),
    "cost_against_availability": Exhibit(
        "Cost against availability",
        comparison.cost_against_availability,
        comparison.draw_cost_against_availability,
        "Lower and further right is better.",
    ),
    "availability": Exhibit("Availability", comparison.availability, comparison.draw_availability, shares=True),
    "downtime": Exhibit("Downtime by cause", downtime.downtime, downtime.draw_downtime, of_pair=True),
    "service": Exhibit("The number required to be up", downtime.service, shares=True),
    "typical_week": Exhibit(
        "Demand against assets up, over a typical week",
        demand.typical_week,
        demand.draw_typical_week,
        lambda run, _: (
            "The black line is the number required. The solid lines are the mean number up, and one week in ten is at "
            f"or below the dotted ones. In {run.log_extent}."
        ),
        from_log=True,
    ),
    "seasons": Exhibit("The seasons", weather.seasons, weather.draw_seasons, _of_log, from_log=True),
    "asset_types": Exhibit("Availability and work by asset type", downtime.asset_types),
    "waiting": Exhibit(
        "What waiting costs",
        crews.waiting,
        crews.draw_waiting,
        "An estimate: the downtime of assets whose job waits, at any hour, and the failures that overtake such jobs.",
        of_pair=True,
    ),
    "crews": Exhibit(
        "Load, waits and backlog",
        crews.crews,
        crews.draw_crews,
        "The mean queue counts the jobs that wait for want of each crew, and the backlog those left at the end.",
    ),
    "weather": Exhibit("When the weather lets them work", weather.weather, weather.draw_weather),
    "hiring": Exhibit(
        "Hired crews", weather.hiring, remark="Used is the share of the time, there and open, for which jobs held them."
    ),
    "hires": Exhibit(
        "Each hire, and how much of it was used", weather.hires, weather.draw_hires, _of_log, from_log=True
    ),
    "crew_load": Exhibit("Load over time", crews.crew_load, crews.draw_crew_load),
    "crew_queue": Exhibit("Queues over time", crews.crew_queue, crews.draw_crew_queue, of_pair=True),
    "overdue": Exhibit("Work overdue", crews.overdue, crews.draw_overdue),
    "waits": Exhibit("Waits by task", crews.waits, from_log=True),
    "spares": Exhibit(
        "Fill rate and downtime for want of parts",
        spares.spares,
        remark="The fill rate is the share of jobs that found their spare on the shelf.",
    ),
    "rebuilt_parts": Exhibit(
        "Where the rebuilt parts are", spares.rebuilt_parts, spares.draw_rebuilt_parts, of_pair=True
    ),
    "stock": Exhibit("Stock over time", spares.stock, spares.draw_stock, of_pair=True),
    "promises": Exhibit(
        "What the formula promised",
        comparison.promises,
        comparison.draw_promises,
        "The formula is for one asset that never waits, in the long run or over one life.",
    ),
    "timeline": Exhibit("Timeline", closeup.timeline, closeup.draw_timeline, closeup.timeline_remark, from_log=True),
    "wear_paths": Exhibit(
        "Wear paths",
        closeup.wear_paths,
        closeup.draw_wear_paths,
        "What inspections read and jobs left. Dashed lines are thresholds; the solid line is the limit.",
        from_log=True,
    ),
    "costliest_assets": Exhibit(
        "The assets that cost most", closeup.costliest_assets, closeup.draw_costliest_assets, _of_log, from_log=True
    ),
    "wear": Exhibit("The fleet", assumptions.wear),
    "work": Exhibit("What each job costs and needs", assumptions.work),
    "prices": Exhibit("Wages, downtime and other costs of time", assumptions.prices),
    "uncertain": Exhibit("The inputs in doubt", doubt.uncertain),
    "assumptions": Exhibit("The run", assumptions.assumptions),
    "fleet": Exhibit("The laws", assumptions.fleet),
    "rules": Exhibit("The policies' keys", assumptions.rules),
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

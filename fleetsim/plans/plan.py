"""The maintenance plan from today's state, and what it costs when it is followed."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from .. import plugins
from ..analysis.assemble import sample_of
from ..analysis.statistics import Sample
from ..engines.simpy.engine import SimpyEngine
from ..errors import InputError
from ..files import write_json
from ..folders.outputs import add_page, drafting
from ..ledger.ledger import Ledger
from ..planner import Foreseen, Outline, Planner, Schedule
from ..progress import progress_bar
from ..rules.layout import Layout
from ..scenario.document import join_path
from ..scenario.load import Source, load, with_options
from ..scenario.model import Alternative, AssetType, Scenario, Settings
from ..workers.batch import Batch, Subject, run_batch

if TYPE_CHECKING:
    from altair import TopLevelMixin

WORK_LIST = "plan.csv"


@dataclass(frozen=True, kw_only=True)
class Plan:
    """What `fleetsim.plan` gives back."""

    policy: str
    actions: pl.DataFrame
    """The dated work list. `chance` is below 1 where a job depends on what inspections find."""
    costs: Mapping[str, float]
    """The objective, by kind."""
    objective: float | None
    bound: float | None
    """No plan's objective is lower."""
    simulated: Mapping[str, float | None]
    """The `mean`, `low` and `high` of the cost of the planned assets up to the plan's end, with the plan followed."""
    end: float
    remarks: tuple[str, ...]
    _name: str
    _settings: Settings

    @property
    def gap(self) -> float | None:
        """The proven gap, as a share of the objective."""
        if self.objective is None or self.bound is None:
            return None
        return round(max(self.objective - self.bound, 0.0) / max(abs(self.objective), 1e-9), 9)

    def chart(self) -> "TopLevelMixin":
        """The timeline."""
        chart: TopLevelMixin = plugins.find("reports").plan_chart(self)
        return chart

    def to_dict(self) -> dict[str, Any]:
        """What `fleetsim plan --json` prints."""
        figures = {key: getattr(self, key) for key in ("policy", "objective", "bound", "gap", "end")}
        actions = self.actions.with_columns(pl.col(pl.Datetime).dt.to_string("%Y-%m-%dT%H:%M:%S")).to_dicts()
        tables = {"costs": dict(self.costs), "simulated": dict(self.simulated), "remarks": list(self.remarks)}
        return {**figures, "time_unit": self._settings.time_unit, **tables, "actions": actions}


def plan(
    scenario: Source,
    *,
    policy: str | None = None,
    set: Mapping[str, Any] | None = None,
    replications: int | None = None,
    seed: int | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    progress: bool = False,
) -> Plan:
    """The plan of `policy`, or of the first that has a planner. With `out`, a CSV file and a page are written."""
    scenario = load(
        scenario, set=with_options(set, replications=replications, seed=seed), policies=[policy] if policy else None
    )
    with drafting(out, overwrite, scenario._files) as output:
        result = _plan_of(scenario, progress)
        if output:
            reports = plugins.find("reports")
            reports.write_csv(result.actions, output.draft / WORK_LIST)
            write_json(output.draft / "plan.json", result.to_dict())
            output.publish()
            add_page(output.folder, partial(reports.write_plan, result))
    return result


def _plan_of(scenario: Scenario, progress: bool) -> Plan:
    alternative = _planned_part(scenario)
    layout = Layout(alternative)
    schedules = SimpyEngine(layout).first_schedules(Ledger(layout))
    where = f"{scenario.source}: {join_path('policies', alternative.name)}"
    if problems := [f"{where}.{join_path(name)}: {line}" for name, each in schedules.items() for line in each.problems]:
        raise InputError(*problems)
    outlines = {name: _outline(each, alternative.settings) for name, each in schedules.items()}
    priced = all(each.costs for each in outlines.values())
    kinds = dict.fromkeys(kind for each in outlines.values() for kind in each.costs) if priced else {}
    costs = {kind: sum(each.costs.get(kind, 0.0) for each in outlines.values()) for kind in kinds}
    bounds = [each.bound for each in outlines.values() if each.bound is not None]
    remarks = [each.remark for each in outlines.values()]
    if any(each.age_law for kind in alternative.assets.values() for each in kind.components):
        remarks.append("The ages are drawn, so this plan is for one draw of them. Give a register for your own fleet.")
    return Plan(
        policy=alternative.name,
        actions=_actions(outlines, layout),
        costs=costs,
        objective=sum(costs.values()) if priced else None,
        bound=sum(bounds) if len(bounds) == len(outlines) else None,
        simulated=_simulated(alternative, outlines, progress),
        end=max(each.end for each in outlines.values()),
        remarks=tuple(dict.fromkeys(filter(None, remarks))),
        _name=scenario.name,
        _settings=alternative.settings,
    )


def _planned_part(scenario: Scenario) -> Alternative:
    """The first alternative with a planner, cut down to the asset types that it plans and the costs they cause."""
    for each in scenario._alternatives.values():
        if names := sorted({name for (name, _), rule in each.rules.items() if isinstance(rule, Planner)}):
            followed = {id(rule): getattr(rule, "followed", lambda rule=rule: rule)() for rule in each.rules.values()}
            return replace(
                each,
                settings=replace(each.settings, investment=0.0),
                assets={name: _without_shortfall(each.assets[name]) for name in names},
                rules={key: followed[id(rule)] for key, rule in each.rules.items()},
                crews={name: replace(crew, cost=0.0, salary=0.0) for name, crew in each.crews.items()},
                spares={name: replace(spare, holding_cost=0.0) for name, spare in each.spares.items()},
            )
    cure = 'give an asset type kind = "mip_plan", as `fleetsim example turbines` does'
    raise InputError(f"{scenario.source}: policies: none of {', '.join(scenario.policies)} has a planner; {cure}")


def _without_shortfall(kind: AssetType) -> AssetType:
    series = {key: each for key, each in kind.series.items() if key != "shortfall_cost"}
    return replace(kind, shortfall_cost=0.0, ownership_cost=0.0, series=series)


def _outline(schedule: Schedule, settings: Settings) -> Outline:
    if schedule.outline:
        return schedule.outline()
    orders = [(order, *part) for part, orders in schedule.orders.items() for order in orders]
    work = [Foreseen(order.at_time or 0.0, asset, name, order.task) for order, asset, name in orders if order.task]
    return Outline(work=work, end=schedule.until or settings.horizon)


def _actions(outlines: dict[str, Outline], layout: Layout) -> pl.DataFrame:
    rank = {asset.id: place for place, asset in enumerate(layout.assets)}
    rows = [(job.time, name, *job[1:]) for name, each in outlines.items() for job in each.work]
    rows.sort(key=lambda row: (row[0], row[1], rank[row[2]], *row[3:]))
    names = dict.fromkeys(("asset_type", "asset", "component", "task"), pl.String)
    frame = pl.DataFrame(rows, pl.Schema({"time": pl.Float64, **names, "chance": pl.Float64}), orient="row")
    if start := layout.settings.start:
        since = (pl.col("time") * layout.ticks).round().cast(pl.Int64).cast(pl.Duration("ms"))
        return frame.select("time", (pl.lit(start).cast(pl.Datetime("ms")) + since).alias("date"), pl.exclude("time"))
    return frame


def _simulated(alternative: Alternative, outlines: dict[str, Outline], progress: bool) -> dict[str, float | None]:
    """In this process, where the planner remembers the plan that it has just made."""
    count, samples = alternative.settings.replications, []
    ends = sorted({each.end for each in outlines.values()})
    with progress_bar("Following the plan", count * len(ends), progress) as advance:
        for end in ends:
            part = replace(
                alternative,
                settings=replace(alternative.settings, warmup=0.0, horizon=end),
                assets={name: kind for name, kind in alternative.assets.items() if outlines[name].end == end},
            )
            subject, outcomes = Subject(part, "simpy"), []
            for number in range(1, count + 1):
                outcomes.append(run_batch(Batch(subject, range(number, number + 1))))
                advance(1)
            samples.append(sample_of(part, outcomes))
    costs = np.sum([each.values["total_cost"] for each in samples], axis=0)
    whole = Sample({"total_cost": costs}, rare=tuple(event for each in samples for event in each.rare))
    return {key: value if value == value else None for key, value in whole.estimate("total_cost")._asdict().items()}

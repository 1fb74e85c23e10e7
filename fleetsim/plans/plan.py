"""The maintenance plan from today's state, and what it costs when it is followed."""

import math
import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl

from .. import plugins
from ..analysis.exact import overhead
from ..analysis.statistics import Estimate
from ..engines.simpy.engine import SimpyEngine
from ..errors import InputError
from ..files import write_json
from ..folders.outputs import add_page, drafting
from ..ledger.ledger import Ledger
from ..planner import Foreseen, Outline, Planner, Schedule
from ..progress import progress_bar
from ..rules.layout import Layout
from ..scenario.document import join_path
from ..scenario.load import OWN_VALUES, Source, load, taken_as_exact, with_options
from ..scenario.model import Alternative, Scenario, Settings
from ..scenario.rules import changes_of
from .frames import actions_of, loads_of
from .trial import difference, simple_rules, simulate

if TYPE_CHECKING:
    from altair import TopLevelMixin

WORK_LIST, WORKBOOK = "plan.csv", "plan.xlsx"
_STEPS = 100


@dataclass(frozen=True, kw_only=True)
class Plan:
    """What `fleetsim.plan` gives back."""

    policy: str
    """The name of the policy whose plan it is."""
    actions: pl.DataFrame
    """The dated work list. `chance` is below 1 where a job depends on what inspections find."""
    costs: Mapping[str, float]
    """The objective, by kind. `standing` is what no plan changes: wages, ownership, holding and investment."""
    objective: float | None
    """What the planner expects the plan to cost; None if it gives no figure."""
    bound: float | None
    """No plan of the model has a lower objective."""
    simulated: Mapping[str, float | None]
    """The `mean`, `low` and `high` of the whole scenario's cost up to the plan's end, with the plan followed."""
    end: float
    """The time up to which it reaches."""
    remarks: tuple[str, ...]
    """What it could not take into account."""
    loads: pl.DataFrame
    """For each crew and step, the working time that is `planned`, `set_aside` for other work, and `available`."""
    simple_rule: Mapping[str, Any] | None = None
    """The cheapest simple `rule` that was tried: its `mean`, `low` and `high`, and what the `plan_saves` over it."""
    _name: str
    _settings: Settings

    @property
    def gap(self) -> float | None:
        """The proven gap, as a share of the objective without its standing costs."""
        if self.objective is None or self.bound is None:
            return None
        gap, size = max(self.objective - self.bound, 0.0), abs(self.objective - self.costs.get("standing", 0.0))
        gross = sum(map(abs, self.costs.values()))
        return round(gap / max(size, 1e-6 * gross), 9) if gap > 1e-12 * gross else 0.0

    def chart(self) -> "TopLevelMixin":
        """The timeline."""
        chart: TopLevelMixin = plugins.find("reports").plan_chart(self)
        return chart

    def write_workbook(self, path: str | os.PathLike[str]) -> None:
        """Write the work list by date and crew, and each crew's load against its hours, as an xlsx workbook."""
        plugins.find("reports").write_plan_workbook(self, Path(path))

    def to_dict(self) -> dict[str, Any]:
        """What `fleetsim plan --json` prints."""
        figures = {key: getattr(self, key) for key in ("policy", "objective", "bound", "gap", "end")}
        actions = self.actions.with_columns(pl.col(pl.Datetime).dt.to_string("%Y-%m-%dT%H:%M:%S")).to_dicts()
        tables = {"costs": dict(self.costs), "simulated": dict(self.simulated), "remarks": list(self.remarks)}
        return {
            **figures,
            "time_unit": self._settings.time_unit,
            **tables,
            "simple_rule": self.simple_rule,
            "actions": actions,
        }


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
    """The plan of `policy`, or of the first that has a planner. With `out`, its work list and a page are written.

    On Ctrl-C the best plan so far is returned, and is not simulated.
    """
    scenario = load(scenario, set=with_options(set, replications=replications, seed=seed))
    if policy and policy not in scenario.policies:
        scenario = load(scenario, policies=[policy])
    scenario, doubted = taken_as_exact(scenario)
    with drafting(out, overwrite, scenario._files) as output:
        result = _plan_of(scenario, policy, progress)
        if doubted:
            result = replace(result, remarks=(*result.remarks, OWN_VALUES))
        if output:
            reports = plugins.find("reports")
            reports.write_csv(result.actions, output.draft / WORK_LIST)
            result.write_workbook(output.draft / WORKBOOK)
            write_json(output.draft / "plan.json", result.to_dict())
            output.publish()
            add_page(output.folder, partial(reports.write_plan, result))
    return result


def _plan_of(whole: Scenario, policy: str | None, progress: bool) -> Plan:
    fleet = _followed(whole, policy)
    layout = Layout(fleet)
    with progress_bar("Planning", _STEPS, progress) as advance:
        schedules = SimpyEngine(layout).first_schedules(Ledger(layout), _watcher(advance))
    where = f"{whole.source}: {join_path('policies', fleet.name)}"
    if problems := [f"{where}.{join_path(name)}: {line}" for name, each in schedules.items() for line in each.problems]:
        raise InputError(*problems)
    outlines = {name: _outline(each, fleet.settings) for name, each in schedules.items()}
    fleet = _until(fleet, max(each.end for each in outlines.values()))
    found = _stated(whole.name, fleet, outlines, actions_of(outlines, layout))
    if not any(each.interrupted for each in outlines.values()):
        with suppress(KeyboardInterrupt):
            return _on_trial(found, fleet, outlines, _alike(whole, fleet.name), progress)
    return replace(found, remarks=(*found.remarks, "Interrupted: this is the best plan so far, and was not simulated."))


def _watcher(advance: Callable[[int], None]) -> Callable[[float], None]:
    done = 0

    def watch(share: float) -> None:
        nonlocal done
        advance(steps := max(round(share * _STEPS) - done, 0))
        done += steps

    return watch


def _followed(scenario: Scenario, policy: str | None) -> Alternative:
    """That policy, or the first with a planner, keeping to its first plan and ending with it."""
    for name, each in scenario._alternatives.items():
        planners = [rule for rule in each.rules.values() if isinstance(rule, Planner)]
        if planners and policy in (None, name):
            followed = {id(rule): rule.followed() if hasattr(rule, "followed") else rule for rule in planners}
            rules = {key: followed.get(id(rule), rule) for key, rule in each.rules.items()}
            end = max(getattr(rule, "reach", each.settings.horizon) for rule in planners)
            return _until(replace(each, rules=rules), end)
    cure = 'give an asset type kind = "mip_plan", as `fleetsim example turbines` does'
    raise InputError(
        f"{scenario.source}: policies: none of {policy or ', '.join(scenario.policies)} has a planner; {cure}"
    )


def _until(fleet: Alternative, end: float) -> Alternative:
    return replace(fleet, settings=replace(fleet.settings, warmup=0.0, horizon=end))


def _alike(scenario: Scenario, policy: str) -> list[Alternative]:
    """The other policies that make the same changes to the fleet."""
    changes = {name: changes_of(scenario, name) for name in scenario.policies}
    return [
        each for name, each in scenario._alternatives.items() if name != policy and changes[name] == changes[policy]
    ]


def _outline(schedule: Schedule, settings: Settings) -> Outline:
    if schedule.outline:
        return schedule.outline()
    orders = [(order, *part) for part, orders in schedule.orders.items() for order in orders]
    work = [Foreseen(order.at_time or 0.0, asset, name, order.task) for order, asset, name in orders if order.task]
    return Outline(work=work, end=schedule.until or settings.horizon)


def _summed(tables: Iterable[Mapping[str, float]]) -> dict[str, float]:
    sums: dict[str, float] = {}
    for kind, cost in (entry for table in tables for entry in table.items()):
        sums[kind] = sums.get(kind, 0.0) + float(cost)
    return sums


def _standing(fleet: Alternative) -> dict[str, float]:
    """What the fleet costs whatever is planned, with its shelves full."""
    ownership = sum(each.count * each.ownership_cost for each in fleet.assets.values())
    cost = overhead(fleet) + fleet.settings.horizon * ownership
    return {"standing": cost} if cost else {}


def _stated(name: str, fleet: Alternative, outlines: dict[str, Outline], actions: pl.DataFrame) -> Plan:
    priced, standing = all(each.costs for each in outlines.values()), _standing(fleet)
    costs = _summed([*(each.costs for each in outlines.values()), standing]) if priced else {}
    bounds = [each.bound for each in outlines.values() if each.bound is not None]
    remarks = [each.remark for each in outlines.values()]
    if any(each.age_law for name in outlines for each in fleet.assets[name].components):
        remarks.append("The ages are drawn, so this plan is for one draw of them. Give a register for your own fleet.")
    if len({each.end for each in outlines.values()}) > 1:
        remarks.append("The plans end at different times, and the simulation runs to the last. Give one lookahead.")
    return Plan(
        policy=fleet.name,
        actions=actions,
        costs=costs,
        objective=sum(costs.values()) if priced else None,
        bound=float(sum(bounds) + sum(standing.values())) if len(bounds) == len(outlines) else None,
        simulated=dict.fromkeys(Estimate._fields),
        end=fleet.settings.horizon,
        remarks=tuple(dict.fromkeys(filter(None, remarks))),
        loads=loads_of(outlines, fleet.settings),
        _name=name,
        _settings=fleet.settings,
    )


def _on_trial(
    found: Plan, fleet: Alternative, outlines: dict[str, Outline], others: list[Alternative], progress: bool
) -> Plan:
    rules = dict(simple_rules(fleet, outlines, others))
    with progress_bar("Following the plan", fleet.settings.replications * (1 + len(rules)), progress) as advance:
        own = simulate(fleet, outlines, advance)
        trials = {words: simulate(each, outlines, advance) for words, each in rules.items()}
    promised = _summed([*(each.accounts for each in outlines.values()), _standing(fleet)])
    found = replace(found, simulated=_figures(own.cost))
    if all(each.accounts for each in outlines.values()) and (differs := difference(promised, own)):
        found = replace(found, remarks=(differs, *found.remarks))
    if not trials:
        return found
    words, best = min(trials.items(), key=lambda each: each[1].cost.mean)
    saving = best.sample.estimate("total_cost", own.sample)
    return replace(found, simple_rule={"rule": words, **_figures(best.cost), "plan_saves": _figures(saving)})


def _figures(estimate: Estimate) -> dict[str, float | None]:
    return {key: None if math.isnan(value) else value for key, value in estimate._asdict().items()}

"""A plan as text, for the terminal and the page."""

from collections.abc import Mapping
from itertools import groupby
from operator import itemgetter
from typing import Any

from ..wording import counted, figure, with_margin
from .plan import Plan

_KINDS = {
    "risk": "risk of failure",
    "end_value": "value of the life left at the end",
    "downtime": "planned stops",
    "standing": "wages, ownership, holding and investment",
}


def _money(plan: Plan, figures: Mapping[str, Any]) -> str:
    return f"{with_margin(figures['mean'], figures['low'], figures['high'])} {plan._settings.currency}".rstrip()


def plan_sentence(plan: Plan) -> str:
    span, simulated = counted(plan.end, plan._settings.time_unit), _money(plan, plan.simulated)
    if plan.objective is None:
        return f"Followed in the simulation, the plan for {span} costs {simulated}."
    proof = ""
    if plan.gap is not None:
        proof = ", optimal in its model" if plan.gap < 1e-6 else f", within {100 * plan.gap:.2g} % of its model's bound"
    credit = plan.costs.get("end_value", 0.0)
    before = f" ({figure(plan.objective - credit)} before the end value)" if credit else ""
    objective = f"{figure(plan.objective)} {plan._settings.currency}".rstrip()
    followed = "" if plan.simulated["mean"] is None else f" Followed in the simulation, it costs {simulated}."
    return f"The plan for {span} has an objective of {objective}{before}{proof}.{followed}"


def rule_sentence(plan: Plan) -> str:
    if not (rule := plan.simple_rule):
        return ""
    mean, low, high = (rule["plan_saves"][key] for key in ("mean", "low", "high"))
    said = f"The best simple rule tried is {rule['rule']}, which costs {_money(plan, rule)}."
    if (low is not None and low <= 0 <= high) or abs(mean) <= 1e-9 * abs(rule["mean"]):
        return f"{said} The two cannot be told apart."
    if mean > 0:
        return f"{said} The plan saves {_money(plan, rule['plan_saves'])}."
    lead = {"mean": -mean, "low": high and -high, "high": low and -low}
    ending = ", not counting the life that each leaves at the end" if plan.costs.get("end_value") else ""
    return f"{said} That is cheaper than the plan, by {_money(plan, lead)}{ending}."


def _job_words(job: Mapping[str, Any]) -> str:
    failed = " (failed)" if job["task"] == "corrective" else ""
    chance = f" ({100 * job['chance']:.0f} %)" if job["chance"] < 0.995 else ""
    return f"{job['component']}{failed}{chance}"


def work_table(plan: Plan) -> tuple[list[str], list[list[str]]]:
    """A row for each visit to an asset."""
    dated, rows = "date" in plan.actions.columns, []
    for (_, _, asset), group in groupby(plan.actions.to_dicts(), itemgetter("time", "asset_type", "asset")):
        jobs = list(group)
        when = f"{jobs[0]['date']:%Y-%m-%d %H:%M}".removesuffix(" 00:00") if dated else f"{jobs[0]['time']:g}"
        replaced = ", ".join(_job_words(job) for job in jobs if job["task"] != "inspect")
        inspected = ", ".join(_job_words(job) for job in jobs if job["task"] == "inspect")
        rows.append([when, asset, replaced, inspected])
    headings = ["Date" if dated else plan._settings.time_unit.title(), "Asset", "Replace", "Inspect"]
    return (headings, rows) if any(row[3] for row in rows) else (headings[:3], [row[:3] for row in rows])


def cost_table(plan: Plan) -> tuple[list[str], list[list[str]]]:
    rows = [[_KINDS.get(kind, kind), figure(cost, abs(cost) / 100)] for kind, cost in plan.costs.items()]
    return ["Part of the objective", plan._settings.currency or "Cost"], rows

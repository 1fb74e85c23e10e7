"""A plan as text, for the terminal and the page."""

from itertools import groupby

from ..wording import counted, figure, with_margin
from .plan import Plan

_KINDS = {"risk": "risk of failure", "end_value": "value of the life left at the end"}


def plan_sentence(plan: Plan) -> str:
    money = f" {plan._settings.currency}" if plan._settings.currency else ""
    span = counted(plan.end, plan._settings.time_unit)
    simulated = with_margin(plan.simulated["mean"], plan.simulated["low"], plan.simulated["high"]) + money
    if plan.objective is None:
        return f"Followed in the simulation, the plan for {span} costs {simulated}."
    proof = (
        ""
        if plan.gap is None
        else ", proven optimal"
        if plan.gap < 1e-6
        else f", within {100 * plan.gap:.2g} % of the best"
    )
    credit = plan.costs.get("end_value", 0.0)
    before = f" ({figure(plan.objective - credit)} before the end value)" if credit else ""
    return (
        f"The plan for {span} has an objective of {figure(plan.objective)}{money}{before}{proof}. "
        f"Followed in the simulation, it costs {simulated}."
    )


def work_table(plan: Plan) -> tuple[list[str], list[list[str]]]:
    """A row for each visit to an asset."""
    dated, rows = "date" in plan.actions.columns, []
    for (_, _, asset), group in groupby(
        plan.actions.to_dicts(), lambda job: (job["time"], job["asset_type"], job["asset"])
    ):
        jobs = list(group)
        when = f"{jobs[0]['date']:%Y-%m-%d %H:%M}".removesuffix(" 00:00") if dated else f"{jobs[0]['time']:g}"
        cells = [
            ", ".join(
                job["component"] + (f" ({100 * job['chance']:.0f} %)" if job["chance"] < 0.995 else "")
                for job in jobs
                if (job["task"] == "inspect") == inspected
            )
            for inspected in (False, True)
        ]
        rows.append([when, asset, *cells])
    headings = ["Date" if dated else plan._settings.time_unit.title(), "Asset", "Replace", "Inspect"]
    return (headings, rows) if any(row[3] for row in rows) else (headings[:3], [row[:3] for row in rows])


def cost_table(plan: Plan) -> tuple[list[str], list[list[str]]]:
    rows = [[_KINDS.get(kind, kind), figure(cost, abs(cost) / 100)] for kind, cost in plan.costs.items()]
    return ["Part of the objective", plan._settings.currency or "Cost"], rows

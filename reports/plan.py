"""The page of a plan."""

from pathlib import Path
from typing import Any

import altair as alt
import polars as pl

from fleetsim import Plan
from fleetsim.plans.text import cost_table, plan_sentence, rule_sentence, work_table
from fleetsim.units import TICKS

from .page import Block, write_page
from .style import INK, PALETTE, Chart, colour, finished, rows, source, tips
from .workbook import Sheet, write_sheets

_MOST_ROWS, _MOST_VISITS = 60, 2000
_MARKS: dict[str, tuple[Any, ...]] = {
    "replace": (PALETTE[4], "square", 150),
    "repair": (PALETTE[2], "diamond", 150),
    "corrective": (PALETTE[6], "triangle", 150),
    "inspect": (INK, "circle", 20),
}


def _timeline(plan: Plan) -> tuple[Chart, str]:
    several = plan.actions["component"].n_unique() > plan.actions["asset_type"].n_unique()
    frame = plan.actions.with_columns(row=pl.format("{}: {}", "asset", "component") if several else pl.col("asset"))
    ordered = frame.sort("asset_type", pl.col("asset").str.len_chars(), "asset", "component")
    every = ordered["row"].unique(maintain_order=True)
    names = every[:_MOST_ROWS].to_list()
    frame = frame.filter(pl.col("row").is_in(names))
    x = alt.X("time:Q", title=f"Time ({plan._settings.time_unit}s)", scale=alt.Scale(domain=[0, plan.end], nice=False))
    tasks = [task for task in _MARKS if task in frame["task"]]
    tints, shapes, sizes = ([_MARKS[task][place] for task in tasks] for place in range(3))
    chart = (
        source(frame.sort(pl.col("task") == "inspect"))
        .mark_point(filled=True)
        .encode(
            alt.X("date:T", title=None) if "date" in frame.columns else x,
            rows("row", names).axis(grid=True),
            colour("task", tasks, tints),
            alt.Size("task:N", scale=alt.Scale(domain=tasks, range=sizes), title=None),
            alt.Shape("task:N", scale=alt.Scale(domain=tasks, range=shapes), title=None),
            alt.Opacity("chance:Q", scale=alt.Scale(domain=[0, 1], range=[0.1, 1]), legend=None),
            tooltip=tips(frame.drop("row", "end")),
        )
    )
    remark = "Fainter marks are less likely. " if (frame["chance"] < 0.995).any() else ""
    if len(every) > _MOST_ROWS:
        remark += f"The first {_MOST_ROWS} rows."
    return chart.properties(height=alt.Step(16)), remark


def plan_chart(plan: Plan) -> Chart:
    return finished(_timeline(plan)[0])


def write_plan(plan: Plan, path: Path) -> None:
    (headings, visits), (cost_headings, costs) = work_table(plan), cost_table(plan)
    chart, remark = _timeline(plan) if visits else (None, "The plan holds no work.")
    more = f"The first {_MOST_VISITS:,} visits; the CSV file has them all." if len(visits) > _MOST_VISITS else ""
    write_page(
        path,
        title=plan._name,
        subtitle=f"the plan of {plan.policy}",
        lead=plan_sentence(plan),
        top=[Block(remark=rule_sentence(plan), headings=cost_headings, rows=costs)],
        warnings=list(plan.remarks),
        sections={
            "Timeline": [Block(remark=remark, chart=chart)],
            "Work list": [Block(remark=more, headings=headings, rows=visits[:_MOST_VISITS], names=4)] if visits else [],
        },
    )


def write_plan_workbook(plan: Plan, path: Path) -> None:
    unit, ticks = plan._settings.time_unit, plan._settings.ticks
    dated, hours = "date" in plan.actions.columns, ticks / TICKS["hour"]

    def when(start: str, what: str) -> dict[str, pl.Expr]:
        if not dated:
            return {f"{what} ({unit})": pl.col(start), f"Until ({unit})": pl.col("end")}
        length = ((pl.col("end") - pl.col(start)) * ticks).round().cast(pl.Int64).cast(pl.Duration("ms"))
        return {what: pl.col("date"), "Until": pl.col("date") + length}

    day = (pl.col("time") * ticks / TICKS["day"] + 1e-9).floor()
    work = plan.actions.sort(day, "crew", "time", maintain_order=True).select(
        **when("time", "Begin"),
        **{
            name.replace("_", " ").capitalize(): name
            for name in ("crew", "asset_type", "asset", "component", "task", "chance")
        },
    )
    load = plan.loads.select(
        Crew="crew",
        **when("start", "From"),
        **{
            f"Hours {name.replace('_', ' ')}": (pl.col(name) * hours).round(2)
            for name in ("planned", "set_aside", "available")
        },
        Load=((pl.col("planned") + pl.col("set_aside")) / pl.col("available")).fill_nan(None),
    )
    notes = [each for each in (plan_sentence(plan), rule_sentence(plan), *plan.remarks) if each]
    sheets = [
        Sheet("work", work, {"Chance"}),
        Sheet("load", load, {"Load"}),
        Sheet("verdict", pl.DataFrame({"Text": notes})),
    ]
    write_sheets(sheets, path)

"""The page of a run."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import polars as pl
from altair.utils.schemapi import debug_mode

from fleetsim import Result
from fleetsim.study.headline import budget_table, caption, headline, payback_table, promise_table
from fleetsim.wording import counted

from . import brief, findings
from .catalogue import EXHIBITS
from .cells import as_text
from .context import Run
from .labels import labelled
from .page import Block, fragment, write_page

_WARNINGS_ON_TOP, _MOST_ROWS = 2, 80


class _Section(NamedTuple):
    finding: Callable[[Run], str]
    """Where there is none, the section is left out."""
    shown: str
    """The names of the exhibits that bear it out."""
    folded: str = ""


_SECTIONS = {
    "The policies": _Section(findings.of_policies, "policies", "cost_against_availability"),
    "How sure it is": _Section(findings.of_doubt, "what_matters", "spread"),
    "Money": _Section(findings.of_money, "saving_by_kind budget", "cost_by_kind cost_by_asset_type present_cost"),
    "Downtime": _Section(findings.of_downtime, "downtime", "service typical_week seasons asset_types"),
    "Crews": _Section(findings.of_crews, "waiting", "crews crew_queue hiring hires weather"),
    "Spares": _Section(findings.of_spares, "", "spares rebuilt_parts stock"),
    "Formula and fleet": _Section(findings.of_promises, "", "promises"),
    "Close up": _Section(findings.of_close_up, "", "timeline wear_paths costliest_assets"),
    "Assumptions": _Section(findings.of_assumptions, "wear work prices", "uncertain assumptions"),
}


def blocks(run: Run, names: str, closed: bool = False) -> Iterator[Block]:
    for name in names.split():
        exhibit = EXHIBITS[name]
        if (table := exhibit.table(run)).is_empty():
            continue
        drawn = table.filter(pl.col("policy").is_in(run.pair)) if exhibit.of_pair else table
        chart = exhibit.draw(run, drawn) if exhibit.draw and len(drawn) and name != "promises" else None
        headings, rows, left = (
            _text(run, name, table, exhibit.shares)
            if len(table) <= _MOST_ROWS or chart is None or name == "budget"
            else ([], [], 1)
        )
        yield Block(
            title=exhibit.title,
            remark=exhibit.remark if isinstance(exhibit.remark, str) else exhibit.remark(run, table),
            chart=chart,
            headings=headings,
            rows=rows,
            names=left,
            folded=bool(rows) and chart is not None and not closed,
            closed=closed,
        )


def _text(run: Run, name: str, table: pl.DataFrame, shares: bool) -> tuple[list[str], list[list[str]], int]:
    if name == "promises":
        return *promise_table(run.result), 2
    if name == "budget":
        tables = {policy: budget_table(run.result, run.part, policy) for policy in run.pair}
        return (
            ["Policy", *tables[run.pair[0]][0]],
            [[policy, *row] for policy, (_, rows) in tables.items() for row in rows],
            3,
        )
    return as_text(run, table, shares)


def title_of(run: Run) -> str:
    return str(run.settings.get("label") or run.facts["name"])


@debug_mode(False)  # Altair would check each part of each chart as it is made. The tests check them.
def write_report(result: Result, path: Path) -> None:
    run = Run(result := labelled(result))
    sections = {
        title: [Block(finding=finding), *blocks(run, each.shown), *blocks(run, each.folded, closed=True)]
        for title, each in _SECTIONS.items()
        if (finding := each.finding(run))
    }
    notes = [*run.facts["notes"], *run.log_warnings]
    found = [line for line in result.warnings if line not in notes]
    if others := [*found[_WARNINGS_ON_TOP:], *notes]:
        sections["Assumptions"].insert(1, Block(headings=["Further warnings"], rows=[[line] for line in others]))
    sections["Assumptions"].append(Block("The scenario as it was run", code=run.facts["scenario"], closed=True))
    more = f"“Assumptions” has {counted(len(others), 'further warning')}, for whoever wrote the scenario."
    headings, rows = headline(result, brief=True)
    earns, investments = payback_table(result)
    intervals = "; ±, brackets and lines show 95 % intervals of the mean" if run.settings["replications"] > 1 else ""
    write_page(
        path,
        title=title_of(run),
        subtitle=caption(result),
        about=run.settings.get("about", ""),
        lead=brief.advice(run),
        points=brief.points(run),
        top=[
            *(
                replace(each, title="", remark=f"{each.remark[:-1]}{intervals}.", rows=[], folded=False)
                for each in blocks(run, "differences")
            ),
            Block(headings=headings, rows=rows),
            *([Block(headings=earns, rows=investments)] if investments else []),
        ],
        warnings=[*found[:_WARNINGS_ON_TOP], more] if others else found,
        sections=sections,
    )


def notebook_html(result: Result) -> str:
    headings, rows = headline(result)
    return fragment(result.verdict, Block(remark=caption(result), headings=headings, rows=rows), result.warnings)

"""The page of a run."""

from pathlib import Path

import polars as pl

from fleetsim import Result
from fleetsim.study.headline import caption, headline, payback_table, promise_table

from .catalogue import EXHIBITS, Exhibit
from .cells import as_text
from .context import Run
from .page import Block, fragment, write_page

_WARNINGS_ON_TOP, _MOST_ROWS = 3, 80


def _block(run: Run, name: str, exhibit: Exhibit, table: pl.DataFrame) -> Block:
    headings, rows, names = (
        as_text(run, table, exhibit.shares) if len(table) <= _MOST_ROWS or not exhibit.draw else ([], [], 1)
    )
    if name == "promises":
        (headings, rows), names = promise_table(run.result), 2
    return Block(
        title=exhibit.title,
        remark=exhibit.remark if isinstance(exhibit.remark, str) else exhibit.remark(run, table),
        chart=exhibit.draw(run, table) if exhibit.draw else None,
        headings=headings,
        rows=rows,
        names=names,
        folded=bool(rows) and exhibit.folded,
    )


def write_report(result: Result, path: Path) -> None:
    run = Run(result)
    sections: dict[str, list[Block]] = {}
    for name, exhibit in EXHIBITS.items():
        if exhibit.section:
            blocks = sections.setdefault(exhibit.section, [])
            if not (table := exhibit.table(run)).is_empty():
                blocks.append(_block(run, name, exhibit, table))
    for section, blocks in sections.items():
        if not blocks and (reason := _why_empty(run, section)):
            blocks.append(Block(remark=reason))
    if others := result.warnings[_WARNINGS_ON_TOP:]:
        sections["Assumptions"].insert(0, Block(headings=["Further warnings"], rows=[[line] for line in others]))
    sections["Assumptions"].append(Block("The scenario as it was run", code=run.facts["scenario"], folded=True))
    headings, rows = headline(result, brief=True)
    earns, investments = payback_table(result)
    intervals = "; ±, brackets and lines show 95 % intervals" if run.settings["replications"] > 1 else ""
    write_page(
        path,
        title=run.facts["name"],
        subtitle=caption(result) + intervals,
        lead=result._verdict_lines[0],
        top=[
            Block(remark=" ".join(result._verdict_lines[1:])),
            *(Block(remark=each.remark, chart=each.chart) for each in sections.pop("top")),
            Block(headings=headings, rows=rows),
            *([Block(headings=earns, rows=investments)] if investments else []),
        ],
        warnings=list(result.warnings[:_WARNINGS_ON_TOP]),
        sections=sections,
    )


def _why_empty(run: Run, section: str) -> str:
    reasons = {
        "Money": "Nothing in this scenario has a cost.",
        "Crews": "The scenario has no crews, so no job waits for one.",
        "One replication close up": "Nothing happened." if run.logged else "No event log was kept; run with --log 1.",
    }
    return reasons.get(section, "")


def notebook_html(result: Result) -> str:
    headings, rows = headline(result)
    return fragment(result.verdict, Block(remark=caption(result), headings=headings, rows=rows), result.warnings)

"""The page and the workbook of a budget: a stretch of time, or one asset type, year by year."""

from dataclasses import replace
from pathlib import Path

from fleetsim import Result
from fleetsim.analysis.budget import Part, budget
from fleetsim.study.headline import budget_table, caption, part_words
from fleetsim.wording import rough

from .context import Run
from .labels import labelled
from .page import Block, write_page
from .report import blocks, title_of
from .workbook import exhibit_sheets, notes_sheet, write_sheets

_FROM_THE_LEDGER = "cost_by_kind asset_types"


def write_budget(result: Result, part: Part, path: Path) -> None:
    what, remarks = part_words(result, part)
    if path.suffix.lower() == ".xlsx":
        notes = notes_sheet([("Budget for", what), *(("Warning", line) for line in remarks)])
        write_sheets([*exhibit_sheets(Run(result, part), ["budget", *_FROM_THE_LEDGER.split()]), notes], path)
        return
    run = Run(result := labelled(result), part)
    whole = {row[0]: row[-3:] for row in budget(result._periods, result._costs, part, None).iter_rows()}
    (mean, low, high), against = whole[result.best], result._verdict.against
    spread = 0.0 if low is None else (high - low) / 2
    points = (
        [("How sure", f"In 8 futures of 10 it lies between {rough(low, spread)} and {run.money(high, spread)}.")]
        if spread
        else []
    )
    if against:
        points.append(
            ("To compare", f"Under {result._terms.name(against)} it is {run.money(whole[against][0], spread)}.")
        )
    tables = {}
    for policy in run.policies:
        headings, rows = budget_table(result, part, policy)
        tables[policy] = Block(policy, headings=headings, rows=rows, names=2, closed=policy not in run.pair)
    write_page(
        path,
        title=title_of(run),
        subtitle=caption(result),
        about=run.settings.get("about", ""),
        lead=f"Under {run.best}, budget {run.money(mean, spread)} for {what}.",
        points=points,
        top=[replace(each, title="", rows=[], folded=False) for each in blocks(run, "budget")],
        warnings=remarks,
        sections={
            "Year by year": [tables.pop(result.best), *sorted(tables.values(), key=lambda each: each.closed)],
            "What it is spent on": list(blocks(run, _FROM_THE_LEDGER)),
        },
    )

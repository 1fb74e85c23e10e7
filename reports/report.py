"""The page of a run."""

from pathlib import Path

from fleetsim import Result
from fleetsim.study.headline import caption, headline

from .catalogue import EXHIBITS
from .context import Run
from .page import Block, write_page


def write_report(result: Result, path: Path) -> None:
    run = Run(result)
    sections: dict[str, list[Block]] = {}
    for exhibit in EXHIBITS.values():
        if exhibit.draw and not (table := exhibit.table(run)).is_empty():
            sections.setdefault(exhibit.section, []).append(Block(exhibit.title, chart=exhibit.draw(run, table)))
    headings, rows = headline(result, brief=True)
    write_page(
        path,
        title=run.facts["name"],
        subtitle=caption(result),
        lead=result.verdict,
        top=[Block(headings=headings, rows=rows)],
        warnings=list(result.warnings[:3]),
        sections=sections,
    )

"""A result on the terminal."""

from ..folders.outputs import REPORT
from ..study.folder import LOG, WORKBOOK
from ..study.headline import caption, doubt_table, headline, payback_table, promise_table
from ..study.result import Result
from ..terminal import say, show_table
from ..wording import with_margin
from .options import say_verdict, say_written

_SHARES = {"utilization": "{} busy", "fill_rate": "{} in stock"}


def show_comparison(result: Result) -> None:
    say(f"{result._facts['name']}: {caption(result)}; ± or brackets give the 95 % interval of the mean.", "bold")
    say()
    show_table(*headline(result))
    _show_resources(result)
    for (headings, rows), left in ((payback_table(result), 1), (promise_table(result), 2)):
        if rows:
            show_table(headings, rows, left=left)
    _show_doubt(result)
    say_verdict(result._verdict_lines)


def _show_doubt(result: Result) -> None:
    headings, rows = doubt_table(result)
    if rows:
        show_table(headings, rows)


def _show_resources(result: Result) -> None:
    cells: dict[str, dict[str, str]] = {}
    for policy, metric, mean, low, high, *_ in result.summary.iter_rows():
        kind, _, name = metric.partition(".")
        if kind in _SHARES:
            cells.setdefault(_SHARES[kind].format(name), {})[policy] = with_margin(mean, low, high, percent=True)
        elif metric == "backlog":
            backlog = cells.setdefault("Backlog at the end", {})
            backlog[policy] = with_margin(mean, low, high)
    if len(cells) > 1:
        show_table(
            ["Policy", *cells], [[name, *(each.get(name, "–") for each in cells.values())] for name in result.policies]
        )


def say_files(result: Result, xlsx: bool, csv: bool) -> None:
    assert result.folder is not None
    say_written(
        result.folder,
        {"Report": REPORT} | ({"Workbook": WORKBOOK} if xlsx else {}) | ({"Event log": LOG} if csv else {}),
    )

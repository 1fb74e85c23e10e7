"""One HTML file that holds its charts and the code that draws them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import altair as alt
import jinja2

from fleetsim.files import write_text
from fleetsim.terminal import warn

from . import vega
from .style import LOOK, Chart

_HERE = Path(__file__).parent
_NO_CHARTS = (
    "has its tables but no charts, as their script cannot be made here, most likely under a limit on memory; "
    "install fleetsim, or write the page again, where there is no `ulimit -v`"
)


@dataclass(frozen=True)
class Block:
    """A heading, and under it any of: a remark, a chart, a table of text, and text to copy."""

    title: str = ""
    remark: str = ""
    chart: Chart = None
    headings: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    names: int = 1
    """How many of the table's columns hold names; the others hold figures."""
    code: str = ""
    folded: bool = False
    """Whether the table or the code is shown only on request."""
    closed: bool = False
    """Whether all of it but the title is."""
    finding: str = ""
    """The sentence that opens a section."""
    along: list[int] | None = None
    """For a chart that follows a sweep's sliders: the keys that it runs along."""

    @property
    def spec(self) -> dict[str, Any]:
        with alt.data_transformers.enable("default", max_rows=None):
            spec: dict[str, Any] = self.chart.to_dict(validate=False)
        del spec["$schema"]
        return spec | {"config": LOOK}


@cache
def _templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(_HERE), autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )


def write_page(
    path: Path,
    *,
    title: str,
    subtitle: str,
    lead: str,
    top: list[Block],
    warnings: list[str],
    sections: dict[str, list[Block]],
    about: str = "",
    points: Sequence[tuple[str, str]] = (),
    what_if: dict[str, Any] | None = None,
) -> None:
    """`lead`, `points`, `about`, `top` and `warnings` come first. `what_if` is the grid that gets sliders."""
    page = _templates().get_template("page.html")
    filled = {name: blocks for name, blocks in sections.items() if blocks}
    if not (script := vega.script()):
        warn([f"{path}: {_NO_CHARTS}"])
        warnings = [*warnings, f"This page {_NO_CHARTS}."]
    write_text(
        path,
        page.render(
            title=title,
            subtitle=subtitle,
            lead=lead,
            about=about,
            points=points,
            top=top,
            warnings=warnings,
            sections=filled,
            vega=script,
            what_if=what_if,
        ),
    )


def fragment(lead: str, body: Block, warnings: Sequence[str]) -> str:
    """A summary for a notebook's cell."""
    return _templates().get_template("fragment.html").render(lead=lead, body=body, warnings=warnings)

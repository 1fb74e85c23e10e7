"""Text on the terminal. Users' names stay text: no markup, and no control characters."""

import json
import re
import sys
from collections.abc import Iterable, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def console(stderr: bool = False) -> Console:
    screen = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not screen.is_terminal:
        screen.width = 1000
    return screen


def _text(value: object, style: str = "") -> Text:
    return Text(_CONTROL.sub(lambda match: match.group().encode("unicode_escape").decode(), str(value)), style)


def say(line: str = "", style: str = "") -> None:
    console().print(_text(line, style), soft_wrap=True)


def note(line: str, style: str = "") -> None:
    console(stderr=True).print(_text(line, style), soft_wrap=True)


def warn(lines: Iterable[str]) -> None:
    for line in lines:
        note(f"warning: {line}", "yellow")


def show_table(headings: Sequence[str], rows: Iterable[Sequence[object]], left: int = 1) -> None:
    """The first `left` columns hold names, and the others figures."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for place, heading in enumerate(headings):
        table.add_column(_text(heading), justify="left" if place < left else "right", overflow="fold")
    for row in rows:
        table.add_row(*map(_text, row))
    console().print(table)
    say()


def show_json(value: Any) -> None:
    sys.stdout.write(json.dumps(value, indent=2, allow_nan=False, default=str) + "\n")

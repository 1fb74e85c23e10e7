"""What was read, said back: the cure for a file that is taken to mean what it does not."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

import polars as pl

from ..units import TICKS
from .table import Table


class Span(NamedTuple):
    least: float | str
    greatest: float | str
    unit: str | None


def span_of(values: pl.Series, unit: str | None = None) -> Span | None:
    ends: Any = values.min(), values.max()
    if ends[0] is None:
        return None
    if isinstance(ends[0], dt.datetime):
        return Span(f"{ends[0]:%Y-%m-%d}", f"{ends[1]:%Y-%m-%d}", "date")
    return Span(float(f"{ends[0]:.10g}"), float(f"{ends[1]:.10g}"), unit)


@dataclass(frozen=True, kw_only=True)
class Summary:
    file: str
    columns: Mapping[str, str]
    """The heading that served as each key."""
    ignored: tuple[str, ...]
    rows: int
    used: int
    dropped: Mapping[str, int]
    """By reason."""
    counts: Mapping[str, float] = field(default_factory=dict)
    """Such as `assets`, `failures` and `time_watched`."""
    unit: str | None = None
    """Of `time_watched`."""
    ranges: Mapping[str, Span] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        table = {key: value for key, value in asdict(self).items() if key != "counts"}
        return {**table, **self.counts, "ranges": {key: each._asdict() for key, each in self.ranges.items()}}

    def lines(self) -> list[str]:
        served = ", ".join(_served(key, name) for key, name in self.columns.items())
        ignored = ", ".join(self.ignored[:12]) + (f" and {len(self.ignored) - 12} more" if self.ignored[12:] else "")
        dropped = "".join(f"; {count:,} dropped: {reason}" for reason, count in self.dropped.items())
        counts = [
            f"{_amount(count, self.unit or 'units of time')} watched"
            if name == "time_watched"
            else f"{count:,.0f} {name.replace('_', ' ')}"
            for name, count in self.counts.items()
        ]
        ranges = [
            f"{key} from {_amount(each.least, None)} to {_amount(each.greatest, each.unit)}"
            for key, each in self.ranges.items()
        ]
        lines = [
            f"Read {self.file}",
            f"  Columns: {served}" + (f". Ignored: {ignored}" if ignored else ""),
            f"  Rows: {self.used:,} of {self.rows:,} used{dropped}",
            f"  Found: {', '.join(counts)}",
        ]
        if ranges:
            lines.append(f"  Values: {'; '.join(ranges)}")
        return lines


def _served(key: str, heading: str) -> str:
    if key.startswith("where."):
        return f"{heading} to choose rows"
    return heading if heading == key else f"{heading} as {key}"


def _amount(value: float | str, unit: str | None) -> str:
    if not isinstance(value, str):
        value = f"{value:,.0f}" if 1e4 <= abs(value) < 1e15 else f"{value:,.5g}"
    if unit in (None, "date"):
        return value
    if unit in ("eur", "usd", "gbp", "chf"):
        return f"{value} {unit.upper()}"
    return f"{value} {unit}s" if unit in TICKS else f"{value} {unit}"


def summary_of(table: Table, **figures: Any) -> Summary:
    places = table.choice.places
    return Summary(
        file=table.path.name,
        columns={key: table.name(key) for key in places},
        ignored=tuple(each for place, each in enumerate(table.headings) if each and place not in places.values()),
        rows=table.count,
        used=table.count - table.dropped.total(),
        dropped=dict(table.dropped),
        **figures,
    )


def note_doubts(table: Table, meanings: Mapping[str, str]) -> None:
    """Warn of columns that could have served as each of these keys, and did not."""
    for key, meaning in meanings.items():
        if key in table and (rivals := table.choice.rivals.get(key)):
            table.note(
                f"{table.name(key)} was taken as {meaning}, and not {' or '.join(rivals)}; {table.option(key)} chooses"
            )
        elif hints := table.choice.hints.get(key):
            table.note(
                f"{' or '.join(hints)} may hold {meaning}, and was not used; if so, give {table.option(key, hints[0])}"
            )

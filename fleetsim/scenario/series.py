"""Numbers that change with time. As in `model`, a field is a key of the file and its docstring the reference."""

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Any, Literal

import numpy as np

from ..errors import KeyFault
from ..keys import IsRate, Number
from ..units import DAY
from .model import Where
from .shifts import parse_shift
from .steps import Steps

_WEEK = 7 * DAY
_OF_FILES = ("column", "time", "missing", "where", "sheet", "encoding", "decimal", "date_order")
_Amount = Annotated[Number, IsRate()]


@dataclass(frozen=True, kw_only=True)
class Series:
    """A number that changes with time: a timetable, or a column of a file.

    Its name may stand for `required`, `downtime_cost` or `shortfall_cost`, and in a crew's `limits`.
    """

    weekly: Mapping[str, _Amount] | None = None
    """A timetable, as `{ "Mon-Fri 06:00-20:00" = 100, "Sat-Sun 08:00-18:00" = 60 }`."""
    otherwise: _Amount = 0.0
    """The value at the times that the timetable leaves out."""
    file: str | None = None
    """In place of `weekly`: a CSV, TSV or xlsx file, relative to the scenario. In Python, also a data frame."""
    column: str | None = None
    """The column of values; the one called as the series is, if left out."""
    time: str | tuple[str, ...] | None = None
    """The column of times or dates; the first if left out. Or two, for date and hour; or year, month, day and on."""
    curve: tuple[tuple[Number, ...], ...] | None = None
    """`[[x, y], ...]` maps each value: straight between the points, and flat beyond the ends."""
    factor: _Amount = 1.0
    """Then each value is multiplied by this. A cost is for each `time_unit`, unless this is as `"0.09 per hour"`."""
    missing: tuple[float, ...] | None = None
    """The codes that stand for no value. If left out, the likes of -999 are told by their look."""
    where: Where | None = None
    """Only rows with this value, or one of these, in each column named."""
    sheet: str | None = None
    """The sheet of a workbook; the one that has the columns if left out."""
    encoding: str | None = None
    """Such as "cp1250", for a file that is neither Unicode nor Western Windows text."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark, where the file does not show it."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year, where the column does not show it."""

    def faults(self) -> Iterator[KeyFault]:
        if (self.weekly is None) == (self.file is None):
            yield KeyFault("", "give either a weekly timetable or a file")
        for key in ("otherwise",) if self.file else _OF_FILES:
            if getattr(self, key):
                yield KeyFault(key, f"belongs to {'a weekly timetable' if self.file else 'a file'}; leave it out")
        if isinstance(self.time, tuple) and not 1 <= len(self.time) <= 5:
            yield KeyFault("time", "must name from one to five columns")
        if self.curve is not None:
            if not self.curve or any(len(point) != 2 for point in self.curve):
                yield KeyFault("curve", "must be a list of pairs; write it as [[3, 0], [12, 2500]]")
            elif any(one[0] >= two[0] for one, two in pairwise(self.curve)):
                yield KeyFault("curve", "its first numbers must rise from pair to pair; put the pairs in order")

    def is_rate(self, written: Mapping[str, Any]) -> bool:
        """Whether its table has text such as "45 per hour". Raises KeyFault where that would be misread."""
        in_values = any(
            isinstance(each, str) for each in (written.get("otherwise"), *(written.get("weekly") or {}).values())
        )
        in_factor = isinstance(written.get("factor"), str)
        if in_values and (in_factor or self.curve):
            raise KeyFault(
                "weekly", "has units, beside a curve or a factor with one; give plain numbers, and the unit in factor"
            )
        return in_values or in_factor

    def shaped(self, steps: Steps) -> Steps:
        """With the `curve` and the `factor` applied."""
        values = np.interp(steps.values, *np.transpose(self.curve)) if self.curve else steps.values
        return steps.with_values(values * self.factor)


def timetable(name: str, weekly: Mapping[str, float], otherwise: float, start: dt.date) -> Steps:
    """Raises KeyFault for an entry that cannot be read, or that overlaps another."""
    spans = []
    for text in weekly:
        try:
            entries = [(day * DAY + first, day * DAY + last) for day, first, last in parse_shift(text)]
        except ValueError as error:
            raise KeyFault("weekly", str(error)) from None
        spans += [(first, min(last, _WEEK), text) for first, last in entries]
        spans += [(0, last - _WEEK, text) for _, last in entries if last > _WEEK]
    spans.sort()
    for (_, end, one), (beginning, _, other) in pairwise(spans):
        if beginning < end:
            raise KeyFault("weekly", f"{one!r} and {other!r} overlap; give each hour of the week one value")
    values = {0: otherwise} | {last: otherwise for _, last, _ in spans if last < _WEEK}
    values |= {first: weekly[text] for first, _, text in spans}
    ticks, levels = np.array(sorted(values.items()), dtype=float).T
    return Steps(name=name, ticks=ticks, values=levels, length=_WEEK, beginnings=(start.weekday() * DAY,))

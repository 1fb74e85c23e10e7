"""A series as it has been read: values that each hold until the next, and repeat end to end."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..jit import Floats


class Stretch(NamedTuple):
    """Part of a series. The first value holds from tick 0."""

    ticks: Floats
    values: Floats


class Outline(NamedTuple):
    """What is said of a series. Its steps may be millions, and go only to where they are used."""

    least: float
    mean: float
    greatest: float
    use: str
    summary: Any


@dataclass(frozen=True, eq=False, kw_only=True)
class Steps:
    name: str
    ticks: Floats
    """When each value begins. The first is 0."""
    values: Floats
    length: int
    """The ticks after which it repeats."""
    beginnings: tuple[int, ...] = (0,)
    """Where in it time 0 lies. The replications take these in turn."""
    summary: Any = None
    """What was read of its file."""
    is_rate: bool = False
    """Whether it was written as an amount for a time unit."""
    use: str = "a timetable"
    """How its times were taken, in words."""

    def outline(self) -> Outline:
        return Outline(float(self.values.min()), self.mean, float(self.values.max()), self.use, self.summary)

    @cached_property
    def mean(self) -> float:
        return float(np.average(self.values, weights=np.diff(self.ticks, append=self.length)))

    def with_values(self, values: Floats) -> "Steps":
        """A step that changes nothing is left out."""
        changes = np.diff(values, prepend=np.nan) != 0
        return replace(self, ticks=self.ticks[changes], values=values[changes])

    def beginning(self, replication: int) -> int:
        return self.beginnings[(replication - 1) % len(self.beginnings)]

    def count_until(self, end: float) -> float:
        """About how many steps a replication of so many ticks meets."""
        return len(self.ticks) * end / self.length if len(self.ticks) > 1 else 1

    def until(self, end: int, replication: int = 1) -> Stretch:
        """The steps of a replication, up to and with the tick `end`."""
        if len(self.ticks) == 1:
            return Stretch(self.ticks, self.values)
        beginning = self.beginning(replication)
        laps, rest = divmod(beginning + end, self.length)
        first, last = np.searchsorted(self.ticks, [beginning, rest], side="right")
        lap, place = np.divmod(np.arange(first - 1, laps * len(self.ticks) + last), len(self.ticks))
        ticks, values = (self.ticks[place] + (lap * self.length - beginning)).clip(0), self.values[place]
        changes = np.diff(values, prepend=math.nan) != 0
        return Stretch(ticks[changes], values[changes])

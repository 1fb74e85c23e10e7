"""The grid of a sweep."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import limits
from ..errors import InputError
from ..scenario.model import Scenario
from ..wording import figure, number
from .space import Space, Variable, space_of

Span = tuple[float | str, float | str] | tuple[float | str, float | str, int]
_POINTS = {1: 11, 2: 9, 3: 6, 4: 4}
"""For each key, by how many keys there are."""
_EVERY_WHOLE = 12


@dataclass(frozen=True)
class Axis:
    variable: Variable
    values: tuple[float, ...]

    @property
    def path(self) -> str:
        return self.variable.path

    @property
    def nearest(self) -> int:
        """The place of the value nearest to the scenario's own; the middle, if that has none."""
        own = self.variable.start
        return len(self.values) // 2 if math.isnan(own) else int(np.argmin(np.abs(np.array(self.values) - own)))

    def shown(self, value: float) -> str:
        meter = self.variable.meter
        return number(value) + (f" ({figure(value * meter.pace)} {meter.unit})" if meter else "")


def axes_of(scenario: Scenario, vary: Mapping[str, Span]) -> tuple[Space, list[Axis]]:
    if len(vary) > limits.SWEPT_KEYS:
        raise InputError(f"a sweep takes up to {limits.SWEPT_KEYS} keys, not {len(vary)}; for more, use optimize")
    for path, span in vary.items():
        if isinstance(span, str) or not isinstance(span, Sequence) or len(span) not in (2, 3):
            raise InputError(f"vary: {path}: {span!r} is not a range; give (low, high) or (low, high, points)")
    space = space_of(scenario, {path: (span[0], span[1]) for path, span in vary.items()})
    counts = [_count(each, list(vary[each.path][2:]), len(vary)) for each in space.variables]
    if (points := math.prod(counts)) > limits.SWEPT_POINTS:
        problem = f"the grid has {points:,} points, which is too large: the limit is {limits.SWEPT_POINTS:,}"
        raise InputError(f"{problem}; give fewer, as PATH=LOW:HIGH:POINTS, or use optimize")
    return space, [_axis(each, count) for each, count in zip(space.variables, counts, strict=True)]


def _count(variable: Variable, given: list[Any], keys: int) -> int:
    most = int(variable.high - variable.low) + 1 if variable.whole else 10**18
    if not given:
        return most if most <= _EVERY_WHOLE else _POINTS[keys]
    text = str(given[0]).strip()
    if not (text.isascii() and text.isdigit() and len(text) < 18 and int(text) >= 2):
        raise InputError(f"--vary {variable.path}: {text!r} is not a number of points; give a whole number from 2")
    return min(int(text), most)


def _axis(variable: Variable, count: int) -> Axis:
    values = np.linspace(variable.low, variable.high, count).tolist()
    rounded = (round(each) if variable.whole else float(f"{each:.12g}") for each in values)
    return Axis(variable, tuple(dict.fromkeys(rounded)))

"""What a search aims at, and what it requires."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import InputError, nearest
from ..jit import Floats


@dataclass(frozen=True)
class Measure:
    """A metric's mean, or a quantile of it over replications."""

    metric: str
    level: float | None = None

    @property
    def name(self) -> str:
        return self.metric if self.level is None else f"{self.metric}.p{100 * self.level:g}"

    def quantile(self, values: Floats) -> float:
        known = values[~np.isnan(values)]
        return float(np.quantile(known, self.level or 0.5)) if len(known) else math.nan


@dataclass(frozen=True)
class Requirement:
    measure: Measure
    at_least: bool
    bound: float

    def shortfall(self, value: float) -> float:
        """Above 0 where it is not met."""
        return self.bound - value if self.at_least else value - self.bound

    def __str__(self) -> str:
        return f"{self.measure.name}{'>=' if self.at_least else '<='}{self.bound:g}"


def parse_measure(text: str, metrics: Sequence[str]) -> Measure:
    name = text.strip()
    match = re.fullmatch(r"(.*)\.(?:mean|p([1-9][0-9]?))", name) if name not in metrics else None
    if (metric := match.group(1) if match else name) not in metrics:
        raise InputError(f"there is no metric {name!r}; {nearest(metric, metrics)}")
    return Measure(metric, int(match.group(2)) / 100 if match and match.group(2) else None)


def parse_requirement(text: str, metrics: Sequence[str]) -> Requirement:
    match = re.fullmatch(
        r"(.+?)\s*([<>])=?\s*([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,2})?)\s*(%?)", text.strip()
    )
    if not match:
        raise InputError(f"--require {text!r} cannot be read; write it in quotes, as 'availability>=0.95'")
    name, sign, number, percent = match.groups()
    return Requirement(parse_measure(name, metrics), sign == ">", float(number) / (100 if percent else 1))

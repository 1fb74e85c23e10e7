"""What a search may vary."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError
from ..jit import Floats
from ..scenario.document import get, join_path, split_assignment, split_path
from ..scenario.fleet import UNCERTAIN
from ..scenario.load import read_scenario, taken_as_exact
from ..scenario.model import Scenario
from ..scenario.numbers import number_key, overruled, plain_path
from ..scenario.rules import changes_of, line_of
from ..units import Meter, meter_of

Bounds = tuple[float | str, float | str]


@dataclass(frozen=True)
class Variable:
    path: str
    low: float
    high: float
    whole: bool
    start: float
    """The scenario's own value; NaN if none is written."""
    meter: Meter | None = None
    """Where it is a running time of an asset type that has one."""

    @property
    def _ends(self) -> tuple[float, float]:
        return (self.low - 0.5, self.high + 0.5) if self.whole else (self.low, self.high)

    @property
    def _logarithmic(self) -> bool:
        return self.low > 0 and self.high >= 20 * self.low

    def value(self, share: Any) -> Any:
        """The values at shares of the way through the range. A wide range is spaced by ratios."""
        low, high = self._ends
        value = low * (high / low) ** share if self._logarithmic else low + (high - low) * share
        digits = 4 - math.floor(math.log10(self.low if self._logarithmic else high - low))
        return np.round(value, 0 if self.whole else digits).clip(self.low, self.high)

    def share(self, value: Any) -> Any:
        low, high = self._ends
        return np.log(value / low) / math.log(high / low) if self._logarithmic else (value - low) / (high - low)

    def typed(self, value: float) -> float:
        return int(value) if self.whole else float(value)


@dataclass(frozen=True)
class Space:
    variables: tuple[Variable, ...]

    def values(self, shares: Floats) -> Floats:
        return np.column_stack([each.value(shares[:, n].clip(0, 1)) for n, each in enumerate(self.variables)])

    def shares(self, values: Floats) -> Floats:
        return np.column_stack([each.share(values[:, n]) for n, each in enumerate(self.variables)])

    def changes(self, values: Iterable[float]) -> dict[str, float]:
        return {each.path: each.typed(value) for each, value in zip(self.variables, values, strict=True)}

    @property
    def start(self) -> tuple[float, ...] | None:
        """The scenario's own values, if they are all written and in range."""
        within = all(each.low <= each.start <= each.high for each in self.variables)
        return tuple(each.start for each in self.variables) if within else None

    def grid(self, points: int) -> Floats:
        """About `points` combinations: every whole number where they are few, and the rest spaced evenly."""
        axes, left = {}, float(points)
        order = sorted(self.variables, key=lambda each: each.high - each.low if each.whole else math.inf)
        for done, each in enumerate(order):
            count = max(int(left ** (1 / (len(order) - done)) + 1e-9), 2)
            every = each.whole and each.high - each.low < max(count, 12)
            shares = np.linspace(each.share(each.low), each.share(each.high), count)
            axes[each] = np.arange(each.low, each.high + 1) if every else np.unique(each.value(shares))
            left /= len(axes[each])
        return np.stack(np.meshgrid(*(axes[each] for each in self.variables), indexing="ij"), -1).reshape(-1, len(axes))


def parse_ranges(texts: Iterable[str], points: bool = False) -> dict[str, Any]:
    """The values of `--vary PATH=LOW:HIGH`. With `points`, a number of them may follow."""
    ranges: dict[str, tuple[str, ...]] = {}
    for text in texts:
        path, given = "", ""
        with suppress(ValueError):
            path, given = split_assignment(text)
        if not 1 <= given.count(":") <= 1 + points:
            form = f"PATH=LOW:HIGH{'[:POINTS]' * points}"
            raise InputError(f"--vary {text!r} cannot be read; write {form}, as crews.mechanics.size=1:8")
        if path in ranges:
            raise InputError(f"--vary {path} is given twice; give it once")
        ranges[path] = tuple(given.split(":"))
    return ranges


def space_of(scenario: Scenario, ranges: Mapping[str, Bounds]) -> Space:
    """Each key's own type says whether it varies by whole numbers."""
    if not ranges:
        raise InputError("nothing is to be varied; add --vary PATH=LOW:HIGH")
    hints: dict[str, Any] = {}
    read_scenario(scenario.source, scenario._sources, dict(scenario._document), None, hints)
    variables: dict[str, Variable] = {}
    faults = []
    for path, bounds in ranges.items():
        try:
            if (key := plain_path(split_path(path))) in variables:
                raise ValueError("is given twice; give it once")
            variables[key] = _variable(scenario, hints, path, bounds)
        except ValueError as error:
            faults.append(f"{scenario.source}: --vary {path}: {error}")
    if faults:
        raise InputError(*faults)
    return Space(tuple(variables.values()))


def _variable(scenario: Scenario, hints: dict[str, Any], path: str, bounds: Bounds) -> Variable:
    number, given = number_key(hints, path, scenario._settings.time_unit), get(scenario._document, path)
    if not number or isinstance(given, dict | list | bool):
        raise ValueError("is not a number; vary a number inside it, or compare the choices as policies")
    if (parts := split_path(path))[0] == UNCERTAIN or (len(parts) == 1 and parts != ["investment"]):
        raise ValueError("sets how the fleet is measured, not the fleet; vary a key of a policy, crew, spare or asset")
    try:
        low, high = map(number.read, bounds)
    except (ValueError, TypeError) as error:
        cure = error if "unknown unit" in str(error) else "write LOW:HIGH"
        raise ValueError(f"the bounds {bounds!r} are not two numbers; {cure}") from None
    if not -1e15 < low < high < 1e15:
        raise ValueError(f"the bounds are {low:g} and {high:g}; give two finite numbers, the lower first")
    if number.whole and not (low.is_integer() and high.is_integer()):
        raise ValueError("is a whole number; give whole numbers as its bounds")
    own = math.nan
    with suppress(ValueError):
        own = number.read(given)
    return Variable(path, low, high, number.whole, own, meter_of(number.hint))


def why_idle(scenario: Scenario, path: str, policy: str) -> str:
    """Why varying a key changes nothing under a policy, with the cure; empty if it may."""
    policies, parts = scenario._document.get("policies", {}), split_path(path)
    if overruled(scenario._alternatives[policy], parts):
        return "the register gives each asset its own, so this key is not used; change the register instead"
    if policy not in policies:
        return ""
    if parts[0] == "policies" and parts[1] not in line_of(policies, policy):
        return f"has no bearing on the policy {policy}; vary one of its own keys"
    for key in changes_of(scenario, policy):
        if split_path(key) == parts[: len(split_path(key))]:
            return f"the policy {policy} sets it itself; vary {join_path('policies', policy, 'set', key)}"
    return ""


def held_exact(scenario: Scenario, space: Space) -> tuple[Scenario, list[str]]:
    """A key that is varied has just the values that it is given. Returns what is to be said of that."""
    varied = [each.path for each in space.variables]
    scenario, paths = taken_as_exact(scenario, varied)
    remarks = [f"{path} is varied here, so its entry in [uncertain] is left out." for path in paths]
    for law in scenario._inputs:
        if inside := [path for path in varied if path.startswith(f"{law}.") and path != f"{law}.limit"]:
            remarks.append(
                f"{law} stays in doubt, so laws are drawn around each value of {inside[0]}. Where that changes the "
                "law's shape, they are all of its own kind."
            )
    return scenario, remarks

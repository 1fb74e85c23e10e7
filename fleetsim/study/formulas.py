"""The papers' formulas for each policy of a scenario."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from ..analysis import exact as formulas
from ..errors import InputError
from ..formula import NotExact
from ..scenario.load import OWN_VALUES, Source, load

_FIGURES = ("cost_rate", "total_cost", "availability", "failure_rate", "failures")


@dataclass(frozen=True, kw_only=True)
class Exact:
    """What `fleetsim.exact` gives back."""

    policies: Mapping[str, Mapping[str, Any]]
    """For each policy that has a formula: its figures for the whole fleet, and what it `assumes`, if anything."""
    not_exact: Mapping[str, str]
    """For each other policy: the assumption that fails."""
    warnings: tuple[str, ...]
    """What the figures leave out."""
    _time_unit: str

    @property
    def figures(self) -> pl.DataFrame:
        """A row for each policy that has a formula: rates in the long run, or totals over one life."""
        keys = [key for key in _FIGURES if any(key in each for each in self.policies.values())]
        rows = [(name, *(each.get(key) for key in keys)) for name, each in self.policies.items()]
        return pl.DataFrame(rows, pl.Schema({"policy": pl.String} | dict.fromkeys(keys, pl.Float64)), orient="row")

    def to_dict(self) -> dict[str, Any]:
        """What `fleetsim exact --json` prints."""
        return {"time_unit": self._time_unit, "policies": dict(self.policies), "not_exact": dict(self.not_exact)}


def exact(
    scenario: Source,
    *,
    set: Mapping[str, Any] | None = None,
    policies: Sequence[str] | None = None,
    policy: str | Sequence[str] | None = None,
    textbook: bool = False,
) -> Exact:
    """Work out each policy's figures by its formula, where the formula's assumptions hold. Nothing is simulated.

    With `textbook`, they are those of a fleet in which no job waits, though in yours some do. The other arguments are
    those of `load`. Raises `InputError` if no policy has a formula.
    """
    scenario = load(scenario, set=set, policies=policies, policy=policy)
    found, refused = {}, {}
    for name, alternative in scenario._alternatives.items():
        try:
            found[name] = formulas.promise(alternative) if textbook else formulas.exact(alternative)
        except NotExact as problem:
            other = ", or --textbook to leave the waiting out" if isinstance(problem, formulas.JobsWait) else ""
            refused[name] = f"{problem}; use `fleetsim run`{other}"
    lines = [f"{scenario.source}: policies.{name}: {problem}" for name, problem in refused.items()]
    if not found:
        raise InputError(*lines)
    warnings = (*lines, OWN_VALUES) if scenario._inputs else tuple(lines)
    return Exact(policies=found, not_exact=refused, warnings=warnings, _time_unit=scenario._settings.time_unit)

"""What a search gives back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import polars as pl

from .. import plugins
from ..scenario.model import Scenario
from ..units import Meter
from ..wording import figure, with_ends

if TYPE_CHECKING:
    from altair import TopLevelMixin

Figure = Mapping[str, float | None]
"""`estimate`, and the `low` and `high` of its 95 % interval."""


@dataclass(frozen=True, kw_only=True)
class Search:
    """What `fleetsim.optimize` gives back."""

    best: Mapping[str, float]
    """The value found for each path."""
    measure: str
    """The name of the objective."""
    objective: Figure
    """At `best`, measured again on fresh seeds."""
    start: Figure | None
    """At the scenario's own values, on the same fresh seeds."""
    change: Figure | None
    """`objective` less `start`, paired."""
    feasible: bool
    """Whether `best` met the requirements, in the search and on fresh seeds. If not, `best` is the nearest."""
    required: Mapping[str, Figure] = field(default_factory=dict)
    """The figure of each requirement at `best`, on the fresh seeds."""
    nearly_as_good: Mapping[str, tuple[float, float]]
    """For each path, with the others at their best: the range within 1 % of the objective."""
    remarks: tuple[str, ...]
    """Where the answer lies on a bound, misses a limit, or is no better than the start."""
    trials: pl.DataFrame
    """A row for each trial, with its values and its figures."""
    scenario: Scenario
    """With the best values in place."""
    interrupted: bool
    """Whether Ctrl-C cut the search short."""
    _surface: pl.DataFrame
    """The objective over the first path or two, smoothed from the trials."""
    _meters: Mapping[str, Meter] = field(default_factory=dict)

    def _shown(self, path: str, *values: float) -> str:
        """In the scenario's `time_unit`, and then by the meter if there is one."""
        text = " to ".join(f"{each:g}" for each in values)
        if meter := self._meters.get(path):
            text += f" ({' to '.join(figure(each * meter.pace) for each in values)} {meter.unit})"
        return text

    @property
    def verdict(self) -> str:
        """The best values and their figure, in words."""
        values = ", ".join(f"{path} = {self._shown(path, value)}" for path, value in self.best.items())
        return f"{'Best' if self.feasible else 'Nearest'}: {values}. {self._outcome}"

    @property
    def _outcome(self) -> str:
        change = f", a change of {_text(self.change)} from the start" if self.change else ""
        limits = "".join(f" For {limit}, the figure is {_text(found)}." for limit, found in self.required.items())
        return f"At these values {self.measure} is {_text(self.objective)}{change}.{limits}"

    def _ranges(self) -> tuple[list[str], list[list[str]]]:
        """The best values as a table of text."""
        near = {path: self._shown(path, *ends) for path, ends in self.nearly_as_good.items()}
        return ["Key", "Best", "Within 1 %"], [
            [path, self._shown(path, each), near.get(path, "–")] for path, each in self.best.items()
        ]

    def chart(self) -> "TopLevelMixin":
        """The objective's curve or contours."""
        chart: TopLevelMixin = plugins.find("reports").search_chart(self)
        return chart

    def to_dict(self) -> dict[str, Any]:
        """What `fleetsim optimize --json` prints."""
        keys = "best measure objective start change feasible required nearly_as_good remarks interrupted"
        return {key: getattr(self, key) for key in keys.split()} | {"trials": len(self.trials)}


def _text(found: Figure) -> str:
    value, low, high = (found[key] for key in ("estimate", "low", "high"))
    if low is None or high is None or low == high:
        return f"{value:,.6g}" if value is not None and 1e-4 < abs(value) < 1e6 else figure(value)
    return "{} (95 % interval {} to {})".format(*with_ends(value or 0.0, low, high))

"""What a sweep gives back."""

import os
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl

from .. import plugins
from ..analysis import statistics
from ..analysis.verdict import COST, EXACT, Terms, Verdict
from ..scenario.fleet import UNCERTAIN
from ..scenario.model import Scenario
from ..scenario.numbers import is_decision
from ..wording import figure, listed, number, with_ends, with_margin
from .crossings import BreakEven
from .grid import Axis
from .points import Point

if TYPE_CHECKING:
    from altair import TopLevelMixin

_FIGURES = ("mean", "low", "high", "p10", "p50", "p90")
_MOST_ROWS = 40


def figures_at(point: Point, axes: list[Axis], terms: Terms) -> dict[str, Any]:
    """A point as JSON. Its replications are not kept."""
    values = {axis.path: value for axis, value in zip(axes, point.values, strict=True)}
    if point.problem:
        return {"values": values, "problem": point.problem, "best": None, "policies": {}}
    verdict = Verdict(point.samples, terms)
    return {
        "values": values,
        "problem": None,
        "best": verdict.best,
        "verdict": verdict.to_dict() | {"text": " ".join(each for each in verdict.lines() if each != EXACT)},
        "chance_best": verdict.chances,
        "policies": statistics.nested(statistics.summary(point.samples)),
        "differences": statistics.nested(statistics.differences(point.samples)),
    }


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """What `fleetsim.sweep` gives back."""

    remarks: tuple[str, ...]
    """What was left out, and what the reader should know."""
    folder: Path | None = None
    """Where it was written, if it was."""

    _scenario: Scenario = field(repr=False)
    _axes: list[Axis] = field(repr=False)
    _terms: Terms = field(repr=False)
    _figures: list[dict[str, Any]] = field(repr=False)
    """Of each point. The last key changes fastest."""
    _break_evens: list[BreakEven] = field(repr=False)

    @cached_property
    def points(self) -> pl.DataFrame:
        """A row for each point, policy and metric: a column for each path, and then those of `Result.summary`."""
        rows = [
            (*point["values"].values(), policy, metric, *figures.values())
            for point in self._figures
            for policy, metrics in point["policies"].items()
            for metric, figures in metrics.items()
        ]
        keys = {each.path: pl.Int64 if each.variable.whole else pl.Float64 for each in self._axes}
        schema = keys | {"policy": pl.String, "metric": pl.String} | dict.fromkeys(_FIGURES, pl.Float64)
        return pl.DataFrame(rows, pl.Schema(schema), orient="row")

    @cached_property
    def break_even(self) -> pl.DataFrame:
        """With one path, each value `at` which the cheapest policy changes `from` one `to` another, and its 95 %
        interval from `low` to `high`.
        """
        schema = dict.fromkeys(("at", "low", "high"), pl.Float64) | dict.fromkeys(("from", "to"), pl.String)
        return pl.DataFrame(self._break_evens, pl.Schema(schema), orient="row").fill_nan(None)

    @property
    def verdict(self) -> str:
        """Which policy is cheapest where."""
        return " ".join(self._verdict_lines)

    @property
    def _verdict_lines(self) -> list[str]:
        news = " ".join([*(map(self._turn, self._break_evens) if self._break_evens else self._tally()), *self._least()])
        exact = "All other inputs were taken as exact." if UNCERTAIN in self._scenario._document else EXACT
        return [news, "Costs are averages over the doubt about the inputs." if self._terms.in_doubt else exact]

    def _turn(self, each: BreakEven) -> str:
        (axis,), name = self._axes, self._terms.name
        if axis.variable.whole:
            at, low, high = map(number, each[:3])
        elif each.high > each.low:
            at, low, high = with_ends(each.at, each.low, each.high)
        else:
            at, low, high = figure(each.at), "", ""
        at_the_end = each.low <= axis.values[0] or each.high >= axis.values[-1]
        beyond = ", which reaches the end of the range" if at_the_end else ""
        interval = f" (95 % interval {low} to {high}{beyond})" if each.high > each.low else ""
        where = f"{at} or more" if axis.variable.whole else f"above {at}"
        before, after = name(each.before), name(each.after)
        return f"{after} is cheapest once {axis.path} is {where}{interval}; below that, {before} is."

    @property
    def _simulated(self) -> list[dict[str, Any]]:
        return [each for each in self._figures if not each["problem"]]

    def _tally(self) -> Iterator[str]:
        points, name = self._simulated, self._terms.name
        if len(self._scenario.policies) == 1:
            return
        sure = Counter(each["verdict"]["winner"] for each in points if each["verdict"]["winner"]).most_common()
        if len(sure) == 1 and sure[0][1] == len(points):
            yield f"{name(sure[0][0])} is cheapest at all {len(points):,} points."
            return
        shares = [f"{name(policy)} is cheapest at {count:,}" for policy, count in sure]
        if close := len(points) - sum(count for _, count in sure):
            shares.append(f"{close:,} are too close to call")
        yield f"Of {len(points):,} points, {listed(shares)}."

    def _least(self) -> Iterator[str]:
        """Only among decisions is the least cost one that can be chosen."""

        def cost(point: Mapping[str, Any]) -> Any:
            return point["policies"][point["best"]][COST]["mean"]

        cheapest, dearest = min(self._simulated, key=cost), max(self._simulated, key=cost)
        if all(is_decision(each.path) for each in self._axes):
            under = f"{self._terms.name(cheapest['best'])} at {self._where(cheapest['values'])}"
            yield f"The least cost on the grid is that of {under}: {self._terms.money(self._cost(cheapest))} a year."
        elif len(self._scenario.policies) == 1:
            least, most = (f"{self._cost(each)} at {self._where(each['values'])}" for each in (cheapest, dearest))
            yield f"The cost a year runs from {least}, to {most}."

    def _where(self, values: Mapping[str, float]) -> str:
        return listed([f"{each.path} = {each.shown(values[each.path])}" for each in self._axes])

    def _cost(self, point: Mapping[str, Any], policy: str | None = None) -> str:
        found = point["policies"][policy or point["best"]][COST]
        return with_margin(*(found[key] and found[key] * self._terms.per_year for key in _FIGURES[:3]))

    def _table(self) -> tuple[list[str], list[list[str]]]:
        """The costs a year as text. A large grid has no rows, and is left to its page."""
        policies = self._scenario.policies
        headings, rows = [*(each.path for each in self._axes), *policies], []
        if len(policies) > 1:
            headings.append("Cheapest")
        if len(self._figures) > _MOST_ROWS:
            return headings, []
        for point in self._simulated:
            row = [each.shown(point["values"][each.path]) for each in self._axes]
            row += [self._cost(point, name) for name in policies]
            if len(policies) > 1:
                row.append(point["verdict"]["winner"] or "too close to call")
            rows.append(row)
        return headings, rows

    def chart(self, name: str = "curves") -> "TopLevelMixin":
        """The "curves" along the first path, the "map" of the best policy over the first two, or the "front" of cost
        against availability. Other paths are held nearest to the scenario's own values.
        """
        chart: TopLevelMixin = plugins.find("reports").sweep_chart(self, name)
        return chart

    def write_report(self, path: str | os.PathLike[str]) -> None:
        """Write the what-if page: one HTML file that needs no network."""
        plugins.find("reports").write_sweep(self, Path(path))

    def to_dict(self) -> dict[str, Any]:
        """What `fleetsim sweep --json` prints."""
        settings = self._scenario._settings
        return {
            "name": self._scenario.name,
            **{key: getattr(settings, key) for key in ("time_unit", "currency", "replications", "seed")},
            "vary": {each.path: list(each.values) for each in self._axes},
            "verdict": self.verdict,
            "break_even": self.break_even.to_dicts(),
            "points": self._figures,
            "remarks": list(self.remarks),
            "folder": self.folder and str(self.folder),
        }

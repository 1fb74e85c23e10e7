"""What a fit gives back."""

import datetime as dt
import os
import re
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from .. import plugins
from ..scenario.document import inline, join_path
from ..scenario.doubt.fitted import FITTED
from ..tables.summary import Summary
from ..units import TICKS
from ..wording import listed
from .doubt import Sampled
from .pictures import Picture
from .work import Mean

if TYPE_CHECKING:
    from altair import TopLevelMixin


@dataclass(frozen=True, kw_only=True)
class Today:
    """What the records say beside the law, for a scenario that starts where they end."""

    fleet: Callable[[], pl.DataFrame]
    work: Callable[[], Mapping[tuple[str, str], Mean]]
    date: dt.date | None
    offset: float
    """What a new asset reads, where the law's limit holds that too."""
    source: Path
    modes: bool = False
    """Whether the groups are modes of failure."""
    parts: bool = False
    left_out: tuple[str, ...] = ()
    """The groups that have no law."""


def rounded(value: Any, digits: int = 6) -> Any:
    if isinstance(value, Mapping):
        return {key: rounded(each, digits) for key, each in value.items()}
    if isinstance(value, list):
        return [rounded(each, digits) for each in value]
    return float(f"{value:.{digits}g}") if isinstance(value, float) else value


@dataclass(frozen=True, kw_only=True)
class Fit:
    """What `fleetsim.fit` gives back."""

    law: Mapping[str, Any]
    """The law's scenario keys; of several laws, that of the one with the least AIC."""
    keep: float | None
    """What a repair after a failure leaves; None where a failure renews."""
    kijima: int | None
    """The model of repair that `keep` is for."""
    log_likelihood: float
    """That of `law`, with every constant kept."""
    parameters: pl.DataFrame
    """Each parameter's `estimate`, and the `low` and `high` of its 95 % interval."""
    ranking: pl.DataFrame
    """Every law that was fitted, best first."""
    basis: str
    """How many records the fit rests on."""
    warnings: tuple[str, ...]
    """What was dropped or guessed, and how far to trust the fit."""
    groups: Mapping[str, "Fit"] = field(default_factory=dict)
    """With `by`, the fit of each group or mode. The law above is then that of them all together."""
    _summary: Summary = field(repr=False)
    _sampled: Callable[[], Sampled] = field(repr=False)
    _picture: Callable[[], Picture] = field(repr=False)
    _today: Today = field(repr=False)

    @property
    def read(self) -> dict[str, Any]:
        """What was read: the columns, the rows used and dropped, the assets, failures and time, and the ranges."""
        return self._summary.to_dict()

    @property
    def doubt(self) -> dict[str, Any]:
        """The entry of `[uncertain]` for this law: the `fitted` one, and by kind the laws that the records allow."""
        fitted = {key: each for key, each in self.law.items() if key != "limit"}
        keep = {"keep": self.keep or 0.0} if "keep" in self.parameters["parameter"] else {}
        width = float(np.nanmin((self.parameters["high"] - self.parameters["low"]) / self.parameters["estimate"].abs()))
        digits = 4 if width > 0.05 else 6
        return {FITTED: rounded(fitted | keep), **rounded(self._sampled().laws, digits)}

    def _doubt_lines(self, *component: str) -> list[str]:
        """As TOML. `component` is the path of the table that has the law."""
        doubt = self.doubt
        counts = [f"{len(next(iter(keys.values())))} {kind}" for kind, keys in doubt.items() if kind != FITTED]
        lines = [
            f"[{join_path('uncertain', join_path(*component, 'law'))}]",
            f"# The laws that the records allow, one in each place of these lists: {listed(counts)}.",
            *(f"# {each}" for each in self._sampled().remarks),
            f"{FITTED} = {inline(doubt.pop(FITTED))}",
        ]
        for kind, keys in doubt.items():
            for key, values in keys.items():
                lines += textwrap.wrap(
                    f"{kind}.{key} = {inline(values)}", 118, subsequent_indent="  ", break_on_hyphens=False
                )
        return lines

    def _doubt_toml(self) -> str:
        """To paste, under the names that `write_scenario` gives."""
        lines = ["# The doubt about the law. Paste it at the end of the scenario, with your own asset type's name."]
        if len(self.ranking) == 1 and self.law["kind"] != "markov":
            lines.append("# Only one kind of law was fitted, so the doubt about the kind is not in it.")
        for name, each in self.groups.items() or [(self._asset_name, self)]:
            component = (self._asset_name, "components", name) if self._today.modes and self.groups else (name,)
            lines += each._doubt_lines("assets", *component)
        return "\n".join(lines)

    @property
    def _asset_name(self) -> str:
        name = re.sub(r"\W+", "_", self._today.source.stem.lower()).strip("_") or "asset"
        return "asset" if name in ("like", "set", "the_frame") else name

    @property
    def _unit(self) -> str | None:
        """The law's time unit, if it is one."""
        return self._summary.unit if self._summary.unit in TICKS else None

    @property
    def _units(self) -> str:
        return f"{self._unit}s" if self._unit else self._summary.unit or "the unit of the records"

    def write_scenario(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write a commented scenario that runs as it stands, and beside it the register of the fleet today."""
        plugins.find("reports").write_draft(self, Path(path), overwrite)

    def to_toml(self) -> str:
        """Lines to paste into a component's table; with groups, those of each under its name."""
        lines = [f"# Times are in {self._units}, and time_unit must be the same."]
        for name, each in self.groups.items() or [("", self)]:
            if self.groups:
                lines.append(f"\n[{join_path(name)}]")
            lines.append(f"law = {inline(rounded(each.law))}")
            if each.keep is not None:
                lines.append(f"corrective = {inline({'keep': rounded(each.keep), 'kijima': each.kijima})}")
        return "\n".join(lines)

    def chart(self) -> "TopLevelMixin":
        """The fit, drawn over the data."""
        chart: TopLevelMixin = plugins.find("reports").fit_chart(self)
        return chart

    def to_dict(self) -> dict[str, Any]:
        """What `fleetsim fit --json` prints."""
        repairs = {} if self.keep is None else {"keep": self.keep, "kijima": self.kijima}
        return {
            "read": self.read,
            "law": dict(self.law),
            **repairs,
            "log_likelihood": self.log_likelihood,
            "intervals": {name: {"low": low, "high": high} for name, _, low, high in self.parameters.rows()},
            "ranking": self.ranking.to_dicts(),
            "doubt": self.doubt,
            "time_unit": self._unit,
            "warnings": list(self.warnings),
            **({"groups": {name: each.to_dict() for name, each in self.groups.items()}} if self.groups else {}),
        }

    def _tables(self) -> list[tuple[list[str], list[list[str]]]]:
        """The parameters, and the ranking if there is one, as text."""
        rows = [
            [name, f"{value:.5g}", "–" if low is None else f"{low:.4g} to {high:.4g}"]
            for name, value, low, high in self.parameters.rows()
        ]
        least = self.ranking["aic"][0]
        ranks = [
            [kind, f"{height:.2f}", f"{aic:.2f}", f"{aic - least:.2f}"] for kind, height, aic in self.ranking.rows()
        ]
        tables = [
            (["Parameter", "Estimate", "95 % interval"], rows),
            (["Law", "Log-likelihood", "AIC", "Behind the best"], ranks),
        ]
        return tables if len(ranks) > 1 else tables[:1]

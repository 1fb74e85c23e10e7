"""What a fit gives back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import polars as pl

from .. import plugins
from ..scenario.document import inline
from .pictures import Picture

if TYPE_CHECKING:
    from altair import TopLevelMixin


@dataclass(frozen=True, kw_only=True)
class Fit:
    """What `fleetsim.fit` gives back."""

    law: Mapping[str, Any]
    """The law's scenario keys; of several laws, that of the one with the least AIC."""
    keep: float | None
    """What a repair after a failure leaves; None where a failure renews."""
    kijima: int | None
    log_likelihood: float
    parameters: pl.DataFrame
    """Each parameter's `estimate`, and the `low` and `high` of its 95 % interval."""
    ranking: pl.DataFrame
    """Every law that was fitted, best first."""
    basis: str
    """How many records the fit rests on."""
    warnings: tuple[str, ...]
    _source: str
    _unit: str | None
    _picture: Callable[[], Picture] = field(repr=False)

    def to_toml(self) -> str:
        """Lines to paste into a component's table."""

        def rounded(value: Any) -> Any:
            return (
                [*map(rounded, value)]
                if isinstance(value, list)
                else float(f"{value:.6g}")
                if isinstance(value, float)
                else value
            )

        unit = f"{self._unit}s" if self._unit else "the unit of the records"
        lines = [f"# Times are in {unit}, and time_unit must be the same."]
        lines.append(f"law = {inline({key: rounded(each) for key, each in self.law.items()})}")
        if self.keep is not None:
            lines.append(f"corrective = {inline({'keep': rounded(self.keep), 'kijima': self.kijima})}")
        return "\n".join(lines)

    def chart(self) -> "TopLevelMixin":
        """The fit, drawn over the data."""
        chart: TopLevelMixin = plugins.find("reports").fit_chart(self)
        return chart

    def to_dict(self) -> dict[str, Any]:
        """What `fleetsim fit --json` prints."""
        repairs = {} if self.keep is None else {"keep": self.keep, "kijima": self.kijima}
        return {
            "law": dict(self.law),
            **repairs,
            "log_likelihood": self.log_likelihood,
            "intervals": {name: {"low": low, "high": high} for name, _, low, high in self.parameters.rows()},
            "ranking": self.ranking.to_dicts(),
            "time_unit": self._unit,
            "warnings": list(self.warnings),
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

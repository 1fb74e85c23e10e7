"""What a run gives back."""

import os
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl

from .. import plugins
from ..analysis import statistics
from ..analysis.budget import Moment, Part, budget, part_of
from ..analysis.drawn import DRAWN
from ..analysis.findings import findings, rare_findings
from ..analysis.matters import what_matters, what_to_find_out
from ..analysis.payback import payback
from ..analysis.rare import RareEvent
from ..analysis.verdict import Terms, Verdict
from ..analysis.waiting import waiting_costs
from ..errors import InputError, nearest
from ..files import cannot_read
from ..folders.manifest import digest
from ..jit import Floats
from ..scenario.document import inline
from ..units import TICKS

if TYPE_CHECKING:
    from altair import TopLevelMixin

_FORMAT_1 = (
    "This run was stored by release 1.0.0 and keeps its figures: availability, mean_wait and fill_rate are means of "
    "each replication's ratio, and no interval allows for rare events. Run its scenario again for today's figures."
)


def read_parquet(path: Path, wanted: pl.Expr | bool = True, columns: Sequence[str] = ("*",)) -> pl.DataFrame:
    try:
        rows = pl.scan_parquet(path.read_bytes()).with_columns(pl.col(pl.Enum).cast(pl.String))
        return rows.filter(wanted).select(columns).collect()
    except PermissionError as error:
        raise cannot_read(path, error) from None
    except (OSError, pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        problem = "is missing" if isinstance(error, FileNotFoundError) else "is damaged"
        raise InputError(f"{path}: {problem}; restore it from a copy, or run the scenario again") from None


def read_log(path: Path, wanted: pl.Expr | bool = True) -> pl.DataFrame:
    """One file of an event log. Before format 3 each way was one member of a crew, and there were no services."""
    log = read_parquet(path, wanted)
    if "way" in log.columns:
        return log
    ways = {crew: inline({crew: 1}) for crew in log["crew"].drop_nulls().unique()}
    way = pl.when(pl.col("task").is_not_null()).then(pl.col("crew").replace(ways))
    return log.with_columns(way=way, service=pl.lit(None, pl.String))


def _by_policy(frame: pl.DataFrame) -> dict[str, dict[str, Floats]]:
    """policy -> column -> its value in each replication."""
    return {
        str(name): {column: part[column].to_numpy() for column in part.columns[2:] if not column.startswith(DRAWN)}
        for (name,), part in frame.partition_by("policy", as_dict=True, maintain_order=True).items()
    }


class Result:
    """The figures of a run. `fleetsim.run` and `fleetsim.open_run` make one."""

    def __init__(
        self,
        facts: dict[str, Any],
        totals: pl.DataFrame,
        periods: pl.DataFrame,
        logs: Path,
        folder: Path | None,
        weights: pl.DataFrame | None = None,
        costs: pl.DataFrame | None = None,
    ) -> None:
        self._facts, self._periods, self._logs, self._weights = facts, periods, logs, weights
        self._costs = costs
        self.totals = totals
        """A row for each policy and replication: every metric, and as `drawn.PATH` each input that was in doubt."""
        self.folder = folder
        """The run folder, if one was written."""
        self._marks: dict[Path, str | None] = {}
        """The digests of the files that it was read from."""

    def _check_folder(self) -> None:
        if any(digest(path) not in (mark, None) for path, mark in self._marks.items()):
            raise InputError(f"{self.folder}: has been given another run's results since; open it again")

    @property
    def policies(self) -> tuple[str, ...]:
        """The names of the policies, in the scenario's order."""
        return tuple(self._facts["policies"])

    @cached_property
    def summary(self) -> pl.DataFrame:
        """For each policy and metric: the mean, its 95 % interval, and the spread over replications."""
        return statistics.summary(self._samples)

    @cached_property
    def differences(self) -> pl.DataFrame:
        """Each policy less the first, paired by replication, with the 95 % interval."""
        return statistics.differences(self._samples)

    @property
    def best(self) -> str:
        """The policy with the least mean cost. `verdict` says whether that is more than luck."""
        return self._verdict.best

    @property
    def verdict(self) -> str:
        """What to choose, what that saves, and how sure it is."""
        return " ".join(self._verdict_lines)

    @cached_property
    def doubt(self) -> pl.DataFrame:
        """For each `input` in `[uncertain]`: the `share` that it explains of the variance of the difference between
        the best two policies, and its `worth`, the cost rate that knowing it before choosing would save.
        """
        first = self.totals.filter(policy=self.policies[0])
        drawn = {path: first[each["columns"]] for path, each in self._facts.get("uncertain", {}).items()}
        return what_matters(self._samples, self._verdict, drawn)

    @property
    def _verdict_lines(self) -> list[str]:
        return [*self._verdict.lines(), *filter(None, [what_to_find_out(self.doubt, self._verdict, self._terms)])]

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What the figures give cause for, then what the planners and the scenario reader had to say."""
        old = [_FORMAT_1] if self._weights is None else []
        found = *rare_findings(self._facts, self._samples), *findings(self._facts, self.summary, self._periods)
        return (*old, *found, *self._facts["notes"])

    @property
    def _per_year(self) -> float:
        return TICKS["year"] / TICKS[self._facts["settings"]["time_unit"]]

    @cached_property
    def _terms(self) -> Terms:
        settings = self._facts["settings"]
        return Terms(
            self._per_year, settings["currency"], settings["discount_rate"], bool(self._facts.get("uncertain"))
        )

    @cached_property
    def _verdict(self) -> Verdict:
        return Verdict(self._samples, self._terms)

    @cached_property
    def _payback(self) -> pl.DataFrame:
        return payback(self._periods, self.differences, self._per_year)

    @cached_property
    def _waiting(self) -> pl.DataFrame:
        return waiting_costs(self._periods)

    @cached_property
    def _samples(self) -> dict[str, statistics.Sample]:
        weights = {} if self._weights is None else _by_policy(self._weights)
        rare = {name: each.get("rare_events", ()) for name, each in self._facts["policies"].items()}
        return {
            name: statistics.Sample(values, weights.get(name, {}), tuple(RareEvent(**each) for each in rare[name]))
            for name, values in _by_policy(self.totals).items()
        }

    def budget(self, *, since: Moment = None, until: Moment = None, asset_type: str | None = None) -> pl.DataFrame:
        """For each `policy` and `year`: the `mean` cost, and the range `p10` to `p90` of eight futures in ten.

        `since` and `until` are times, such as "3 years", or dates. With `asset_type`, the costs of crews and spares
        are left out, as all types share them.
        """
        return budget(self._periods, self._costs, self._part(since, until, asset_type), self._per_year)

    def _part(self, since: Moment = None, until: Moment = None, asset_type: str | None = None) -> Part:
        return part_of(self._facts["settings"], self._periods, since, until, asset_type)

    def events(self, *, policy: str | None = None, replication: int | None = None) -> pl.DataFrame:
        """The event log: all that was kept, or that of one policy or one replication (counted from 1)."""
        return pl.concat(read_log(file) for file in self._log_files(policy, replication))

    def _log_files(self, policy: str | None = None, replication: int | None = None) -> list[Path]:
        self._check_folder()
        kept = range(1, self._facts["logged"] + 1)
        if policy is not None and policy not in self.policies:
            raise InputError(f"there is no policy {policy!r} in this run; {nearest(policy, self.policies)}")
        if not kept or (replication is not None and replication not in kept):
            raise InputError(f"this run kept the event log of {len(kept)} replication(s); run it with a higher --log")
        return [
            self._logs / name
            for number, each in enumerate(self.policies, 1)
            for run in kept
            if policy in (None, each) and replication in (None, run)
            for name in self._facts["log_files"][f"{number}-{run}"]
        ]

    def to_dict(self) -> dict[str, Any]:
        """What `fleetsim run --json` prints."""
        settings, verdict = self._facts["settings"], self._verdict
        engines = {name: each["engine"] for name, each in self._facts["policies"].items()}
        return {
            "name": self._facts["name"],
            **{key: settings[key] for key in ("time_unit", "currency", "replications", "seed")},
            "engine": "mixed" if len(set(engines.values())) > 1 else engines[self.best],
            "engines": engines,
            "best": self.best,
            "verdict": verdict.to_dict() | {"text": self.verdict},
            "chance_best": verdict.chances,
            "doubt": {row.pop("input"): row for row in self.doubt.iter_rows(named=True)},
            "policies": statistics.nested(self.summary),
            "differences": statistics.nested(self.differences),
            "promised": {name: each["promise"] for name, each in self._facts["policies"].items() if each["promise"]},
            "payback": {row.pop("policy"): row for row in self._payback.iter_rows(named=True)},
            "warnings": list(self.warnings),
            "folder": self.folder and str(self.folder),
        }

    def table(self, name: str) -> pl.DataFrame:
        """One of the report's tables. A wrong name lists the right ones."""
        table: pl.DataFrame = plugins.find("reports").table(self, name)
        return table

    def chart(self, name: str) -> "TopLevelMixin":
        """One of the report's charts. A wrong name lists the right ones."""
        chart: TopLevelMixin = plugins.find("reports").chart(self, name)
        return chart

    def write_report(self, path: str | os.PathLike[str]) -> None:
        """Write the report: one HTML file that needs no network."""
        plugins.find("reports").write_report(self, Path(path))

    def write_budget(
        self, path: str | os.PathLike[str], *, since: Moment = None, until: Moment = None, asset_type: str | None = None
    ) -> None:
        """Write the page of a `budget`, or its workbook if the name ends in .xlsx."""
        plugins.find("reports").write_budget(self, self._part(since, until, asset_type), Path(path))

    def write_workbook(self, path: str | os.PathLike[str]) -> None:
        """Write the report's tables as an xlsx workbook."""
        plugins.find("reports").write_workbook(self, Path(path))

    def write_events(self, path: str | os.PathLike[str]) -> None:
        """Write the event log as CSV."""
        plugins.find("reports").write_csv(map(read_parquet, self._log_files()), Path(path))

    def _repr_html_(self) -> str:
        return str(plugins.find("reports").notebook_html(self))

    def __repr__(self) -> str:
        return f"<fleetsim.Result of {self._facts['name']!r}: {self._verdict.lines()[0]}>"

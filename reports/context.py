"""A result, with the units and scales that all its tables and charts share."""

import datetime as dt
from functools import cached_property
from typing import Any

import polars as pl

from fleetsim import Result
from fleetsim.analysis.budget import Part
from fleetsim.ledger.accounts import MEASURES
from fleetsim.study.result import read_log, read_parquet
from fleetsim.units import TICKS
from fleetsim.wording import rough

from .excerpt import MOST_EVENTS, Excerpt, excerpt_of


class Run:
    def __init__(self, result: Result, part: Part | None = None) -> None:
        """With a `part`, only the tables that come from the ledger may be made."""
        self.result, self.facts = result, result._facts
        self.part = part or result._part()
        self.periods = part.of(result._periods) if part else result._periods
        self.settings: dict[str, Any] = self.facts["settings"]
        self.policies = list(result.policies)
        self.per_year = result._per_year
        self.window: float = (
            self.part.end - self.part.start if part else self.settings["horizon"] - self.settings["warmup"]
        )
        self.years = self.window / self.per_year
        self.unit = f"{self.settings['time_unit']}s"
        self.currency: str = self.settings["currency"] or "money units"
        self.start = dt.datetime.fromisoformat(self.settings["start"]) if self.settings["start"] else None

    @cached_property
    def best(self) -> str:
        """The cheapest policy, as a sentence names it."""
        return self.result._terms.name(self.result.best)

    @cached_property
    def pair(self) -> list[str]:
        """The cheapest policy and the one that it is judged against, in the scenario's order."""
        return [each for each in self.policies if each in (self.result.best, self.result._verdict.against)]

    def money(self, amount: float, margin: float = 0.0) -> str:
        return self.result._terms.money(rough(amount, margin))

    def dated(self, frame: pl.DataFrame, column: str = "start") -> pl.DataFrame:
        """With a `date` beside the time, if the scenario has a start date."""
        if not self.start:
            return frame
        since = (pl.col(column) * TICKS[self.settings["time_unit"]]).round().cast(pl.Int64).cast(pl.Duration("ms"))
        return frame.with_columns(date=pl.lit(self.start, pl.Datetime("ms")) + since)

    def measures(self, group: str, *by: str) -> pl.DataFrame:
        """The ledger of each asset type, crew or spare, summed within `by`: a column for each measure."""
        rows = self.periods.filter(group=group).rename({"name": group})
        sums = rows.pivot("measure", index=["policy", group, *by], values="value", aggregate_function="sum")
        # A run that an earlier release stored has no accounts for what that could not simulate.
        return sums.with_columns(pl.lit(0.0).alias(each) for each in MEASURES[group] if each not in sums.columns)

    def described(self, section: str, column: str, *keys: str) -> pl.DataFrame:
        """Whole-number facts about each policy's crews, spares or asset types."""
        policies = self.facts["policies"].items()
        rows = [
            (policy, name, *(None if each.get(key) is None else int(each[key]) for key in keys))
            for policy, facts in policies
            for name, each in facts[section].items()
        ]
        schema = {"policy": pl.String, column: pl.String} | dict.fromkeys(keys, pl.Int64)
        return pl.DataFrame(rows, pl.Schema(schema), orient="row")

    @cached_property
    def _excerpts(self) -> dict[str, Excerpt]:
        kept = self.policies if self.facts["logged"] else []
        return {policy: excerpt_of(self.result._log_files(policy, 1)) for policy in kept}

    @cached_property
    def logged(self) -> bool:
        """Whether `log` has anything to show."""
        return bool(self._excerpts) and all(self.log_end(each) > self.settings["warmup"] for each in self.policies)

    def log(self, policy: str, wanted: pl.Expr, columns: str = "") -> pl.DataFrame:
        """Some rows of a policy's first replication; of a very long log, only from its beginning.

        To name the `columns` that are needed spares memory.
        """
        files = self._excerpts[policy].files
        parts = (read_parquet(file, wanted, columns.split()) if columns else read_log(file, wanted) for file in files)
        return pl.concat(parts).with_columns(policy=pl.lit(policy))

    @cached_property
    def assets_by_cost(self) -> pl.DataFrame:
        """In the `log` of the cheapest policy. The costliest comes first."""
        event, spell = pl.col("event"), ["up", "still_down", "left"]
        shown = (pl.col("cost") > 0) | event.is_in(["failure", "start", *spell])
        wanted = shown & pl.col("counted") & pl.col("asset").is_not_null()
        log = self.log(self.result.best, wanted, "asset_type asset event cost value")
        figures = log.select(
            "asset_type",
            "asset",
            total_cost="cost",
            failures=event == "failure",
            jobs=event == "start",
            downtime=pl.when(event.is_in(spell)).then("value"),
        )
        sums = figures.group_by("asset_type", "asset").sum()
        return sums.sort(pl.col("total_cost").round_sig_figs(10), "failures", "asset", descending=[True, True, False])

    def log_end(self, policy: str) -> float:
        """The time up to which `log` reaches."""
        end = self._excerpts[policy].end
        return float(self.settings["horizon"]) if end is None else end

    @cached_property
    def log_extent(self) -> str:
        """What `log` covers, in words."""
        cut = any(each.end is not None for each in self._excerpts.values())
        return "the beginning of the first replication" if cut else "the first replication"

    @cached_property
    def log_warnings(self) -> list[str]:
        if self.logged or not self._excerpts:
            return []
        return [
            f"the close-up and the other tables from the event log are left out, as the warm-up alone has over "
            f"{MOST_EVENTS:,} events; shorten it to see them"
        ]

    def has(self, group: str) -> bool:
        return bool((self.periods["group"] == group).any())

    def metric(self, name: str, scale: float = 1.0) -> pl.DataFrame:
        return self.result.summary.filter(metric=name).select("policy", pl.exclude("policy", "metric") * scale)

    @cached_property
    def costs(self) -> pl.DataFrame:
        """The ledger's costs, with a `kind` in plain words."""
        kind = pl.col("measure").str.strip_prefix("cost.").replace(COST_KINDS)
        rows = self.periods.filter(pl.col("measure").str.starts_with("cost.")).with_columns(kind=kind)
        return rows.filter(pl.col("value").sum().over("kind") > 0)


COST_KINDS = {
    "inspect": "inspections",
    "false_alarm": "false alarms",
    "repair": "planned repairs",
    "replace": "planned replacements",
    "occasion": "occasions",
    "corrective": "corrective work",
    "failure": "failures",
    "downtime": "downtime",
    "shortfall": "shortfall",
    "wages": "wages",
    "holding": "holding spares",
    "service": "services",
    "salary": "salaries and standing charges",
    "rate": "hours paid for",
    "ownership": "ownership",
    "investment": "investment",
    "rebuild": "rebuilding parts",
    "hire": "fees for hire",
    "scrap": "scrapped parts",
}

"""The values that the replications drew for the inputs in doubt, which are kept with the totals."""

from collections import Counter
from typing import Any

import polars as pl

from ..scenario.doubt.inputs import DoubtedLaw, Range
from ..scenario.model import Scenario
from ..wording import listed, number
from .facts import describe

DRAWN = "drawn."
"""How their columns' names begin."""


def drawn_values(scenario: Scenario) -> tuple[pl.DataFrame, dict[str, Any]]:
    """A row for each replication; and for each input, its columns and its doubt in words."""
    replications, facts = range(1, scenario._settings.replications + 1), {}
    columns: dict[str, list[Any]] = {}
    for path, each in scenario._inputs.items():
        own = {DRAWN + name: values for name, values in each.columns(replications).items()}
        columns |= own
        facts[path] = {"columns": list(own), "doubt": doubt_words(each)}
    schema = {name: pl.String if isinstance(values[0], str) else pl.Float64 for name, values in columns.items()}
    return pl.DataFrame(columns, pl.Schema(schema)), facts


def doubt_words(doubted: Any) -> str:
    if isinstance(doubted, DoubtedLaw):
        kinds = Counter(each["kind"] for each in doubted.laws).most_common()
        shares = [f"{100 * count / len(doubted.laws):.0f} % {kind}" for kind, count in kinds]
        return f"one of {len(doubted.laws)} laws that the records allow: {listed(shares)}"
    if isinstance(spread := doubted.spread, Range):
        return f"{number(doubted.own)}, and 9 times in 10 from {number(spread.low)} to {number(spread.high)}"
    return f"{number(doubted.own)} as far as the policies know, and drawn from {describe(spread)}"

"""What matters: the inputs in doubt, ranked, and which one to find out."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from ..wording import figure
from .influence import FEWEST, influences
from .statistics import Sample
from .verdict import COST, Terms, Verdict

_ALWAYS_SHOWN = 5
_SCHEMA = pl.Schema({"input": pl.String, "share": pl.Float64, "worth": pl.Float64})


def what_matters(samples: Mapping[str, Sample], verdict: Verdict, drawn: Mapping[str, pl.DataFrame]) -> pl.DataFrame:
    """A row for each input, with the fields of its `Influence`: null where the replications are too few."""
    if not drawn or len(samples[verdict.best]) < FEWEST:
        return pl.DataFrame([(path, None, None) for path in drawn], _SCHEMA, orient="row")
    costs = np.column_stack([samples[name].values[COST] for name in (verdict.best, *verdict.others)])
    rows = [(path, *each) for path, each in influences(costs, drawn).items()]
    return pl.DataFrame(rows, _SCHEMA, orient="row").sort("share", "worth", descending=True, maintain_order=True)


def what_to_find_out(matters: pl.DataFrame, verdict: Verdict, terms: Terms) -> str:
    if matters.is_empty() or verdict.free:
        return ""
    if matters["share"].has_nulls():
        return f"To learn which inputs matter, run at least {FEWEST} replications, and better 1,000."
    path, _, worth = matters.sort("worth", descending=True, maintain_order=True).row(0)
    if worth:
        amount = terms.money(figure(worth * terms.per_year, worth * terms.per_year))
        return f"Find out {path} first: knowing it before you choose is worth about {amount} a year."
    path, share, _ = matters.row(0)
    what = f"lead over {terms.name(verdict.others[0])}" if verdict.others else "cost"
    size = ""
    if share >= 0.01:
        size = f"The {what} depends most on {path}, which explains {100 * share:.0f} % of its variance."
    if not verdict.others:
        return size or "The cost varies by luck, far more than by any input in doubt."
    return (
        f"As far as these replications show, no one input would change the choice if you found it out. {size}".strip()
    )


def notable(matters: pl.DataFrame) -> pl.DataFrame:
    """Of a long list, those that explain something or are worth something."""
    matter = pl.any_horizontal(pl.selectors.float() > 0)
    return matters.filter(matter | (pl.int_range(pl.len()) < _ALWAYS_SHOWN))

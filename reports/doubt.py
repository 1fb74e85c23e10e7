"""What matters: the inputs in doubt."""

import altair as alt
import polars as pl

from fleetsim.analysis.matters import notable

from .context import Run
from .style import NEUTRAL, Chart, rows, share, source, tips


def what_matters(run: Run) -> pl.DataFrame:
    ranked = run.result.doubt.drop_nulls()
    return ranked.select("input", "share", worth_a_year=pl.col("worth") * run.per_year)


def draw_what_matters(run: Run, table: pl.DataFrame) -> Chart:
    frame = notable(table).with_columns(
        label=pl.col("input").str.replace(r"^assets\.", "").str.replace(r"\.components\.", ".")
    )
    title = f"Share of the variance of the {'lead' if len(run.policies) > 1 else 'cost'} that it explains"
    x = share(alt.X, "share", title, scale=alt.Scale(domainMin=0))
    return source(frame).mark_bar(color=NEUTRAL).encode(x, rows("label", frame["label"].to_list()), tooltip=tips(table))


def uncertain(run: Run) -> pl.DataFrame:
    doubts = [(path, each["doubt"]) for path, each in run.facts.get("uncertain", {}).items()]
    return pl.DataFrame(doubts, ["input", "taken_to_be"], orient="row")

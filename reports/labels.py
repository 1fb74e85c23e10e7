"""A result as its page shows it: with each policy under its label."""

from dataclasses import replace

import polars as pl

from fleetsim import Result


def labelled(result: Result) -> Result:
    facts = result._facts
    labels = {name: each.get("label", "").strip() or name for name, each in facts["policies"].items()}

    def renamed(frame: pl.DataFrame) -> pl.DataFrame:
        return frame.with_columns(pl.col("policy").replace_strict(labels))

    def quoted(name: str) -> str:
        """A label must not run into its sentence. A key of one word stands out as it is."""
        return name if name in labels and " " not in name else f"“{name}”"

    policies = {labels[name]: each for name, each in facts["policies"].items()}
    weights, costs = (None if each is None else renamed(each) for each in (result._weights, result._costs))
    frames = renamed(result.totals), renamed(result._periods)
    shown = Result(facts | {"policies": policies}, *frames, result._logs, result.folder, weights, costs)
    shown._marks, shown._terms = result._marks, replace(result._terms, name=quoted)
    return shown

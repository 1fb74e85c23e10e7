"""Tables as people read them: headings with units, and figures rounded to what their intervals support."""

import datetime as dt
from typing import Any

import polars as pl

from fleetsim.wording import figure, percentage

from .context import Run

_SHARES = ("load", "share", "availability", "fill_rate", "time_met", "used")
_TIMES = ("start", "end", "time", "downtime", "downtime_a_year", "mean_wait", "median_wait", "p90_wait", "longest_wait")
_MONEY = (
    "total_cost",
    "cost_a_year",
    "present_cost",
    "promised",
    "delivered",
    "investment",
    "present_value",
    "worth_a_year",
    "saving_a_year",
    "downtime_cost_a_year",
    "failure_cost_a_year",
    "cost",
)
_WORDS = {
    "low": "95 % interval, from",
    "high": "to",
    "p90_wait": "9 in 10 wait less than",
    "time_met": "Time that it is met",
}


def heading(run: Run, column: str) -> str:
    unit = run.unit if column in _TIMES else run.settings["currency"] if column in _MONEY else ""
    words = _WORDS.get(column, column.replace("_", " ").capitalize())
    return f"{words} ({unit})" if unit else words


def share_columns(table: pl.DataFrame, all_shares: bool) -> set[str]:
    if all_shares:
        return {name for name, kind in table.schema.items() if kind.is_float()}
    return set(_SHARES) & set(table.columns)


def as_text(run: Run, table: pl.DataFrame, all_shares: bool = False) -> tuple[list[str], list[list[str]], int]:
    """Headings, rows, and how many leading columns hold names."""
    shares = share_columns(table, all_shares)

    def cell(column: str, row: dict[str, Any]) -> str:
        value = row[column]
        if isinstance(value, dt.datetime):
            return f"{value:%Y-%m-%d %H:%M}".removesuffix(" 00:00")
        if not isinstance(value, float):
            return "–" if value is None else f"{value:,}" if isinstance(value, int) else str(value)
        # Without an interval of its own, a mean over replications is good for about three digits.
        margin = (row["high"] - row["low"]) / 2 if row.get("high") is not None else 0.0
        return percentage(value, margin) if column in shares else figure(value, margin or abs(value) / 10)

    names = next((place for place, kind in enumerate(table.dtypes) if kind != pl.String), table.width)
    rows = [[cell(column, row) for column in table.columns] for row in table.iter_rows(named=True)]
    return [heading(run, column) for column in table.columns], rows, names

"""What all charts share: colours, axes and size."""

from collections.abc import Sequence
from copy import deepcopy
from typing import Any

import altair as alt
import polars as pl

from fleetsim.units import TICKS

from .context import Run

Chart = Any
"""Any Altair chart: plain, layered or faceted."""

# Okabe and Ito's colours, and Paul Tol's muted ones. Both sets were chosen for colour-blind readers.
PALETTE = (
    *("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#332288"),
    *("#D55E00", "#882255", "#117733", "#DDCC77", "#AA4499", "#44AA99"),
)
# On the page of a run, a colour means a policy and nothing else. All other marks are in these two.
INK, NEUTRAL = "#22303c", "#8a96a1"
SHORT = "~s"
_BARE_ZERO = "datum.value == 0 ? '0' : datum.label"


# Vega keeps names in plain JavaScript objects, where these are taken. An invisible space makes them safe.
_TAKEN = "constructor toString toLocaleString valueOf hasOwnProperty isPrototypeOf propertyIsEnumerable __proto__"
_SAFE = {name: f"{name}\u200b" for name in _TAKEN.split()}


def domain(names: Sequence[str]) -> list[str]:
    """Names as they stand in a chart's data."""
    return [_SAFE.get(name, name) for name in names]


def source(frame: pl.DataFrame) -> Chart:
    """A chart of a frame, with floats cut to the digits that a picture can show."""
    rounded = frame.with_columns(
        pl.col(pl.Float64).round_sig_figs(7).fill_nan(None),
        pl.col(pl.String).replace(_SAFE),
        pl.col(pl.Datetime).dt.to_string("%Y-%m-%dT%H:%M:%S"),
    )
    return alt.Chart(rounded)


def colour(field: str, names: Sequence[str], palette: Sequence[str], legend: bool = True) -> Any:
    scale = alt.Scale(domain=domain(names), range=[palette[place % len(palette)] for place in range(len(names))])
    return alt.Color(f"{field}:N", scale=scale, legend=alt.Legend(title=None) if legend else None)


def by_policy(policies: Sequence[str], legend: bool = True, shown: Sequence[str] = ()) -> Any:
    """A policy has the same colour in every chart. The legend names those `shown`, or all."""
    channel = colour("policy", policies, PALETTE, legend)
    return channel.legend(title=None, values=domain(shown)) if legend and shown else channel


def rows(field: str, names: Sequence[str]) -> Any:
    return alt.Y(f"{field}:N", scale=alt.Scale(domain=domain(names)), title=None)


def amount(channel: Any, field: str, title: str, frame: pl.DataFrame, **options: Any) -> Any:
    """An axis of quantities, with k and M for large ones."""
    large = (frame[field].abs() >= 10_000).any()
    return channel(
        f"{field}:Q",
        title=title,
        axis=alt.Axis(format=SHORT if large else ",~r", tickCount=5, labelExpr=_BARE_ZERO),
        **options,
    )


def share(channel: Any, field: str, title: str, **options: Any) -> Any:
    return channel(f"{field}:Q", title=title, axis=alt.Axis(format="~%", tickCount=5), **options)


def tips(frame: pl.DataFrame) -> list[Any]:
    return [
        alt.Tooltip(f"{name}:Q", format=",.4~r") if kind.is_numeric() else alt.Tooltip(f"{name}:N")
        for name, kind in frame.schema.items()
        if name != "order"
    ]


def bars(run: Run, table: pl.DataFrame, part: str, field: str, title: str) -> Chart:
    """For each `part`, the largest first, a bar for each policy."""
    names = table.sort(field, descending=True, maintain_order=True)[part].unique(maintain_order=True).to_list()
    shown = [each for each in run.policies if each in table["policy"]]
    x = share(alt.X, field, title) if field == "share" else amount(alt.X, field, title, table)
    offset = alt.YOffset("policy:N", scale=alt.Scale(domain=domain(shown)))
    chart = (
        source(table)
        .mark_bar()
        .encode(x, rows(part, names), offset, by_policy(run.policies, shown=shown), tooltip=tips(table))
    )
    return chart.properties(height=len(names) * (10 + 9 * max(len(shown), 2)))


def time_axis(run: Run, table: pl.DataFrame) -> tuple[pl.DataFrame, Any]:
    """The table with `at` and `until` for its `start` and `end`, in dates, years or the time unit; and their axis."""
    times = {"at": pl.col("start"), "until": pl.col("end" if "end" in table.columns else "start")}
    if run.start:
        frame = run.dated(table.with_columns(**times), "until").with_columns(until="date")
        return run.dated(frame).with_columns(at="date"), alt.X("at:T", title=None, axis=alt.Axis(tickCount=5))
    in_years = run.settings["horizon"] * TICKS[run.settings["time_unit"]] >= 3 * TICKS["year"]
    frame = table.with_columns(**{name: time / (run.per_year if in_years else 1) for name, time in times.items()})
    title = f"Time ({'years' if in_years else run.unit})"
    return frame, alt.X("at:Q", title=title, scale=alt.Scale(zero=False, nice=False), axis=alt.Axis(tickCount=6))


def lines(run: Run, table: pl.DataFrame, y: Any, height: int = 200) -> Chart:
    """A line for each policy, through the middle of each period."""
    frame, x = time_axis(run, table.with_columns(start=(pl.col("start") + pl.col("end")) / 2))
    shown = frame.drop("start", "end", "until", "date", strict=False)
    line = source(shown).mark_line(size=1.6, point=shown["at"].n_unique() < 3)
    colours = by_policy(run.policies, shown=[each for each in run.policies if each in table["policy"]])
    return line.encode(x, y, colours, tooltip=tips(shown.drop("at"))).properties(height=height)


def each_of(chart: Chart, field: str) -> Chart:
    """The chart once for each value of `field`, one under another."""
    return chart.facet(facet=alt.Facet(f"{field}:N", title=None), columns=1, spacing=14)


LOOK: dict[str, Any] = {
    "font": "system-ui, sans-serif",
    "background": "transparent",
    "view": {"stroke": None, "continuousWidth": 560, "continuousHeight": 220, "step": 26},
    "axis": {
        "labelColor": INK,
        "titleColor": INK,
        "labelLimit": 150,
        "labelFontSize": 12,
        "titleFontSize": 12,
        "titleFontWeight": "normal",
        "labelSeparation": 6,
        "labelOverlap": True,
        "gridColor": "#e6eaee",
        "domainColor": "#aab4bd",
        "tickColor": "#aab4bd",
    },
    "axisBand": {"labelOverlap": False},
    "axisPoint": {"labelOverlap": False},
    "legend": {"orient": "bottom", "labelFontSize": 12, "labelLimit": 260, "columns": 4, "symbolOpacity": 1},
    "header": {
        "labelFontSize": 13,
        "labelFontWeight": "bold",
        "labelAnchor": "start",
        "labelPadding": 4,
        "labelLimit": 320,
    },
}
"""The configuration of every chart."""


def finished(chart: Chart) -> Chart:
    return chart.configure(**deepcopy(LOOK))

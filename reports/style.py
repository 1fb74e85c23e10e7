"""What all charts share: colours, axes and size."""

from collections.abc import Sequence
from typing import Any

import altair as alt
import polars as pl

Chart = Any
"""Any Altair chart: plain, layered or faceted."""

# Okabe and Ito's colours, then Paul Tol's muted ones. Both sets were chosen for colour-blind readers.
PALETTE = (
    *("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00"),
    *("#332288", "#999933", "#882255", "#44AA99", "#666666", "#DDCC77"),
)
# Paul Tol's light set, for parts of a whole, so that no part is taken for a policy.
PARTS = (
    *("#77AADD", "#99DDFF", "#44BB99", "#BBCC33", "#AAAA00", "#EE8866"),
    *("#FFAABB", "#994455", "#AA4499", "#BBBBBB", "#EEDD88", "#555555"),
)
INK = "#22303c"
SHORT = "~s"


def source(frame: pl.DataFrame) -> Chart:
    """A chart of a frame of any length, with floats cut to the digits that a picture can show."""
    rounded = frame.with_columns(
        pl.col(pl.Float64).round_sig_figs(7).fill_nan(None), pl.col(pl.Datetime).dt.to_string("%Y-%m-%dT%H:%M:%S")
    )
    return alt.Chart({"values": rounded.to_dicts()})


def colour(field: str, names: Sequence[str], palette: Sequence[str], legend: bool = True) -> Any:
    scale = alt.Scale(domain=list(names), range=[palette[place % len(palette)] for place in range(len(names))])
    return alt.Color(f"{field}:N", scale=scale, legend=alt.Legend(title=None) if legend else None)


def parts(field: str, every: Sequence[str], frame: pl.DataFrame) -> Any:
    """Colours for parts of a whole. A part keeps its colour whichever others are present."""
    present = set(frame[field])
    shown = [(name, PARTS[place % len(PARTS)]) for place, name in enumerate(every) if name in present]
    return colour(field, [name for name, _ in shown], [tint for _, tint in shown])


def rows(field: str, names: Sequence[str]) -> Any:
    return alt.Y(f"{field}:N", scale=alt.Scale(domain=list(names)), title=None)


def amount(channel: Any, field: str, title: str, frame: pl.DataFrame, **options: Any) -> Any:
    """An axis of quantities, with k and M for large ones."""
    large = (frame[field].abs() >= 10_000).any()
    return channel(f"{field}:Q", title=title, axis=alt.Axis(format=SHORT if large else "~r", tickCount=5), **options)


def share(channel: Any, field: str, title: str, **options: Any) -> Any:
    return channel(f"{field}:Q", title=title, axis=alt.Axis(format="~%", tickCount=5), **options)


def tips(frame: pl.DataFrame) -> list[Any]:
    return [
        alt.Tooltip(f"{name}:Q", format=",.4~r") if kind.is_numeric() else alt.Tooltip(f"{name}:N")
        for name, kind in frame.schema.items()
        if name != "order"
    ]


def finished(chart: Chart) -> Chart:
    return (
        chart.configure(font="system-ui, sans-serif", background="transparent")
        .configure_view(stroke=None, continuousWidth=560, continuousHeight=220, step=26)
        .configure_axis(
            labelColor=INK,
            titleColor=INK,
            labelLimit=150,
            labelFontSize=12,
            titleFontSize=12,
            titleFontWeight="normal",
            gridColor="#e6eaee",
            domainColor="#aab4bd",
            tickColor="#aab4bd",
        )
        .configure_legend(orient="bottom", labelFontSize=12, labelLimit=170, columns=4)
        .configure_header(labelFontSize=13, labelFontWeight="bold", labelOrient="top", labelAnchor="start", title=None)
    )

"""The page of a search."""

from pathlib import Path

import altair as alt
import numpy as np
import polars as pl

from fleetsim import Search
from fleetsim.wording import figure

from .page import Block, write_page
from .style import INK, PALETTE, Chart, amount, finished, share, source

_LEVELS = (0.001, 0.005, 0.01, 0.02, 0.05, 0.1, 0.25, 0.5)
_BANDS = ("#08306b", "#08519c", "#2171b5", "#4292c6", "#6baed6", "#9ecae1", "#c6dbef", "#deebf7", "#f7fbff")
_MOST_ROWS = 300


def _xyz(search: Search, frame: pl.DataFrame) -> pl.DataFrame:
    """Paths hold dots, which Vega would take for nesting."""
    paths = dict(zip("xy", search.best, strict=False))
    return frame.select(
        **{axis: pl.col(path).cast(pl.Float64) for axis, path in paths.items()}, value=pl.col(search.measure)
    )


def _objective(search: Search) -> tuple[Chart, str]:
    paths, surface, trials = list(search.best), _xyz(search, search._surface), _xyz(search, search.trials).drop_nulls()
    best = _xyz(search, pl.DataFrame({**search.best, search.measure: search.objective["estimate"]}))
    flat, tips = alt.Scale(zero=False, nice=False), [alt.Tooltip(f"{each}:Q", format=".5~r") for each in trials.columns]
    x = alt.X("x:Q", title=paths[0], scale=flat)
    if len(paths) > 1:
        y = alt.Y("y:Q", title=paths[1], scale=flat)
    else:
        y = amount(alt.Y, "value", search.measure, trials, scale=alt.Scale(zero=False))
    dots = (
        source(trials).mark_point(filled=True, color="white", stroke=INK, size=22, opacity=1).encode(x, y, tooltip=tips)
    )
    star = (
        source(best)
        .mark_point(shape="diamond", filled=True, color=PALETTE[1], stroke=INK, size=150, opacity=1)
        .encode(x, y)
    )
    if len(paths) == 1:
        curve = source(surface).mark_line(color=PALETTE[0]).encode(x, y)
        return curve + dots + star, "The curve is smoothed from the trials (dots)."
    chart = (_contours(surface, x, y, best) + dots + star).properties(height=340)
    held = " The other keys are at their best." if len(paths) > 2 else ""
    return chart, f"The bands are smoothed from the trials (dots).{held}"


def _contours(surface: pl.DataFrame, x: alt.X, y: alt.Y, best: pl.DataFrame) -> Chart:
    nearest = surface.sort((pl.col("x") - best["x"][0]).abs(), (pl.col("y") - best["y"][0]).abs())["value"][0]
    middle = float(np.median(surface["value"]))
    worse = (surface["value"] - nearest) * (1 if middle >= nearest else -1) / (abs(nearest) or 1)
    names = [*(f"within {100 * level:g} %" for level in _LEVELS), "further off"]
    cells = surface.with_columns(band=pl.Series(names).gather(np.searchsorted(_LEVELS, worse)))
    for axis in "xy":
        values = np.unique(surface[axis])
        edges = np.concatenate([values[:1], (values[1:] + values[:-1]) / 2, values[-1:]])
        places = np.searchsorted(values, surface[axis])
        cells = cells.with_columns(pl.Series(axis, edges[places]), pl.Series(f"{axis}2", edges[places + 1]))
    scale = alt.Scale(domain=names, range=list(_BANDS))
    colours = (
        alt.Fill("band:N", scale=scale, title="Of the best"),
        alt.Stroke("band:N", scale=scale, title="Of the best"),
    )
    return source(cells.drop("value")).mark_rect(strokeWidth=0.6).encode(x, y, *colours, x2="x2:Q", y2="y2:Q")


def _frontier(search: Search) -> Chart:
    frame = search.trials.select("trial", "cost_rate", "availability").drop_nulls().sort("cost_rate")
    front = frame.filter(pl.col("availability") > pl.col("availability").cum_max().shift(fill_value=-1))
    settings, flat = search.scenario._settings, alt.Scale(zero=False, padding=10)
    axes = (
        share(alt.X, "availability", "Availability", scale=flat),
        amount(alt.Y, "cost_rate", f"Cost for each {settings.time_unit}", frame, scale=flat),
    )
    dots = (
        source(frame)
        .mark_point(filled=True, color="#8a96a1")
        .encode(*axes, tooltip=["trial:Q", "cost_rate:Q", "availability:Q"])
    )
    return dots + source(front).mark_line(point={"color": PALETTE[0]}, color=PALETTE[0]).encode(*axes)


def search_chart(search: Search) -> Chart:
    return finished(_objective(search)[0])


def _cell(value: object) -> str:
    if isinstance(value, float):
        return figure(value, abs(value) / 1000)
    return "–" if value is None else str(value)


def write_search(search: Search, path: Path) -> None:
    chart, remark = _objective(search)
    headings, ranges = search._ranges()
    trials = [[_cell(each) for each in row] for row in search.trials.head(_MOST_ROWS).rows()]
    write_page(
        path,
        title=search.scenario.name,
        subtitle=f"{len(search.trials)} trials of {search.scenario.policies[0]}",
        lead=search._outcome,
        top=[Block(headings=headings, rows=ranges)],
        warnings=list(search.remarks),
        sections={
            "The objective": [Block(remark=f"{remark} The diamond is the best.", chart=chart)],
            "Cost against availability": [
                Block(remark="No trial beats those on the line in both.", chart=_frontier(search))
            ],
            "Trials": [Block(headings=search.trials.columns, rows=trials, names=0, folded=True)],
        },
    )

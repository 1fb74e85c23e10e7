"""The what-if page of a sweep. Its script only chooses among the points that were simulated."""

from itertools import product
from pathlib import Path
from typing import Any

import altair as alt
import polars as pl

from fleetsim import InputError, Sweep
from fleetsim.errors import nearest
from fleetsim.scenario.numbers import is_decision
from fleetsim.wording import counted, with_margin

from .page import Block, write_page
from .style import INK, Chart, amount, by_policy, domain, finished, rows, share, source

_COST = ("mean", "low", "high", "p10", "p90")
_LIVE = alt.NamedData("rows")
_TIPS = [
    "policy:N",
    alt.Tooltip("mean:Q", title="cost a year", format=",.4~r"),
    alt.Tooltip("availability:Q", format=".2%"),
]


class _Grid:
    """A row for each point and policy. Paths hold dots, which Vega would take for nesting, so they are k0, k1, ..."""

    def __init__(self, sweep: Sweep) -> None:
        self.axes, self.terms = sweep._axes, sweep._terms
        self.policies = list(map(self.terms.name, sweep._scenario.policies))
        self.keys = [f"k{number}" for number in range(len(self.axes))]
        self.decided = [number for number, each in enumerate(self.axes) if is_decision(each.path)]
        frame = pl.DataFrame([row for point in sweep._simulated for row in self._rows(point)], infer_schema_length=None)
        frame = frame.with_columns(pl.col(*self.keys, *_COST, "availability").cast(pl.Float64))
        # Only among decisions can one point be chosen in place of another.
        given = [pl.col(key) for number, key in enumerate(self.keys) if number not in self.decided] or [pl.lit(0)]
        best_so_far = pl.col("availability").cum_max().shift(fill_value=-1).over(given)
        self.frame = frame.sort("mean", -pl.col("availability")).with_columns(
            front=pl.col("availability") > best_so_far
        )

    def _rows(self, point: dict[str, Any]) -> list[dict[str, Any]]:
        return [
            dict(zip(self.keys, point["values"].values(), strict=True))
            | {"policy": self.terms.name(name), "availability": metrics["availability"]["mean"]}
            | {key: (cost := metrics["cost_rate"][key]) and cost * self.terms.per_year for key in _COST}
            | {"best": name == point["best"], "sure": point["verdict"]["winner"] is not None}
            for name, metrics in point["policies"].items()
        ]

    def cost(self, channel: Any, **options: Any) -> Any:
        return amount(channel, "mean", f"Cost a year ({self.terms.currency or 'money units'})", self.frame, **options)

    def near_own(self, along: list[int]) -> Chart:
        """A chart of the rows whose other keys are nearest to the scenario's own values."""
        own = [pl.col(key) == axis.values[axis.nearest] for key, axis in zip(self.keys, self.axes, strict=True)]
        held = [each for number, each in enumerate(own) if number not in along]
        return source(self.frame.filter(True, *held).with_columns(here=pl.all_horizontal(own)))


def _costs(grid: _Grid, base: Chart) -> Chart:
    ends = ("p10", "p90") if grid.terms.in_doubt else ("low", "high")
    base = base.encode(rows("policy", grid.policies), tooltip=_TIPS)
    bars = base.mark_bar().encode(grid.cost(alt.X), by_policy(grid.policies, False))
    return bars + base.mark_rule(color=INK, size=2).encode(x=f"{ends[0]}:Q", x2=f"{ends[1]}:Q")


def _curves(grid: _Grid, base: Chart, number: int) -> Chart:
    axis = grid.axes[number]
    ticks = alt.Axis(tickCount=6, tickMinStep=1 if axis.variable.whole else alt.Undefined, titleLimit=300)
    x = alt.X(f"k{number}:Q", title=axis.path, scale=alt.Scale(zero=False, nice=False, padding=8), axis=ticks)
    y, base = grid.cost(alt.Y, scale=alt.Scale(zero=False)), base.encode(x, by_policy(grid.policies))
    size = alt.when(alt.datum.here).then(alt.value(130)).otherwise(alt.value(18))
    return alt.layer(
        base.mark_area(opacity=0.25).encode(y="low:Q", y2="high:Q"),
        base.mark_line(size=1.6).encode(y),
        base.mark_point(filled=True, opacity=1).encode(y, size=size, tooltip=_TIPS),
    )


def _map(grid: _Grid, base: Chart) -> Chart:
    def steps(channel: Any, number: int, **options: Any) -> Any:
        values = sorted(map(float, grid.axes[number].values), reverse=channel is alt.Y)
        axis = alt.Axis(format=",.4~r", labelOverlap=True, titleLimit=280, **options)
        return channel(f"k{number}:O", title=grid.axes[number].path, scale=alt.Scale(domain=values), axis=axis)

    cells = base.transform_filter("datum.best").encode(steps(alt.X, 0, labelAngle=0), steps(alt.Y, 1))
    pale = alt.when(alt.datum.sure).then(alt.value(1)).otherwise(alt.value(0.35))
    ring = alt.when(alt.datum.here).then(alt.value(1)).otherwise(alt.value(0))
    return alt.layer(
        cells.mark_rect(stroke="white").encode(by_policy(grid.policies), fillOpacity=pale, tooltip=_TIPS),
        cells.mark_point(color=INK, fill="white", size=110).encode(opacity=ring),
    ).properties(width=560, height=280)


def _front(grid: _Grid, base: Chart) -> Chart:
    scale = alt.Scale(zero=False, padding=14)
    base = base.encode(share(alt.X, "availability", "Availability", scale=scale), grid.cost(alt.Y, scale=scale))
    size = alt.when(alt.datum.here).then(alt.value(170)).otherwise(alt.value(35))
    tips = [*_TIPS, *(alt.Tooltip(f"{key}:Q", title=each.path) for key, each in zip(grid.keys, grid.axes, strict=True))]
    return alt.layer(
        base.transform_filter("datum.front").mark_line(color=INK, size=1),
        base.mark_point(filled=True, opacity=0.85).encode(by_policy(grid.policies), size=size, tooltip=tips),
    )


def sweep_chart(sweep: Sweep, name: str) -> Chart:
    grid = _Grid(sweep)
    charts = {
        "curves": lambda: _curves(grid, grid.near_own([0]), 0),
        "front": lambda: _front(grid, grid.near_own(grid.decided)),
    }
    if len(grid.axes) > 1:
        charts["map"] = lambda: _map(grid, grid.near_own([0, 1]))
    if name not in charts:
        raise InputError(f"this sweep has no chart {name!r}; {nearest('', charts)}")
    return finished(charts[name]())


def _table(sweep: Sweep, point: dict[str, Any]) -> list[list[str]]:
    def cell(figures: dict[str, Any], scale: float = sweep._terms.per_year, percent: bool = False) -> str:
        mean, low, high = (figures.get(key) and figures[key] * scale for key in _COST[:3])
        return with_margin(mean, low, high, percent)

    return [
        [
            sweep._terms.name(name),
            cell(metrics["cost_rate"]),
            cell(point["differences"].get(name, {}).get("cost_rate", {})),
            cell(metrics["availability"], 1.0, percent=True),
            f"{100 * point['chance_best'][name]:.0f} %",
        ]
        for name, metrics in point["policies"].items()
    ]


def _sections(grid: _Grid) -> dict[str, list[Block]]:
    live = alt.Chart(_LIVE)
    held = " The other keys stay where their sliders are." if len(grid.axes) > 1 else ""
    curves = [Block(each.path, chart=_curves(grid, live, n), along=[n]) for n, each in enumerate(grid.axes)]
    sections = {
        "Cost along each key": [
            Block(remark=f"Dots were simulated. Bands are 95 % intervals of the mean.{held}"),
            *curves,
        ]
    }
    if len(grid.axes) > 1 and len(grid.policies) > 1:
        remark = "Pale cells are too close to call. The ring is where the sliders are."
        sections["The cheapest policy"] = [Block(remark=remark, chart=_map(grid, live), along=[0, 1])]
    if grid.decided or len(grid.policies) > 1:
        remark = "No choice beats those on the line in both. The large dots are where the sliders are."
        sections["Cost against availability"] = [Block(remark=remark, chart=_front(grid, live), along=grid.decided)]
    return sections


def write_sweep(sweep: Sweep, path: Path) -> None:
    grid, scenario = _Grid(sweep), sweep._scenario
    points: list[dict[str, Any]] = [
        {"sentence": f"This point was not simulated: {each['problem']}", "rows": []}
        if each["problem"]
        else {"sentence": each["verdict"]["text"], "rows": _table(sweep, each)}
        for each in sweep._figures
    ]
    places = [*product(*(range(len(each.values)) for each in grid.axes))]
    first = places.index(tuple(each.nearest for each in grid.axes))
    if not points[first]["rows"]:
        first = next(place for place, each in enumerate(points) if each["rows"])
    keys = [
        {"path": axis.path, "values": axis.values, "texts": [*map(axis.shown, axis.values)], "place": place}
        for axis, place in zip(grid.axes, places[first], strict=True)
    ]
    safe = dict(zip(grid.policies, domain(grid.policies), strict=True))
    frame = grid.frame.with_columns(pl.col(*_COST, "availability").round_sig_figs(6), pl.col("policy").replace(safe))
    money = f" ({grid.terms.currency})" if grid.terms.currency else ""
    headings = ["Policy", f"Cost a year{money}", f"Against {grid.policies[0]}", "Availability", "Cheapest in futures"]
    lines = "Lines hold 8 futures in 10." if grid.terms.in_doubt else "Lines and ± show 95 % intervals of the mean."
    news, sureness = sweep._verdict_lines
    write_page(
        path,
        title=scenario.name,
        subtitle=f"{counted(len(points), 'point')}, each of {counted(scenario._settings.replications, 'replication')}",
        lead=news,
        top=[
            Block(headings=headings, rows=points[first]["rows"]),
            Block(remark=f"{lines} {sureness}", chart=_costs(grid, alt.Chart(_LIVE)), along=[]),
        ],
        warnings=list(sweep.remarks),
        sections=_sections(grid),
        what_if={"keys": keys, "points": points, "first": first, "columns": frame.columns, "rows": frame.rows()},
    )

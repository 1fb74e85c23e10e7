"""One replication close up, from its event log: the first one, under the cheapest policy."""

from typing import Any

import altair as alt
import polars as pl

from .context import Run
from .style import INK, NEUTRAL, Chart, amount, by_policy, colour, each_of, rows, source, time_axis, tips

_COSTLIEST, _ON_TIMELINE, _MOST_MARKS, _MOST_READINGS, _MOST_PATHS = 10, 12, 1500, 70, 6
_MARKS = {
    "inspection": (NEUTRAL, "circle"),
    "service": (NEUTRAL, "triangle-up"),
    "repair": (NEUTRAL, "diamond"),
    "replacement": (NEUTRAL, "square"),
    "failure": (INK, "cross"),
}
_WHAT = (
    pl.when(pl.col("event") == "failure")
    .then(pl.lit("failure"))
    .otherwise(pl.col("task").replace({"inspect": "inspection", "replace": "replacement"}))
)


def costliest_assets(run: Run) -> pl.DataFrame:
    return run.assets_by_cost.head(_COSTLIEST) if run.logged else pl.DataFrame()


def draw_costliest_assets(run: Run, table: pl.DataFrame) -> Chart:
    frame = table.with_columns(policy=pl.lit(run.result.best), label=_label(table))
    field, title = (
        ("total_cost", f"Total cost ({run.currency})") if table["total_cost"].sum() else ("failures", "Failures")
    )
    bars = (
        source(frame)
        .mark_bar()
        .encode(
            amount(alt.X, field, title, frame),
            rows("label", frame["label"].to_list()),
            by_policy(run.policies, False),
            tooltip=tips(table),
        )
    )
    return bars.properties(height=alt.Step(20))


def _label(table: pl.DataFrame) -> pl.Expr:
    """An id is unique only within its asset type."""
    unique = table["asset"].n_unique() == table.n_unique(["asset_type", "asset"])
    return pl.col("asset") if unique else pl.format("{}: {}", "asset_type", "asset")


def timeline(run: Run) -> pl.DataFrame:
    """The costliest assets of each type, over the whole log. Where that is too many marks, the routine ones go first,
    then assets, and last the end of the time.
    """
    if not run.logged:
        return pl.DataFrame()
    ranked = run.assets_by_cost.with_columns(rank=pl.int_range(pl.len()).over("asset_type"))
    chosen = ranked.sort("rank", maintain_order=True).head(_ON_TIMELINE).select("asset_type", "asset")
    wanted = pl.col("event").is_in(["failure", "start", "down", "up", "still_down"])
    wanted &= pl.col("asset").is_in(chosen["asset"].to_list())
    log = run.log(run.result.best, wanted, "time asset_type asset event task")
    log = log.join(chosen, on=["asset_type", "asset"], maintain_order="left")
    states = log.filter(pl.col("event").is_in(["down", "up", "still_down"]))
    spells = states.with_columns(end=pl.col("time").shift(-1).over("asset_type", "asset"), what=pl.lit("down"))
    spells = spells.filter(pl.col("event") == "down", pl.col("end") > pl.col("time"))
    marks = log.filter(pl.col("event").is_in(["failure", "start"])).with_columns(what=_WHAT, end=pl.col("time"))
    columns = "asset_type", "asset", "what", pl.col("time").alias("start"), "end"
    both = pl.concat([each.select(columns) for each in (spells, marks.filter(pl.col("what") != "corrective"))])
    for routine in ("inspection", "service"):
        both = both.filter(pl.col("what") != routine) if len(both) > _MOST_MARKS else both
    counts = chosen.join(both.group_by("asset_type", "asset").len(), on=["asset_type", "asset"], maintain_order="left")
    fitting = counts.filter((pl.col("len").cum_sum() <= _MOST_MARKS) | (pl.int_range(pl.len()) == 0)).drop("len")
    both = both.join(fitting, on=["asset_type", "asset"], maintain_order="left")
    return run.dated(both.sort("start", maintain_order=True).head(_MOST_MARKS))


def timeline_remark(run: Run, table: pl.DataFrame) -> str:
    cut = f" It shows the first {_MOST_MARKS:,} events." if len(table) == _MOST_MARKS else ""
    return (
        f"The costliest assets under {run.best}, in {run.log_extent}. The black bar under a row is downtime; a short "
        f"spell is drawn wider than it was. Inspections and services are left out where they are too many.{cut}"
    )


def _kinds(frame: pl.DataFrame) -> list[object]:
    shown = [name for name in _MARKS if name in frame["what"]]
    shape = alt.Shape("what:N", scale=alt.Scale(domain=shown, range=[_MARKS[name][1] for name in shown]), title=None)
    size = alt.when(alt.datum.what == "inspection").then(alt.value(12)).otherwise(alt.value(60))
    return [colour("what", shown, [_MARKS[name][0] for name in shown] or [INK]), shape, size]


def draw_timeline(run: Run, table: pl.DataFrame) -> Chart:
    frame, x = time_axis(run, table.with_columns(label=_label(table)))
    names = frame.sort("asset_type", "asset")["label"].unique(maintain_order=True).to_list()
    y = rows("label", names).axis(grid=True)
    down, marks = frame.filter(what="down"), frame.filter(pl.col("what") != "down").sort(pl.col("what") != "inspection")
    *kinds, size = _kinds(marks)
    spells = source(down).mark_rule(size=4, color=INK, strokeCap="square", yOffset=9).encode(x, y, x2=alt.X2("until"))
    points = source(marks).mark_point(filled=True, opacity=0.9).encode(x, y, *kinds, size=size, tooltip=tips(table))
    end = table["end"].max() if len(table) == _MOST_MARKS else run.log_end(run.result.best)
    span = source(time_axis(run, pl.DataFrame({"start": [0.0, end]}))[0]).mark_rule(color=NEUTRAL).encode(x)
    return (span + spells + points).properties(height=alt.Step(26))


def wear_paths(run: Run) -> pl.DataFrame:
    """For each kind of component that is read, the first readings of its costliest asset."""
    if not run.logged:
        return pl.DataFrame()
    ranked = run.assets_by_cost
    paths: list[pl.DataFrame] = []
    for kind, facts in run.facts["policies"][run.result.best]["assets"].items():
        for name, part in facts["components"].items():
            asset = ranked.filter(asset_type=kind)["asset"].first()
            if part["reads"] == "failure" or asset is None or len(paths) == _MOST_PATHS:
                continue
            own = (pl.col("asset_type") == kind) & (pl.col("asset") == asset) & (pl.col("component") == name)
            log = run.log(run.result.best, own & pl.col("event").is_in(["end", "failure"])).head(_MOST_READINGS)
            if "inspect" in log["task"]:
                paths.append(_path(log, part, f"{asset!s}" + (f": {name}" if len(facts["components"]) > 1 else "")))
    return run.dated(pl.concat(paths)) if paths else pl.DataFrame()


def _path(log: pl.DataFrame, part: dict[str, Any], label: str) -> pl.DataFrame:
    at_failure = pl.lit(part["limit"], pl.Float64).fill_null(pl.col("value").max() + (part["reads"] == "grade"))
    shown = log.select(
        path=pl.lit(f"{label} ({part['reads']})"),
        what=_WHAT.replace({"corrective": "replacement"}),
        start="time",
        reading=pl.col("value").fill_null(at_failure),
    )
    levels = [("threshold", each) for each in part["thresholds"]] + [("limit", part["limit"])]
    known = [(shown["path"][0], what, shown["start"][0], level) for what, level in levels if level is not None]
    return pl.concat([shown, pl.DataFrame(known, shown.schema, orient="row")])


def draw_wear_paths(run: Run, table: pl.DataFrame) -> Chart:
    frame, x = time_axis(run, table.with_row_index("order"))
    y, base = alt.Y("reading:Q", title="Reading", axis=alt.Axis(tickMinStep=1, tickCount=4)), alt.Chart()
    read = base.transform_filter(alt.FieldOneOfPredicate("what", list(_MARKS)))
    *kinds, size = _kinds(frame)

    def level(what: str, **look: Any) -> Chart:
        """The other rows are kept, unseen, as a path may have no such level and Vega warns of an empty layer."""
        shown = alt.when(alt.datum.what == what).then(alt.value(1)).otherwise(alt.value(0))
        return base.mark_rule(**look).encode(y, opacity=shown)

    layers = [
        read.mark_line(color="#aab4bd", size=1).encode(x, y, order="order:Q"),
        level("threshold", color=INK, strokeDash=[4, 3]),
        level("limit", color=INK),
        read.mark_point(filled=True, opacity=1).encode(x, y, *kinds, size=size, tooltip=tips(table)),
    ]
    chart = alt.layer(*layers, data=source(frame).data, height=90)
    return each_of(chart, "path").resolve_scale(x="independent", y="independent")

"""Stock, and the wait for parts."""

import altair as alt
import polars as pl

from .context import Run
from .style import Chart, amount, bars, each_of, lines

_PLACES = ["on the shelf", "being fitted", "waiting for the shop", "being rebuilt", "on order"]


def spares(run: Run) -> pl.DataFrame:
    if not run.has("spare"):
        return pl.DataFrame()
    return (
        run.described("spares", "spare", "stock", "reorder_at")
        .join(run.measures("spare"), on=["policy", "spare"], maintain_order="left")
        .select(
            "policy",
            "spare",
            "stock",
            "reorder_at",
            fill_rate=(pl.col("filled") / pl.col("claims")).fill_nan(1),
            mean_on_shelf=pl.col("shelf_time") / run.window,
            used_a_year=pl.col("used") / run.years,
            downtime_a_year=pl.col("down_time") / run.years,
        )
    )


def stock(run: Run) -> pl.DataFrame:
    if not run.has("spare"):
        return pl.DataFrame()
    level = pl.col("shelf_time") / (pl.col("end") - pl.col("start"))
    return run.dated(
        run.measures("spare", "start", "end").select("policy", "spare", "start", "end", mean_on_shelf=level)
    )


def draw_stock(run: Run, table: pl.DataFrame) -> Chart:
    return each_of(lines(run, table, amount(alt.Y, "mean_on_shelf", "Units on the shelf", table), height=120), "spare")


def rebuilt_parts(run: Run) -> pl.DataFrame:
    """Where the stock of each rebuilt spare is, on average."""
    if not run.has("spare"):
        return pl.DataFrame()
    rebuilt = run.described("spares", "spare", "stock", "rebuilt").filter(rebuilt=1)
    shelf, *away = (pl.col(f"{each}_time") / run.window for each in ("shelf", "shop_queue", "shop", "order"))
    fitted = (pl.col("stock") - shelf - pl.sum_horizontal(away)).clip(0).round(9)
    places = rebuilt.join(run.measures("spare"), on=["policy", "spare"], maintain_order="left").select(
        "policy", "spare", **dict(zip(_PLACES, (shelf, fitted, *away), strict=True))
    )
    return places.unpivot(index=["policy", "spare"], variable_name="place", value_name="parts")


def draw_rebuilt_parts(run: Run, table: pl.DataFrame) -> Chart:
    return each_of(bars(run, table, "place", "parts", "Parts, on average"), "spare")

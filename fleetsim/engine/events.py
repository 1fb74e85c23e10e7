"""The event log: raw rows as the engines write them and the ledger's jit code reads them, and the polars frame."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..jit import record_type
from ..policy import TASKS
from .layout import Layout

if TYPE_CHECKING:
    import polars as pl

Rows = NDArray[Any]
ROW = record_type(tick="i8", who="i4", event="i2", task="i2", value="f8", cost="f8", present_cost="f8")
"""`who` is a unit, except where the event names a spare, a crew or an asset type."""

EVENTS = (
    *("failure", "found", "due", "dropped", "end", "false_alarm", "void", "released", "down", "up", "left"),
    *("ordered", "delivered", "still_down", "still_waiting", "shortfall", "wages", "holding"),
    *("spare", "taken", "start", "occasion"),
)
(FAILURE, FOUND, DUE, DROPPED, END, FALSE_ALARM, VOID, RELEASED, DOWN, UP, LEFT) = range(11)
(ORDERED, DELIVERED, STILL_DOWN, STILL_WAITING, SHORTFALL, WAGES, HOLDING) = range(11, 18)
# At the edge between two periods these belong to the later one, and all the others to the earlier one.
(SPARE, TAKEN, START, OCCASION) = range(18, 22)


def to_frame(rows: Rows, layout: Layout) -> "pl.DataFrame":
    """Rows with names for numbers. `counted` is false in the warm-up, where every cost is 0."""
    import polars as pl

    event, task, who = (rows[name].astype(np.int32) for name in ("event", "task", "who"))
    of_spare, of_crew, of_type = (
        (event == ORDERED) | (event == DELIVERED) | (event == HOLDING),
        event == WAGES,
        event == SHORTFALL,
    )
    of_unit = ~(of_spare | of_crew | of_type)
    unit = np.where(of_unit, who, 0)
    asset, kind = layout.unit_asset[unit], layout.unit_kind[unit]
    crew, spare = (np.array([getattr(each, key) for each in layout.kinds])[kind, task] for key in ("crews", "spares"))

    def named(names: list[str] | tuple[str, ...], numbers: Any, applies: Any = True) -> pl.Series:
        # An enum is far quicker to write than text. Readers get text back.
        labels = pl.Series([*names, None], dtype=pl.Enum(list(dict.fromkeys(names))))
        return labels.gather(np.where(applies & (numbers >= 0), numbers, len(names)))

    settings, ticks = layout.settings, rows["tick"]
    columns: dict[str, Any] = {"time": ticks / layout.ticks}
    if settings.start:
        columns["date"] = np.datetime64(settings.start, "ms") + ticks.astype("timedelta64[ms]")
    whole_asset = ((event >= DOWN) & (event <= LEFT)) | (event == STILL_DOWN)
    types = np.where(of_type, who, layout.asset_type[asset])
    columns |= {
        "asset_type": named([each.name for each in layout.types], types, of_unit | of_type),
        "asset": named([each.id for each in layout.assets], asset, of_unit),
        "component": named([each.component.name for each in layout.kinds], kind, of_unit & ~whole_asset),
        "event": named(EVENTS, event),
        "task": named(TASKS, task),
        "crew": named(list(layout.alternative.crews), np.where(of_crew, who, crew), of_crew | (task >= 0)),
        "spare": named(list(layout.alternative.spares), np.where(of_spare, who, spare), of_spare | (task >= 0)),
        "value": pl.Series(np.ascontiguousarray(rows["value"]), nan_to_null=True),
        "cost": np.ascontiguousarray(rows["cost"]),
        "present_cost": np.ascontiguousarray(rows["present_cost"]),
        "counted": (ticks > layout.warmup)
        | ((ticks == layout.warmup) & (event >= SPARE))
        | (rows["cost"] > 0)
        | (layout.warmup == 0),
    }
    return pl.DataFrame(columns)

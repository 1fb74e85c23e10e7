"""The event log as users see it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..policy import TASKS
from ..rules import events
from ..rules.layout import Layout

if TYPE_CHECKING:
    import polars as pl


def to_frame(rows: events.Rows, layout: Layout) -> "pl.DataFrame":
    """Rows with names for numbers. `counted` is false in the warm-up, where every cost is 0."""
    import polars as pl

    def named(names: Sequence[str], numbers: Any, applies: Any = True) -> pl.Series:
        # An enum is far quicker to write than text. Readers get text back.
        labels = pl.Series([*names, None], dtype=pl.Enum(list(dict.fromkeys(names))))
        return labels.gather(np.where(applies & (numbers >= 0), numbers, len(names)))

    def among(*kinds: int) -> Any:
        return np.isin(np.arange(len(events.EVENTS)), kinds)[event]

    event, task, who = (rows[name].astype(np.int32) for name in ("event", "task", "who"))
    of_spare = among(events.ORDERED, events.DELIVERED, events.HOLDING)
    of_crew = among(events.WAGES)
    of_type = among(events.SHORTFALL)
    of_asset = ~(of_spare | of_crew | of_type)
    of_component = of_asset & ~among(events.DOWN, events.UP, events.LEFT, events.STILL_DOWN)
    job = np.where(of_asset, who, 0)
    asset, kind = layout.job_asset[job], layout.job_kind[job]
    asset_type = np.where(of_type, who, layout.asset_type[asset])
    crew = np.where(of_crew, who, np.array([each.crews for each in layout.kinds])[kind, task])
    spare = np.where(of_spare, who, np.array([each.spares for each in layout.kinds])[kind, task])

    ticks = rows["tick"]
    after_warmup = (ticks > layout.warmup) | ((ticks == layout.warmup) & (event >= events.SPARE))
    columns: dict[str, Any] = {"time": ticks / layout.ticks}
    if layout.settings.start:
        columns["date"] = np.datetime64(layout.settings.start, "ms") + ticks.astype("timedelta64[ms]")
    columns |= {
        "asset_type": named([each.name for each in layout.types], asset_type, of_asset | of_type),
        "asset": named([each.id for each in layout.assets], asset, of_asset),
        "component": named([each.component.name for each in layout.kinds], kind, of_component),
        "event": named(events.EVENTS, event),
        "task": named(TASKS, task),
        "crew": named(list(layout.alternative.crews), crew, of_crew | (task >= 0)),
        "spare": named(list(layout.alternative.spares), spare, of_spare | (task >= 0)),
        "value": pl.Series(np.ascontiguousarray(rows["value"]), nan_to_null=True),
        "cost": np.ascontiguousarray(rows["cost"]),
        "present_cost": np.ascontiguousarray(rows["present"]),
        "counted": after_warmup | (rows["cost"] > 0) | (layout.warmup == 0),
    }
    return pl.DataFrame(columns)

"""The event log as users see it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..rules import events
from ..rules.layout import Layout
from ..rules.staffing import NOBODY
from ..scenario.document import inline
from .accounts import JOB_KINDS

if TYPE_CHECKING:
    import polars as pl

_TASKS = (*JOB_KINDS, "rebuild")


def to_frame(rows: events.Rows, layout: Layout) -> "pl.DataFrame":
    """Rows with names for numbers. `counted` is false in the warm-up, where every cost is 0."""
    import polars as pl

    def named(names: Sequence[str], numbers: Any, applies: Any = True) -> pl.Series:
        # An enum is far quicker to write than text. Readers get text back.
        labels = pl.Series([*names, None], dtype=pl.Enum(list(dict.fromkeys(names))))
        return labels.gather(np.where(applies & (numbers >= 0), numbers, len(names)))

    def among(*kinds: int) -> Any:
        return np.isin(np.arange(len(events.EVENTS)), kinds)[event]

    event, task, way, who = (rows[name].astype(np.int32) for name in ("event", "task", "way", "who"))
    of_rebuild = task == events.REBUILD
    of_spare = among(events.ORDERED, events.DELIVERED, events.SCRAPPED, events.HOLDING) | of_rebuild
    of_crew = among(events.WAGES, events.SALARY, events.RATE, events.HIRED, events.ARRIVED, events.DEPARTED)
    of_type = among(events.REQUIRED, events.SHORTFALL, events.OWNERSHIP)
    of_asset = ~(of_spare | of_crew | of_type | among(events.INVESTMENT))
    of_whole_asset = among(
        events.DOWN, events.UP, events.LEFT, events.STILL_DOWN, events.STEPPED_IN, events.STEPPED_OUT
    )
    of_job = of_asset & ~of_whole_asset
    who[of_rebuild] = np.array(layout.rebuilds, dtype=int)[who[of_rebuild] - len(layout.job_asset)]
    job = np.where(of_asset, who, 0)
    asset, kind, service = layout.job_asset[job], layout.job_kind[job], layout.job_service[job]
    asset_type = np.where(of_type, who, layout.asset_type[asset])

    crews, ways = list(layout.alternative.crews), layout.staffing.ways
    only_crew = np.array([crews.index(min(each)) if len(each) == 1 else -1 for each in ways])
    crew = np.where(of_crew, who, only_crew[way])
    by_service = task >= events.BY_SERVICE
    task = np.where(by_service, task - events.BY_SERVICE, task)
    spares = [[layout.spare_of(each) for each in kind.component.tasks] + [-1, -1] for kind in layout.kinds]
    spares += [[layout.spare_of(kind.services[name])] * len(_TASKS) for kind, name in layout.services]
    spare = np.where(of_spare, who, np.array(spares)[np.where(service < 0, kind, len(layout.kinds) + service), task])

    ticks = rows["tick"]
    after_warmup = (ticks > layout.warmup) | ((ticks == layout.warmup) & (event >= events.SPARE))
    columns: dict[str, Any] = {"time": ticks / layout.ticks}
    if layout.settings.start:
        columns["date"] = np.datetime64(layout.settings.start, "ms") + ticks.astype("timedelta64[ms]")
    columns |= {
        "asset_type": named([each.name for each in layout.types], asset_type, of_asset | of_type),
        "asset": named([each.id for each in layout.assets], asset, of_asset),
        "component": named([each.component.name for each in layout.kinds], kind, of_job),
        "event": named(events.EVENTS, event),
        "task": named(_TASKS, task),
        "crew": named(crews, crew),
        "spare": named(list(layout.alternative.spares), spare, of_spare | ((task >= 0) & ~by_service)),
        "value": pl.Series(np.ascontiguousarray(rows["value"]), nan_to_null=True),
        "cost": np.ascontiguousarray(rows["cost"]),
        "present_cost": np.ascontiguousarray(rows["present"]),
        "counted": after_warmup | (rows["cost"] != 0) | (layout.warmup == 0),
        "way": named([inline(each) for each in ways], way, way != NOBODY),
        "service": named([name for _, name in layout.services], service, of_job),
    }
    return pl.DataFrame(columns)

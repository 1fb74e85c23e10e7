"""The tables in which jit code keeps a replication. A pair such as `cost`, `cost_n` locates a float array."""

import math
from typing import Any

from ..engine.events import ROW
from ..jit import Record, record_type, rows_of, shared
from ..policy import ORDER, SEEN


def _fields(kind: str, names: str) -> dict[str, Any]:
    return dict.fromkeys(names.split(), kind)


UNIT = record_type(
    **_fields("i8", "index asset kind stage task last_job deadline due_mark due burst last_end priority"),
    **_fields("i8", "key life_stream state lives worn_to fails_at aged_to order_task keep keep_n kijima name weather"),
    **_fields("f8", "rate age virtual_age renewed_at reading base_reading read_at_age memory"),
    started=("i8", 5),
    **_fields("?", "wearing failed ageing known_failed ordered renews preset starts_down"),
)
KIND = record_type(
    **_fields("i8", "begin ahead run mend look law law_n state_n reads policy rule rule_n planner keep keep_n kijima"),
    **_fields("f8", "new_reading failure_cost sensitivity false_alarm false_alarm_cost noise"),
    **_fields("?", "hidden follows_calendar restarts"),
)
TASK = record_type(**_fields("i8", "team shelf cost cost_n duration duration_n stops"), flat_cost="f8", in_place="?")
"""Four for each kind. `flat_cost` is NaN where the cost depends on the component."""
ASSET = record_type(
    **_fields("i8", "first units slack lives ran since failed known_failed stopping_jobs occasion_jobs last_occasion"),
    occasion_cost="f8",
    **_fields("?", "running up"),
)
HEAP = record_type(entries="i8", count="i8", places="i8")
ENTRY = record_type(major="i8", minor="i8", who="i8", extra="i8")
TEAM = record_type(**_fields("i8", "free calendar calendar_n travel travel_n"), real="?")
SHELF = record_type(**_fields("i8", "name key level on_order orders stock reorder_at lead_time lead_time_n"))
TIMER = record_type(key="i8", slot="i8")
NUMBER = record_type(value="i8")
WORLD = record_type(
    **_fields("i8", "units kinds tasks assets teams shelves heaps timers grants finished rows seen order"),
    **_fields("i8", "unit_count team_count shelf_count leaves arrival_room horizon"),
    **_fields("i8", "now row_count grant_count granted finished_count arrivals_made status culprit"),
    ticks="f8",
    workshop_due="?",
)
"""The tables' addresses, their sizes, and the state that belongs to no one entry. There is a heap for each team, then
one for each shelf, then one of arrivals. There is a timer for each unit, then for each planner, then two more."""

RUNNING, DONE, LOG_FULL, ARRIVALS_FULL, PLAN_WANTED, TOO_EARLY, ENDLESS = range(7)
LOG_ROWS = 4096
NO_VALUE = math.nan

world_at, unit_at, kind_at, task_at, asset_at = map(rows_of, (WORLD, UNIT, KIND, TASK, ASSET))
heap_at, entry_at, team_at, shelf_at, timer_at = map(rows_of, (HEAP, ENTRY, TEAM, SHELF, TIMER))
number_at, row_at, seen_at, order_at = map(rows_of, (NUMBER, ROW, SEEN, ORDER))


@shared
def log(world: Record, who: int, event: int, task: int, value: float, cost: float) -> None:
    row = row_at(world.rows, world.row_count)
    row.tick, row.who, row.event, row.task = world.now, who, event, task
    row.value, row.cost, row.present_cost = value, cost, 0.0
    world.row_count += 1

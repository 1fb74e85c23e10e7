"""The ledger's columns, and the tables in which its jit code follows a replication."""

from ..jit import record_type, rows_of

TYPE_MEASURES = (
    *("cost.inspect", "cost.repair", "cost.replace", "cost.corrective"),
    *("cost.failure", "cost.occasion", "cost.false_alarm", "cost.downtime", "cost.shortfall", "present_cost"),
    *("jobs.inspect", "jobs.repair", "jobs.replace", "jobs.corrective", "failures", "dropped", "backlog"),
    *("down.unnoticed", "down.spare", "down.crew", "down.travel", "down.work", "down.off_shift"),
    *("asset_time", "short_time", "overdue_time"),
)
JOB_COST, JOBS, DOWN_BY_STAGE = 0, 10, 17
"""The first of a run of columns, by task or by the stage of the job that keeps an asset down."""
FAILURE_COST, OCCASION_COST, FALSE_ALARM_COST, DOWNTIME_COST, SHORTFALL_COST, PRESENT_COST = range(4, 10)
FAILURE_COUNT, DROPPED_COUNT, BACKLOG = range(14, 17)
OFF_SHIFT, ASSET_TIME, SHORT_TIME, OVERDUE_TIME = range(22, 26)

CREW_MEASURES = ("cost.wages", "present_cost", "shift_time", "busy_time", "queue_time", "wait_time", "jobs", "backlog")
WAGE_COST, PRESENT_WAGES, SHIFT_TIME, BUSY_TIME, QUEUE_TIME, WAIT_TIME, CREW_JOBS, CREW_BACKLOG = range(8)

SPARE_MEASURES = ("cost.holding", "present_cost", "shelf_time", "claims", "filled", "ordered", "used", "down_time")
HOLDING_COST, PRESENT_HOLDING, SHELF_TIME, CLAIMS, FILLED, ORDERED_COUNT, USED, SPARE_DOWN_TIME = range(8)

# Rates are for each tick. `column` is where the entry's measures start in a period's row.
UNIT = record_type(asset="i8", kind="i8", stage="i8", task="i8", due="i8")
KIND = record_type(crew=("i8", 4), spare=("i8", 4), stops=("i1", 4), failures="i8", false_alarms="i8", jobs=("i8", 4))
ASSET = record_type(type="i8", first="i8", units="i8", down="?", since="i8", spell="f8", present="f8", failed_at="i8")
TYPE = record_type(
    column="i8",
    required="i8",
    downtime_rate="f8",
    shortfall_rate="f8",
    in_fleet="i8",
    up="i8",
    overdue="i8",
    since="i8",
    present_shortfall="f8",
    breakdowns="i8",
    shortfalls="i8",
    short="?",
)
CREW = record_type(
    column="i8", calendar="i8", length="i8", busy="i8", queue="i8", since="i8", worked="i8", queued="?", queues="i8"
)
SHELF = record_type(column="i8", holding_rate="f8", level="i8", since="i8")
EDGE = record_type(tick="i8")
BOOKS = record_type(
    **dict.fromkeys(("units", "kinds", "assets", "types", "crews", "shelves", "edges"), "i8"),
    **dict.fromkeys(("unit_count", "asset_count", "type_count", "crew_count", "shelf_count", "width"), "i8"),
    period="i8",
    edge="i8",
    row="i8",
    ticks="f8",
    discount="f8",
)
"""The addresses and sizes of the tables; the open period, its last tick, and the address of its row of sums."""

unit_at, kind_at, asset_at, type_at = map(rows_of, (UNIT, KIND, ASSET, TYPE))
crew_at, shelf_at, edge_at = map(rows_of, (CREW, SHELF, EDGE))

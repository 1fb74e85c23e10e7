"""The ledger's columns. Each asset type, crew and spare has a run of them, and the jit code adds to those by place."""

from collections.abc import Iterable
from typing import NamedTuple

from ..policy import TASKS
from ..scenario.model import Alternative

Account = tuple[str, str, str]
"""(asset_type, crew, spare, one of `WAITS` or fleet; its name, which is "" for the fleet; the measure)."""
Tally = tuple[str, str, str]
"""(the name of an asset type, a spare or a crew; that of a component, or ""; the event)."""

JOB_KINDS = (*TASKS, "service")
"""By their codes."""
MEASURES: dict[str, list[str]] = {"asset_type": [], "crew": [], "spare": [], "fleet": []}


def _columns(group: str, *measures: str) -> int:
    """Add measures to a group, and give the place of the first."""
    MEASURES[group] += measures
    return len(MEASURES[group]) - len(measures)


JOB_COST = _columns("asset_type", *(f"cost.{task}" for task in JOB_KINDS))
FAILURE_COST = _columns("asset_type", "cost.failure")
OCCASION_COST = _columns("asset_type", "cost.occasion")
FALSE_ALARM_COST = _columns("asset_type", "cost.false_alarm")
DOWNTIME_COST = _columns("asset_type", "cost.downtime")
SHORTFALL_COST = _columns("asset_type", "cost.shortfall")
PRESENT_COST = _columns("asset_type", "present_cost")
JOBS = _columns("asset_type", *(f"jobs.{task}" for task in JOB_KINDS))
FAILURES = _columns("asset_type", "failures")
DROPPED = _columns("asset_type", "dropped")
BACKLOG = _columns("asset_type", "backlog")
DOWN_BY_STAGE = _columns("asset_type", "down.unnoticed", "down.spare", "down.crew", "down.travel", "down.work")
OFF_SHIFT = _columns("asset_type", "down.off_shift")
WEATHER = _columns("asset_type", "down.weather")
AWAITING_HIRE = _columns("asset_type", "down.hire")
AT_STAKE = _columns("asset_type", "at_stake")
"""What downtime would have cost, with every asset down throughout."""
ASSET_TIME = _columns("asset_type", "asset_time")
SHORT_TIME = _columns("asset_type", "short_time")
OVERDUE_TIME = _columns("asset_type", "overdue_time")
OWNERSHIP = _columns("asset_type", "cost.ownership")
PRESENT_OWNERSHIP = _columns("asset_type", "present_cost.ownership")
STAFFED = _columns("asset_type", "staffed")
WAITED = _columns("asset_type", "wait_time")
"""With STAFFED, each job that needs a crew counts once. A crew's own two count all the jobs that it has a part in."""

WAGES = _columns("crew", "cost.wages")
PRESENT_WAGES = _columns("crew", "present_cost")
OPEN_TIME = _columns("crew", "shift_time")
"""Of its members. Where it has no limits and is not hired, that is their time on shift."""
WAGE_TIME = _columns("crew", "wage_time")
BUSY_TIME = _columns("crew", "busy_time")
QUEUE_TIME = _columns("crew", "queue_time")
WAIT_TIME = _columns("crew", "wait_time")
CREW_JOBS = _columns("crew", "jobs")
CREW_BACKLOG = _columns("crew", "backlog")
SALARY = _columns("crew", "cost.salary")
PRESENT_SALARY = _columns("crew", "present_cost.salary")
PAID_TIME = _columns("crew", "paid_time")
RATE = _columns("crew", "cost.rate")
PRESENT_RATE = _columns("crew", "present_cost.rate")
FEES = _columns("crew", "cost.hire")
PRESENT_FEES = _columns("crew", "present_cost.hire")
HIRES = _columns("crew", "hires")
HIRED_TIME = _columns("crew", "hired_time")

HOLDING_COST = _columns("spare", "cost.holding")
PRESENT_HOLDING = _columns("spare", "present_cost")
SHELF_TIME = _columns("spare", "shelf_time")
CLAIMS = _columns("spare", "claims")
FILLED = _columns("spare", "filled")
ORDERED = _columns("spare", "ordered")
USED = _columns("spare", "used")
SPARE_DOWN_TIME = _columns("spare", "down_time")
REBUILD_COST = _columns("spare", "cost.rebuild")
SCRAP_COST = _columns("spare", "cost.scrap")
PRESENT_SHOP_COST = _columns("spare", "present_cost.shop")
REBUILT = _columns("spare", "rebuilt")
SCRAPPED = _columns("spare", "scrapped")
ORDER_TIME = _columns("spare", "order_time")
SHOP_QUEUE_TIME = _columns("spare", "shop_queue_time")
SHOP_TIME = _columns("spare", "shop_time")

INVESTMENT = _columns("fleet", "cost.investment")
PRESENT_INVESTMENT = _columns("fleet", "present_cost")


WAITS = {"crew": "wait_for_crew", "spare": "wait_for_spare"}
"""The groups that say what came of waiting for each crew and spare. They have `wait_measures` for each asset type."""
HELD_DOWN, FAILED_WAITING = range(2)


def wait_measures(asset_type: str) -> tuple[str, str]:
    """The time for which its assets were kept down, and its planned jobs that a failure overtook."""
    return f"wait.{asset_type}.down_time", f"wait.{asset_type}.failures"


def accounts_of(fleet: Alternative) -> list[Account]:
    groups: dict[str, Iterable[str]] = {
        "asset_type": fleet.assets,
        "crew": fleet.crews,
        "spare": fleet.spares,
        WAITS["crew"]: fleet.crews,
        WAITS["spare"]: fleet.spares,
        "fleet": [""],
    }
    waits = [each for name in fleet.assets for each in wait_measures(name)]
    return [
        (group, name, measure)
        for group, names in groups.items()
        for name in names
        for measure in MEASURES.get(group, waits)
    ]


class Owners(NamedTuple):
    columns: list[int]
    """Those of all costs."""
    starts: list[int]
    """Among them, where each asset type's begin, and last those of the crews, the spares and the investment."""


def cost_owners(fleet: Alternative) -> Owners:
    columns = [place for place, account in enumerate(accounts_of(fleet)) if account[2].startswith("cost.")]
    each = sum(measure.startswith("cost.") for measure in MEASURES["asset_type"])
    return Owners(columns, [each * place for place in range(len(fleet.assets) + 1)])


def tallies_of(fleet: Alternative) -> list[Tally]:
    """What the ledger counts beside its accounts, so that a study can tell which events it has seldom seen.

    A breakdown is a failure that brings its asset down. A queue is a spell of waiting while the crew is on shift.
    """
    parts = [(name, each.name) for name, kind in fleet.assets.items() for each in kind.components]
    return [
        *((*part, event) for part in parts for event in ("failure", "false_alarm", *TASKS)),
        *((name, "", event) for name in fleet.assets for event in ("breakdown", "shortfall", "service")),
        *((name, "", event) for name in fleet.spares for event in ("stockout", "scrap")),
        *((name, "", "queue") for name in fleet.crews),
    ]

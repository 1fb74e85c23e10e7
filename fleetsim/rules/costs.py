"""What a job is charged (rule 5). The costs of time, such as wages and downtime, are summed by the ledger."""

import math

from ..component import CostRule
from ..jit import Floats, pack, shared
from . import events
from .records import Asset, Job
from .world import World, log_job

_FIXED, _PER_UNIT, _POWER, _BY_GRADE = range(4)


def cost_parameters(cost: float | CostRule) -> Floats:
    if isinstance(cost, CostRule):
        return pack(cost.fixed, cost.per_unit, cost.power, *(cost.by_grade or ()))
    return pack(cost, 0.0, 1.0)


@shared
def job_cost(cost: Floats, grade: float, removed: float) -> float:
    """`removed` is the wear or age that the job takes away. A failed component is charged as the worst grade."""
    if len(cost) > _BY_GRADE:
        return float(cost[min(_BY_GRADE + int(grade) - 1, len(cost) - 1)])
    if not cost[_PER_UNIT]:
        return float(cost[_FIXED])
    return float(cost[_FIXED] + cost[_PER_UNIT] * math.pow(max(removed, 0.0), cost[_POWER]))


@shared
def open_occasion(world: World, job: Job) -> None:
    """Jobs on one asset that start together, overlap or follow one another without a gap share one occasion."""
    asset = job.asset
    if asset.occasion_cost and not asset.occasion_jobs and asset.occasion_ended != world.now:
        log_job(world, job, events.OCCASION, events.NO_VALUE, asset.occasion_cost)
    asset.occasion_jobs += 1


@shared
def close_occasion(world: World, asset: Asset) -> None:
    asset.occasion_jobs -= 1
    asset.occasion_ended = world.now

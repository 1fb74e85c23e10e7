"""What an inspection costs, reads and misses (rule 6)."""

from ..jit import shared
from ..policy import INSPECT
from ..streams import FALSE_ALARM, MISS, NOISE, fold, normal, uniform
from . import events, wear
from .costs import job_cost
from .records import READS_FAILURE, READS_GRADE, READS_WEAR, Component, Job, Task
from .world import World, log_job


@shared
def cost(world: World, component: Component, task: Task) -> float:
    grade = 0.0
    if task.cost_varies:
        wear.catch_up(world, component)
        grade = component.condition.true_reading()
    return job_cost(task.cost, grade, 0.0)


@shared
def read(world: World, job: Job) -> bool:
    """Take the reading, at the end of the inspection. Returns whether it found a hidden failure."""
    component = job.component
    kind, number = component.kind, job.started[INSPECT] - 1
    true = _look(world, component)
    component.read_at_age = component.age + wear.age_gained(world, component)
    if component.failed or (kind.reads == READS_GRADE and true > 1):
        if kind.sensitivity < 1 and uniform(fold(job.key, MISS), number) >= kind.sensitivity:
            if kind.reads != READS_WEAR:  # On a wear law the policy sees the last reading again.
                component.reading = 1.0
            return False
        component.reading = true
        return component.failed
    if kind.false_alarm and uniform(fold(job.key, FALSE_ALARM), number) < kind.false_alarm:
        log_job(world, job, events.FALSE_ALARM, events.NO_VALUE, kind.false_alarm_cost)
    component.reading = true + kind.noise * normal(fold(job.key, NOISE), number) if kind.noise else true
    return False


@shared
def _look(world: World, component: Component) -> float:
    """The true reading. A law with neither grades nor wear reads 1 while it works, and 2 once it has failed."""
    if component.kind.reads == READS_FAILURE:
        return 2.0 if component.failed else 1.0
    wear.catch_up(world, component)
    true = component.condition.look()
    if component.kind.inspection_restarts and component.wearing:
        wear.foresee(world, component)
    return true

"""How a component wears and ages (rule 1), and what a repair or a renewal does to it.

The law is asked in advance when the component will fail. Otherwise it catches up only when its state is needed.
"""

import math

from ..jit import apart, shared
from ..laws.kernel import kept, kept_grade
from ..laws.variate import draw_for
from ..streams import AGE, LIFE, fold
from . import odometers
from .costs import job_cost
from .records import READS_FAILURE, READS_GRADE, READS_WEAR, Asset, Component, Job, Task
from .ticks import to_ticks
from .world import World


@shared
def first_age(component: Component, key: int) -> float:
    return draw_for(component.kind.first_age, key, AGE, 0) if component.draws_age else component.age


@shared
def begin(world: World, component: Component, key: int) -> None:
    """Start the life that it has at time 0."""
    component.life_key = fold(key, LIFE)
    if component.draws_age:
        component.age = component.virtual_age = first_age(component, key)
        component.renewed_at = -component.age / (component.pace * world.ticks)
        if not math.isnan(component.first_reading):
            component.read_at_age = component.age
    if not component.preset:
        component.condition.follow(fold(world.luck, component.environment_name))
        component.condition.begin(fold(component.life_key, 0), component.age, component.first_reading)
    foresee(world, component)


@shared
def catch_up(world: World, component: Component) -> None:
    """Run the law up to now."""
    mark = min(odometers.read(world, component.odometer), component.fails_at)
    component.condition.advance((mark - component.worn_to) * component.pace, world.now / world.ticks)
    component.worn_to = mark
    if component.failed:
        component.condition.fail()


@shared
def foresee(world: World, component: Component) -> None:
    """Ask the law when the component will fail."""
    if component.kind.follows_calendar:
        catch_up(world, component)
    left = component.condition.ahead((world.horizon - world.now + 1) * component.pace, world.now / world.ticks)
    life = max(to_ticks(left / component.pace), 1)  # A life lasts at least a tick (rule 9).
    component.fails_at = component.worn_to + (0 if component.starts_down else life)


@shared
def stop_or_start(world: World, asset: Asset, running: bool) -> None:
    odometers.set_speed(world, asset.odometer, 1.0 if running else 0.0)
    for job in asset.jobs:
        change_course(world, job)


@shared
def change_course(world: World, job: Job) -> None:
    """The job's asset has stopped or started; or its component is a standby, and was called on or stood down."""
    component = job.component
    if component and component.standby:
        share = 1.0 if component.standby.called else component.standby.idle_wear
        odometers.set_speed(world, job.odometer, share * job.asset.odometer.speed)
    if component and component.kind.follows_calendar:
        _follow_calendar(world, component)
    world.reconsider(job)


@apart
def _follow_calendar(world: World, component: Component) -> None:
    """Wear that follows the calendar depends on when the component runs, and not only on how long."""
    if component.odometer.speed and component.wearing:
        foresee(world, component)
    else:
        catch_up(world, component)


@shared
def age_gained(world: World, component: Component) -> float:
    """What must be added to its two ages, to bring them up to now."""
    if not component.ageing:
        return 0.0
    return (odometers.read(world, component.odometer) - component.aged_to) * component.pace


@shared
def stop_ageing(world: World, component: Component) -> None:
    gained = age_gained(world, component)
    component.age += gained
    component.virtual_age += gained
    component.ageing = False


@shared
def overhaul(world: World, component: Component, task: Task, keep: float, kijima: int) -> float:
    """Do to it what a repair, a replacement or corrective work does. Returns the cost, which may depend on that."""
    condition = component.condition
    if component.ageing:
        stop_ageing(world, component)
    grade = removed = 0.0
    if keep > 0 or task.cost_varies:
        catch_up(world, component)
    if task.cost_varies:
        grade, removed = condition.true_reading(), _damage(component)
    if keep == 0:
        _renew(component)
    elif keep < 1 or component.failed:  # A repair that keeps all of a working component leaves even its luck.
        _repair(component, keep, kijima)
    if task.cost_varies:
        removed -= _damage(component)
    component.read_at_age = component.age
    component.fails_at = component.worn_to
    component.wearing = component.failed = False
    return job_cost(task.cost, grade, removed)


@shared
def _damage(component: Component) -> float:
    """What a job is paid for removing: wear if the law has it, and otherwise virtual age."""
    condition = component.condition
    return condition.true_reading() if component.kind.reads == READS_WEAR else condition.true_age()


@shared
def _renew(component: Component) -> None:
    component.renewals += 1
    component.condition.begin(fold(component.life_key, component.renewals), 0.0, math.nan)
    component.age = component.virtual_age = 0.0
    component.reading = component.base_reading = component.kind.new_reading


@shared
def _repair(component: Component, keep: float, kijima: int) -> None:
    condition, reads = component.condition, component.kind.reads
    before = condition.true_age()
    condition.mend(keep, kijima)
    # The visible virtual age runs on during a hidden failure, so it is scaled as the true one was.
    component.virtual_age *= condition.true_age() / before if before > 0 else keep
    # The operator takes the repair to have scaled the last reading. After a failure the true one is known.
    if reads == READS_FAILURE:
        component.reading = 1.0
    elif component.failed:
        component.reading = condition.true_reading()
    elif reads == READS_GRADE:
        component.reading = kept_grade(component.reading, component.base_reading, keep, kijima)
    else:
        component.reading = kept(component.reading, component.base_reading, keep, kijima)
    component.base_reading = component.reading


@shared
def resume(world: World, component: Component, renewed: bool) -> None:
    """Go back into service at the end of an overhaul."""
    component.aged_to = component.worn_to = component.fails_at = odometers.read(world, component.odometer)
    component.wearing = component.ageing = True
    if renewed:
        component.renewed_at = world.now / world.ticks
    foresee(world, component)

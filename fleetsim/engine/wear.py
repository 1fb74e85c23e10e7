"""One component's wear: the hidden state that its law owns, and what the operator knows of it."""

from typing import Any

from ..component import CostRule
from ..laws.kernel import ENVIRONMENT_KEY, KernelCondition, KernelLaw
from ..laws.plain import PlainCondition
from ..laws.sampler import sampler
from ..policy import TASKS, Observation
from ..streams import LIFE, fold
from .arithmetic import (
    NEVER,
    READS,
    READS_FAILURE,
    READS_GRADE,
    READS_WEAR,
    changes_nothing,
    cost_parameters,
    inspection,
    job_cost,
    reading_left,
    to_ticks,
    visible_age_left,
)
from .asset import Asset
from .layout import Kind, Layout


class Model:
    """What all the units of one kind share."""

    def __init__(self, kind: Kind) -> None:
        component = kind.component
        self.kind, self.law, self.reads = kind, component.law, READS[component.law.reads]
        self.parameters = self.law.parameters() if isinstance(self.law, KernelLaw) else None
        self.new_reading = 0.0 if self.reads == READS_WEAR else 1.0
        self.follows_calendar = component.environment is not None
        self.restarts = getattr(self.law, "inspection_restarts", False)
        self.costs = [cost_parameters(task.cost) for task in component.tasks]
        self.flat_costs = [None if isinstance(task.cost, CostRule) else task.cost for task in component.tasks]
        self.durations = [sampler(task.duration) for task in component.tasks]
        self.stops = [task.stops for task in component.tasks]
        self.corrective_keep = sampler(component.corrective.keep) if component.corrective.keep else None
        self.errors = component.inspect.sensitivity, component.inspect.false_alarm, component.inspect.noise

    def first_condition(self, layout: Layout, unit: int, luck: int) -> KernelCondition | PlainCondition:
        """A unit's hidden state at time 0."""
        asset, place = layout.assets[layout.unit_asset[unit]], layout.unit_place[unit]
        name, weather = layout.unit_names[unit]
        condition: KernelCondition | PlainCondition = PlainCondition(self.law)
        if isinstance(self.law, KernelLaw) and self.parameters is not None:
            condition = KernelCondition(self.law, self.parameters, asset.usage / layout.ticks, asset.usage)
            condition.state[ENVIRONMENT_KEY] = fold(luck, weather)
        condition.begin_at(fold(fold(fold(luck, name), LIFE), 0), asset.ages[place], asset.readings[place])
        return condition


class Wear:
    """The law is asked when the component will fail, and otherwise catches up only when its state is needed.

    Marks are readings of the asset's odometer.
    """

    def __init__(self, model: Model, asset: Asset, layout: Layout, unit: int, luck: int) -> None:
        start, place = layout.assets[layout.unit_asset[unit]], layout.unit_place[unit]
        self.model, self.asset, self.clock = model, asset, asset.clock
        self.ticks, self.horizon, self.rate = layout.ticks, layout.horizon, start.usage / layout.ticks
        self.key = fold(luck, layout.unit_names[unit][0])
        self.life_stream = fold(self.key, LIFE)
        self.condition = model.first_condition(layout, unit, luck)
        self.lives = self.worn_to = self.fails_at = 0
        self.wearing, self.failed = True, False
        self.starts_down = bool(start.down and start.down[place])
        """Whether it had failed before time 0. It then fails at once, and that failure is not counted."""

        self.age = self.virtual_age = start.ages[place]
        self.aged_to, self.ageing = 0, True
        self.renewed_at = -self.age / start.usage
        given = start.readings[place]
        self.reading = self.base_reading = self.model.new_reading if given is None else given
        self.read_at_age = 0.0 if given is None else self.age
        self.foresee()

    def catch_up(self) -> None:
        mark = min(self.asset.odometer(), self.fails_at)
        self.condition.advance((mark - self.worn_to) * self.rate, self.clock.now / self.ticks)
        self.worn_to = mark
        if self.failed:
            self.condition.fail()

    def foresee(self) -> None:
        now = self.clock.now
        if self.model.follows_calendar:
            self.catch_up()
        left = self.condition.ahead((self.horizon - now + 1) * self.rate, now / self.ticks)
        self.fails_at = self.worn_to + (0 if self.starts_down else to_ticks(left / self.rate) or 1)

    def asset_stopped_or_started(self) -> None:
        """Wear that follows the calendar depends on when the asset runs, not only on how long."""
        if self.asset.running and self.wearing:
            self.foresee()
        else:
            self.catch_up()

    def fail(self) -> None:
        self.wearing, self.failed = False, True
        if self.model.follows_calendar:
            self.catch_up()

    def stop_ageing(self) -> None:
        gained = (self.asset.odometer() - self.aged_to) * self.rate
        self.age += gained
        self.virtual_age += gained
        self.ageing = False

    def mark_at(self, age: float | None, virtual_age: float | None) -> int:
        """The mark at which either age is first reached."""
        mark = NEVER if age is None else to_ticks((age - self.age) / self.rate)
        if virtual_age is not None:
            mark = min(mark, to_ticks((virtual_age - self.virtual_age) / self.rate))
        return self.aged_to + mark

    def observe(self, job: int, memory: Any) -> Observation:
        environment = 1
        if self.model.follows_calendar:
            self.catch_up()
            environment = self.condition.environment
        gained = (self.asset.odometer() - self.aged_to) * self.rate if self.ageing else 0.0
        return Observation(
            self.clock.now / self.ticks,
            self.age + gained,
            self.virtual_age + gained,
            self.renewed_at,
            self.reading,
            int(self.reading) if self.model.reads == READS_GRADE else 1,
            self.read_at_age,
            TASKS[job] if job >= 0 else None,
            environment,
            1 / self.ticks,
            memory,
        )

    def inspection_cost(self) -> float:
        if (flat := self.model.flat_costs[0]) is not None:
            return flat
        self.catch_up()
        return job_cost(self.model.costs[0], self.condition.reading, 0.0)

    def inspect(self, number: int) -> tuple[bool, bool]:
        """Take a reading. Returns whether a failure was found, and whether a false alarm was raised."""
        model, true = self.model, 2.0 if self.failed else 1.0
        if model.reads != READS_FAILURE:
            self.catch_up()
            true = self.condition.look()
            if model.restarts and self.wearing:
                self.foresee()
        found, alarm, self.reading = inspection(
            self.key, number, model.reads, self.failed, true, self.reading, model.errors
        )
        self.read_at_age = self.age + (self.asset.odometer() - self.aged_to) * self.rate
        return found, alarm

    def overhaul(self, task: int, keep: float, kijima: int) -> float:
        """Do to the component what a repair, replacement or corrective job does. Returns the job's cost."""
        if self.ageing:
            self.stop_ageing()
        condition, cost = self.condition, self.model.flat_costs[task]
        if keep > 0 or cost is None:
            self.catch_up()
            age, reading = condition.virtual_age, condition.reading
        if keep == 0:
            self.lives += 1
            condition.renew(fold(self.life_stream, self.lives))
            self.age = self.virtual_age = 0.0
            self.reading = self.base_reading = self.model.new_reading
        elif not changes_nothing(keep, self.failed):
            self._mend(keep, kijima, age)
        if cost is None:
            removed = reading - condition.reading if self.model.reads == READS_WEAR else age - condition.virtual_age
            cost = job_cost(self.model.costs[task], reading, removed)
        self.read_at_age = self.age
        self.wearing = self.failed = False
        self.fails_at = self.worn_to
        return cost

    def _mend(self, keep: float, kijima: int, true_age: float) -> None:
        self.condition.mend(keep, kijima)
        self.virtual_age = visible_age_left(self.virtual_age, true_age, self.condition.virtual_age, keep)
        known = self.reading, self.base_reading
        self.reading = reading_left(self.model.reads, self.failed, self.condition.reading, *known, keep, kijima)
        self.base_reading = self.reading

    def resume(self, renewed: bool) -> None:
        """Go back into service at the end of an overhaul."""
        self.aged_to = self.worn_to = self.fails_at = self.asset.odometer()
        self.wearing = self.ageing = True
        if renewed:
            self.renewed_at = self.clock.now / self.ticks
        self.foresee()

"""What the rules ask of an engine, done in jit code."""

import numpy as np

from ...jit import Floats, apart, record, shared
from ...policy import CORRECTIVE, NO_TASK, Decision, PolicyKernel, Seen
from ...rules import jobs, orders, queues
from ...rules.events import Rows
from ...rules.records import Job
from ...rules.ticks import ARRIVALS, NEVER, to_ticks
from ...rules.world import World
from .timers import Timers, key_of, rings_before, set_timer

RUNNING, DONE, LOG_FULL, ARRIVALS_FULL, PLAN_WANTED, BAD_ORDER, ENDLESS = range(-1, -8, -1)
"""Why the loop hands back to Python. A number from 0 up is that of a job whose policy or planner is to be asked."""


@record
class Policy:
    """A kind's `KernelPolicy`."""

    decide: PolicyKernel
    parameters: Floats
    keep: Floats
    kijima: int


@record
class Arrival:
    """It queues as a job does: its `rank` is its tick, and `due` counts the arrivals that were expected before it."""

    rank: int = 0
    due: int = 0
    number: int = 0
    place: int = 0
    what: int = 0
    detail: int = 0


@record
class Arrivals:
    items: list[Arrival]
    """Those beyond `length` are free for use."""
    length: int = 0


@record
class Line:
    """Jobs in the order they came. Each is in it at most once."""

    jobs: list[Job]
    first: int = 0
    end: int = 0

    def add(self, job: Job) -> None:
        self.jobs[self.end] = job
        self.end += 1

    def take(self) -> Job:
        job = self.jobs[self.first]
        self.first += 1
        if self.first == self.end:
            self.first = self.end = 0
        return job


@record
class CompiledWorld(World):
    timers: Timers
    """A slot for each job, then one for the arrivals, then one for each planner."""
    keys: list[int]
    """When each job's wait truly ends. Its timer may ring sooner, and is then set again."""
    arrivals: Arrivals
    arrivals_a_step: int
    """More than any one step adds."""
    granted: Line
    asking: Line
    """The jobs whose policy or planner is Python's to ask."""
    policies: list[Policy | None]
    """By kind."""
    memories: list[float]
    """By job."""
    seen: Seen
    order: Decision
    rows: Rows

    row_count: int = 0
    expected: int = 0
    shelves_at: int = NEVER
    crews_at: int = NEVER
    acting: int = -1
    """The job whose step is being taken. Its timer is set afterwards."""
    status: int = RUNNING
    culprit: int = 0
    """The job or the planner that `status` is about."""

    def log(self, who: int, event: int, task: int, way: int, value: float, cost: float) -> None:
        row = self.rows[np.uint64(self.row_count)]
        row.tick, row.who = self.now, who
        row.event, row.task, row.way = event, task, way
        row.value, row.cost, row.present = value, cost, 0.0
        self.row_count += 1

    def ask(self, job: Job) -> None:
        policy, seen, order = self.policies[job.component.kind.number], self.seen, self.order
        if not policy:
            self.asking.add(job)
        elif self.status == RUNNING:
            orders.observe(self, job, seen)
            seen.memory = self.memories[job.number]
            order.clear()
            policy.decide(policy.parameters, seen, order)
            self.memories[job.number] = order.memory
            deadline = to_ticks(order.at_time * self.ticks)
            if order.task == NO_TASK or (NO_TASK < order.task < CORRECTIVE and deadline >= self.now):
                ages = order.at_age, order.at_virtual_age, order.opportunity
                orders.take(job, order.task, deadline, ages, policy.keep, policy.kijima)
            else:
                self.status, self.culprit = BAD_ORDER, job.number

    def reconsider(self, job: Job) -> None:
        if job.number != self.acting:
            # Stops put off all the jobs of an asset, again and again. It is quicker to let them ring too soon.
            tick, phase = jobs.next_step(self, job)
            self.keys[job.number] = key = key_of(tick, phase)
            if not rings_before(self.timers, job.number, key):
                reset_timer(self, job.number)

    def grant(self, job: Job) -> None:
        self.granted.add(job)

    def call_shelves(self) -> None:
        self.shelves_at = self.now

    def call_crews(self, tick: int) -> None:
        self.crews_at = min(self.crews_at, tick)

    def expect(self, tick: int, what: int, who: int, detail: int) -> None:
        self.expected += 1
        add_arrival(self.arrivals, tick, self.expected, what, who, detail)
        set_arrival_timer(self)

    def halt(self, job: Job) -> None:
        self.status, self.culprit = ENDLESS, job.number


@shared
def set_job_timer(world: CompiledWorld, job: Job) -> None:
    tick, phase = jobs.next_step(world, job)
    world.keys[job.number] = key = key_of(tick, phase)
    set_timer(world.timers, job.number, key)


@apart
def reset_timer(world: CompiledWorld, job: int) -> None:
    set_timer(world.timers, job, world.keys[job])


@apart
def add_arrival(arrivals: Arrivals, tick: int, serial: int, what: int, who: int, detail: int) -> None:
    arrival = arrivals.items[arrivals.length]
    arrival.rank, arrival.due = tick, serial
    arrival.what, arrival.number, arrival.detail = what, who, detail
    queues.join(arrivals, arrival)


@apart
def set_arrival_timer(world: CompiledWorld) -> None:
    tick = world.arrivals.items[0].rank if world.arrivals.length else NEVER
    set_timer(world.timers, len(world.jobs), key_of(tick, ARRIVALS))

"""The SimPy process of one component of one asset. Most assets have one component, and so one process."""

from collections.abc import Generator
from typing import Any

import simpy

from ...rules import crews, failures, jobs
from ...rules.records import IDLE, Job
from ...rules.ticks import FAILURES
from .clock import Alarm, place_of
from .world import SimpyWorld

Steps = Generator[simpy.Event, Any, None]


class CutShort(Exception):
    """What the job waited for is off: its component is known to have failed, or its asset has left the fleet."""


def life(world: SimpyWorld, job: Job) -> Steps:
    """Run until work is due; wait for a spare and a crew; be worked on; and again."""
    jobs.begin(world, job)
    while job.asset.lives:
        try:
            if not jobs.is_urgent(job):
                yield from wait(world, job)  # Run until the order falls due.
            if not jobs.fall_due(world, job):
                return

            if job.task.shelf:
                with world.shelf_resources[job.task.shelf].request(job) as spare:
                    yield from wait(world, job, spare)

            crew = world.crew_resources[job.task.crew]
            with crew.request(job) as member:
                yield from wait(world, job, member)
            if crews.set_out(world, job):
                yield from wait(world, job)  # The crew travels.

            if jobs.start(world, job):
                yield from wait(world, job)  # The crew works.
                crew.release()
                jobs.end(world, job)
        except CutShort:
            pass  # The rules have given back whatever the job held.


def wait(world: SimpyWorld, job: Job, request: Any = None) -> Steps:
    """Wait for the request to be granted, or else for the job's next step. The component may fail meanwhile."""
    in_hand = job.stage != IDLE
    while True:
        tick, phase = jobs.next_step(world, job)
        try:
            if tick > world.horizon:
                yield request or world.clock.event()
            else:
                alarm = Alarm(world.clock, tick - world.now, place_of(phase, job.number))
                yield alarm | request if request else alarm
        except simpy.Interrupt:  # Its asset has stopped, started or left, or a planner has changed its order.
            if in_hand and job.stage == IDLE:
                raise CutShort from None
            continue
        if phase != FAILURES or (request and request.processed):
            return
        if failures.fail(world, job):
            raise CutShort

"""The SimPy process of one component, or one service, of one asset; or of one part in a shop.

Two things differ from SimPy's machine shop. A component's failure is no interrupt from another process: it is known
in advance, and is one of the things that `wait` waits for. And leaving a `with` block only takes back a request that
was never granted: the crew is held until `release`, or until the rules drop the job.
"""

from collections.abc import Generator
from typing import Any

import simpy

from ...rules import failures, jobs, shifts
from ...rules.records import IDLE, Job
from ...rules.ticks import FAILURES
from .clock import Alarm, place_of
from .world import SimpyWorld

Steps = Generator[simpy.Event, Any, None]


class CutShort(Exception):
    """What the job waited for is off: its component is known to have failed, or the job has been dropped."""


def life(world: SimpyWorld, job: Job) -> Steps:
    """Run until work is due; wait for a spare and a crew; be worked on; and again."""
    jobs.begin(world, job)
    while job.asset.lives:
        try:
            if not jobs.needs_corrective(job):
                yield from wait(world, job)  # Run until the order falls due.
            while not jobs.fall_due(world, job):
                yield from wait(world, job)  # Not now, after all.

            if job.task.shelf:
                with world.shelf_resources[job.task.shelf].request(job) as spare:
                    yield from wait(world, job, spare)

            crew = world.crew_resources[job.task.workshop]
            with crew.request(job) as members:
                yield from wait(world, job, members)
            if shifts.set_out(world, job):
                yield from wait(world, job)  # The crew travels.

            if jobs.start(world, job):
                yield from wait(world, job)  # The crew works.
                while job.work_left:
                    shifts.pause_or_resume(world, job)
                    yield from wait(world, job)  # The crew is away, or back at work.
                crew.release(job)
                jobs.end(world, job)
        except CutShort:
            pass  # The rules have given back whatever the job held.


def wait(world: SimpyWorld, job: Job, request: Any = None) -> Steps:
    """Wait for the request to be granted, or else for the job's next step. The component may fail meanwhile."""
    had_fallen_due = job.stage != IDLE
    while True:
        tick, phase = jobs.next_step(world, job)
        try:
            if tick > world.horizon:
                yield request or world.clock.event()
            else:
                alarm = Alarm(world.clock, tick - world.now, place_of(phase, job.number))
                yield alarm | request if request else alarm
        except simpy.Interrupt:  # Another process, or a planner, has changed what comes next.
            if had_fallen_due and job.stage == IDLE:
                raise CutShort from None
            continue
        granted = request and request.processed
        if granted or phase != FAILURES:
            return
        if failures.fail(world, job):
            raise CutShort

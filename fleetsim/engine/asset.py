"""An asset: whether it runs, whether it is up, and the running clock that its components share."""

from collections.abc import Callable

from ..scenario.model import AssetType
from . import events as ev
from .arithmetic import NEVER
from .clock import Clock


class Asset:
    """It runs while nobody knows a reason to stop it, and is up while it truly works (rules 1 and 2)."""

    def __init__(self, clock: Clock, kind: AssetType, first_unit: int) -> None:
        self.clock, self.first_unit = clock, first_unit
        self.slack = len(kind.components) - (kind.needs or len(kind.components))
        self.occasion_cost = kind.occasion_cost
        self.lives = kind.lives or NEVER
        self.running = self.up = True
        self.ran = self.since = 0
        self.failed = self.known_failed = self.stopping_jobs = self.occasion_jobs = 0
        self.last_occasion = -1
        self.on_stop_or_start: list[Callable[[], None]] = []
        self.on_leaving: list[Callable[[], None]] = []

    def odometer(self) -> int:
        """Ticks spent running so far."""
        return self.ran + self.clock.now - self.since if self.running else self.ran

    def reaches(self, mark: int, now: int) -> int:
        """When the odometer will show `mark`, as things stand."""
        if self.running:
            tick = self.since + mark - self.ran
            return tick if tick > now else now
        return now if mark <= self.ran else NEVER

    def review(self) -> None:
        """Stop, start, go down or come up, after a change in a component."""
        up = not self.stopping_jobs and self.failed <= self.slack
        if up != self.up:
            self.up = up
            self.clock.log(self.first_unit, ev.UP if up else ev.DOWN)
        running = not self.stopping_jobs and self.known_failed <= self.slack
        if running != self.running:
            now = self.clock.now
            if not running:
                self.ran += now - self.since
            self.since, self.running = now, running
            for tell in self.on_stop_or_start:
                tell()

    def open_occasion(self, unit: int, task: int) -> None:
        """Rule 5: jobs that start together, overlap or follow one another without a gap share one occasion."""
        now = self.clock.now
        if not self.occasion_jobs and self.last_occasion != now:
            self.clock.log(unit, ev.OCCASION, task, cost=self.occasion_cost)
        self.occasion_jobs += 1

    def close_occasion(self) -> None:
        self.occasion_jobs -= 1
        self.last_occasion = self.clock.now

    def leave(self) -> None:
        for tell in self.on_leaving:
            tell()
        self.clock.log(self.first_unit, ev.LEFT)

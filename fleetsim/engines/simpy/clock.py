"""SimPy's environment, with the order of events within one instant made exact (rule 9)."""

from collections.abc import Callable
from typing import Any

import simpy

from ...rules.ticks import NEVER
from ...rules.world import World

_NUMBERS = 2**32


def place_of(phase: int, number: int = 0) -> int:
    """SimPy's priority for an event: by phase, then by number. Events of one place keep the order they came in."""
    return phase * _NUMBERS + number


class Clock(simpy.Environment):
    """Its time is in ticks."""

    def schedule(self, event: simpy.Event, priority: Any = None, delay: Any = 0) -> None:
        """An event with no place, such as an interrupt, only passes on what has just happened, so it comes first."""
        place: Any = getattr(event, "place", -1)
        simpy.Environment.schedule(self, event, place, delay)


class Alarm(simpy.Timeout):
    """A timeout with a place among the events of its instant."""

    def __init__(self, clock: Clock, delay: int, place: int) -> None:
        self.place = place
        simpy.Timeout.__init__(self, clock, delay)


class Reminder:
    """Calls `action` once, at the earliest tick that it has been set for."""

    def __init__(self, clock: Clock, world: World, place: int, action: Callable[[], None]) -> None:
        self._clock = clock
        self._world = world
        self._place = place
        self._action = action
        self._tick = NEVER

    def set(self, tick: int) -> None:
        if tick < self._tick:
            self._tick = tick
            Alarm(self._clock, tick - self._world.now, self._place).callbacks.append(self._ring)

    def _ring(self, _: simpy.Event) -> None:
        if self._tick == self._world.now:
            self._tick = NEVER
            self._action()

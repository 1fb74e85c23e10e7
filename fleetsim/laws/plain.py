"""A user's plain Python law, behind the methods that the engine calls on a built-in one."""

import math

from ..streams import Stream
from .kernel import kept
from .protocol import Law


class PlainCondition:
    environment = 1

    def __init__(self, law: Law) -> None:
        self._law = law

    def begin_at(self, key: int, age: float, reading: float | None) -> None:
        self._state = self._law.start(Stream(key), age, reading)
        self.virtual_age = self._base = age
        self._failed = False

    def renew(self, key: int) -> None:
        self.begin_at(key, 0.0, None)

    @property
    def reading(self) -> float:
        return float(self._state.reading)

    def look(self) -> float:
        return self.reading

    def ahead(self, span: float, now: float) -> float:
        left = float(self._state.time_to_failure())
        if math.isnan(left) or left < 0:
            raise ValueError(f"time_to_failure gave {left}; it must be 0 or more")
        return left

    def advance(self, elapsed: float, now: float) -> None:
        self.virtual_age += elapsed
        self._state.run(elapsed)

    def fail(self) -> None:
        self._failed = True

    def mend(self, keep: float, kijima: int) -> None:
        self._state.repair(keep, kijima, self._failed)
        self.virtual_age = self._base = kept(self.virtual_age, self._base, keep, kijima)
        self._failed = False

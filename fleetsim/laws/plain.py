"""A user's plain Python law, behind the methods that the rules call on a `KernelCondition`."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..errors import RunError
from ..streams import Stream
from .kernel import kept
from .protocol import Law


class PlainCondition:
    """`error` makes the error for a problem, with the asset and the time."""

    def __init__(self, law: Law, error: Callable[[str], RunError]) -> None:
        self._law = law
        self._error = error

    @contextmanager
    def _users_code(self) -> Iterator[None]:
        try:
            yield
        except RunError:
            raise
        except Exception as error:
            raise self._error(f"its law raised {error!r}; mend the law") from error

    def follow(self, environment_key: int) -> None:
        """A plain law has no environment."""

    def begin(self, key: int, age: float, reading: float) -> None:
        with self._users_code():
            self._life = self._law.start(Stream(key), age, None if math.isnan(reading) else reading)
        self._age = self._base_age = age
        self._failed = False

    def ahead(self, span: float, now: float) -> float:
        with self._users_code():
            left = float(self._life.time_to_failure())
            if math.isnan(left) or left < 0:
                raise ValueError(f"time_to_failure gave {left}; it must be 0 or more")
        return left

    def advance(self, elapsed: float, now: float) -> None:
        self._age += elapsed
        with self._users_code():
            self._life.run(elapsed)

    def fail(self) -> None:
        self._failed = True

    def mend(self, keep: float, kijima: int) -> None:
        with self._users_code():
            self._life.repair(keep, kijima, self._failed)
        self._age = self._base_age = kept(self._age, self._base_age, keep, kijima)
        self._failed = False

    def look(self) -> float:
        return self.true_reading()

    def true_reading(self) -> float:
        with self._users_code():
            return float(self._life.reading)

    def true_age(self) -> float:
        return self._age

    def environment(self) -> int:
        return 1

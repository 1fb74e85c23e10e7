"""A stranger's package: one policy and one law."""

from dataclasses import dataclass

from fleetsim import Order
from fleetsim.keys import Time


@dataclass(frozen=True)
class Doubling:
    """Replace at an age that doubles each time."""

    first: Time
    """The first age."""

    def decide(self, seen):
        age = 2 * seen.memory if seen.memory else self.first
        return Order.replace(at_age=age, memory=age)


@dataclass(frozen=True)
class EvenLife:
    """A life that is equally likely to end at any age between two."""

    shortest: Time
    longest: Time
    reads = "failure"

    def start(self, stream, age, reading):
        return _Life(self.shortest + (self.longest - self.shortest) * stream.uniform(0), age)


@dataclass
class _Life:
    length: float
    age: float
    reading = 1

    def time_to_failure(self):
        return max(self.length - self.age, 0)

    def run(self, time):
        self.age += time

    def repair(self, keep, kijima, failed):
        self.age *= keep

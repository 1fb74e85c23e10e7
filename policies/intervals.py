"""Inspection intervals that shorten as the reading grows: Newby and Barker's m1, m2 and m3."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fleetsim import Component
from fleetsim.errors import KeyFault
from fleetsim.jit import Floats, pack, shared
from fleetsim.keys import Positive, Time
from fleetsim.policy import Seen

_SHAPES = ("linear", "convex", "concave")
SHAPE, LONGEST, SHORTEST, REACH, STEP, WIDTH = range(6)
"""The places of an interval's parameters, and their count."""


@dataclass(frozen=True, kw_only=True)
class Shaped:
    """With u = min(1, reading / reach), the interval is shortest + (longest - shortest) × f(u)."""

    shape: Literal["linear", "convex", "concave"]
    """f is 1 - u, (1 - u)² or 1 - u²."""
    longest: Time
    """The interval when new, the papers' a."""
    shortest: Time = 1.0
    """The interval from `reach` on."""
    reach: Positive
    """The reading at which the interval is shortest, the papers' b."""

    def faults(self) -> Iterator[KeyFault]:
        if self.longest < self.shortest:
            yield KeyFault("longest", f"is below shortest ({self.shortest:g}); raise it, or set a lower shortest")


Interval = Time | Shaped


def step_of(component: Component) -> float:
    """The calendar time between the moves of a law that moves in steps; otherwise 0."""
    step = float(getattr(component.law, "step", 0.0))
    return step if component.environment else step / component.usage


def interval_parameters(interval: float | Shaped, step: float) -> Floats:
    if isinstance(interval, Shaped):
        return pack(_SHAPES.index(interval.shape), interval.longest, interval.shortest, interval.reach, step)
    return pack(0, interval, interval, 1, step)


@shared
def interval_at(rule: Floats, reading: float) -> float:
    """On a law that moves in steps it is rounded to the nearest step, halves up."""
    u = min(max(reading / rule[REACH], 0.0), 1.0)
    share = (1 - u, (1 - u) ** 2, 1 - u * u)[int(rule[SHAPE])]
    interval = rule[SHORTEST] + (rule[LONGEST] - rule[SHORTEST]) * share
    step = rule[STEP]
    return float(max(math.floor(interval / step + 0.5 + 1e-9), 1) * step if step else interval)


@shared
def after_steps(seen: Seen, wait: float) -> float:
    """The time after a wait for a law's steps, on the tick at or after it: one tick early would miss the last step."""
    return float(seen.time + seen.tick * np.ceil(wait / seen.tick * (1 - 1e-14)))


@shared
def next_inspection(rule: Floats, seen: Seen) -> float:
    wait = interval_at(rule, seen.reading)
    return after_steps(seen, wait) if rule[STEP] else float(seen.time + wait)


def changes_at(rule: Floats) -> list[float]:
    """The readings at which an interval that is rounded to steps changes."""
    shape, longest, shortest, reach, step = rule
    halves = (step * (count + 0.5) for count in range(int(shortest / step), int(longest / step) + 1))
    shares = [(half - shortest) / (longest - shortest) for half in halves if shortest < half < longest]
    return [reach * (1 - f if shape == 0 else 1 - math.sqrt(f) if shape == 1 else math.sqrt(1 - f)) for f in shares]

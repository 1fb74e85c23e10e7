"""Figures for any law: from its formula where it has one, and otherwise from a fixed sample of lives."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..jit import Floats
from ..streams import Stream, fold, name_key
from .kernel import KernelLaw, Life, blank_condition
from .protocol import Law

_KEY = name_key("survey")
_MOST_MOVES = 2e7


def conditions(
    law: Law, count: int, age: float = 0.0, reading: float | None = None, skip: int = 0, usage: float = 1.0
) -> Iterator[Any]:
    """The same `count` lives at every call. `usage` matters to a law that moves with the calendar."""
    if not isinstance(law, KernelLaw):
        yield from (law.start(Stream(fold(_KEY, number)), age, reading) for number in range(skip, skip + count))
        return
    bound = law.bind()
    for number in range(skip, skip + count):
        condition = blank_condition(bound, usage=usage)
        condition.follow(fold(_KEY, -1 - number))
        law.begin_at(condition, fold(_KEY, number), age, reading)
        yield Life(condition)


def time_left(condition: Any, span: float) -> float:
    """Running time until a fresh condition fails; anything beyond `span` may come back as infinity."""
    return condition.time_to_failure(span) if isinstance(condition, Life) else float(condition.time_to_failure())


def sample_lives(
    law: Law, count: int, span: float, age: float = 0.0, reading: float | None = None, usage: float = 1.0
) -> Floats:
    return np.array([time_left(each, span) for each in conditions(law, count, age, reading, usage=usage)])


def mean_life(law: Law, span: float = math.inf, count: int = 20, usage: float = 1.0) -> float:
    """The mean life from new. Without a formula it is estimated from `count` lives, each watched for `span`."""
    if hasattr(law, "mean_life") and (mean := law.mean_life()) is not None:
        return float(mean)
    span = min(span, _MOST_MOVES / count / max(getattr(law, "moves_per_time", 0.0), 1e-300))
    try:
        lives = sample_lives(law, count, span, usage=usage)
    except Exception:  # A user's law that raises is reported by the run, with the asset and the time.
        return math.inf
    failures = int(np.sum(lives <= span))
    return float(np.minimum(lives, span).sum() / failures) if failures else math.inf

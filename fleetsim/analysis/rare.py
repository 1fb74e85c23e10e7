"""What an interval allows for events that a study has seen seldom or never.

The spread of the replications says nothing of an event that none of them holds, and too little of one that few do.
Its count is taken as Poisson, and the interval reaches to that count's exact upper limit (Garwood, 1936), at a price
worked out from the scenario. An event seen some dozens of times has shown its price, and only its skew is allowed for.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaincinv, ndtri

OFTEN, _FEW = 30, 60
"""From the first count on, a study shows what an event costs. From the second, Student's interval alone is sound."""
_WORTH_IT = 1.1
"""An allowance that would widen a margin by less than this factor is not made."""


def needs_allowance(counts: NDArray[np.int64]) -> bool:
    """Of an event with these counts by replication. One that comes like clockwork is not skewed as Poisson's is."""
    return _is_seldom(counts.sum(), len(counts)) or bool(counts.sum() < _FEW and counts.var() > 0.3 * counts.mean())


def _is_seldom(seen: int, replications: int) -> bool:
    """An event that most replications hold shows its price in their spread, unless they are very few."""
    return seen < max(min(replications / 2, OFTEN), 5)


@dataclass(frozen=True)
class RareEvent:
    what: str
    """Such as "a failure of pump"."""
    cause: str
    """Under two policies with the same cause, it happens in the same replications."""
    seen: Sequence[int]
    """The replication of each occurrence."""
    effects: Mapping[str, float]
    """Roughly, what one occurrence adds to each metric of its replication."""
    most: float | None
    """A bound on the number expected in one replication, where the model gives one."""


class Allowance(NamedTuple):
    margin: float
    noise: float
    """The part of it that falls with the root of the replications. The rest is for events never seen."""
    gravest: float = 0.0
    """A bound on that rest, which falls in proportion to the replications."""
    chief: RareEvent | None = None
    """Of the events too seldom to price, the one that widens it most."""


class _Pull(NamedTuple):
    effect: float
    seen: int
    event: RareEvent


def _pulls(own: Sequence[RareEvent], less: Sequence[RareEvent], metric: str, side: int) -> Iterator[_Pull]:
    """The events of which more would move a mean, or a paired difference, to one side."""
    for events, others, sign in ((own, less, side), (less, own, -side)):
        twins = {each.what: each for each in others}
        for event in events:
            effect, seen, twin = event.effects.get(metric, 0.0), Counter(event.seen), twins.get(event.what)
            if twin and twin.cause == event.cause:
                # Of a pair that always comes together, the one with the greater effect stands for both.
                theirs = twin.effects.get(metric, 0.0)
                effect = effect - theirs if abs(effect) > abs(theirs) else 0.0
            elif twin:
                seen -= Counter(twin.seen)
            if sign * effect > 0:
                yield _Pull(abs(effect), seen.total(), event)


def allowance(
    own: Sequence[RareEvent], less: Sequence[RareEvent], metric: str, side: int, plain: float, count: int, tail: float
) -> Allowance:
    """The margin below (`side` -1) or above (1) a mean of `count` replications, whose spread gives `plain`."""
    pulls = sorted(_pulls(own, less, metric, side), key=lambda each: -each.effect)
    if not pulls or math.isnan(plain):
        return Allowance(plain, plain)
    z = -float(ndtri(tail))
    parts: list[tuple[float, RareEvent]] = []
    shown = seldom = unseen = skew = 0.0
    # All the events that were never seen share one upper limit, and the gravest take it first.
    left = -math.log(tail)
    for effect, seen, event in pulls:
        share = seen * (z * effect / count) ** 2
        if not _is_seldom(len(event.seen), count):
            # Its size may vary as much as an exponential does, which makes it as skewed as half as many like ones.
            factor = _room(max(seen, 5) / 2, tail) / (z * math.sqrt(max(seen, 5) / 2))
            skew = max(skew, min(2 * share, plain**2) * (factor**2 - 1))
        elif seen:
            parts.append((effect * _room(seen, tail) / count, event))
            shown += share
            seldom += parts[-1][0] ** 2
        else:
            number = left if event.most is None or event.seen else min(left, event.most * count)
            parts.append((effect * number / count, event))
            left -= number
            unseen += parts[-1][0]
    noise = math.sqrt(max(plain**2 - shown, 0.0) + seldom + skew)
    margin = math.hypot(noise, unseen)
    if margin <= _WORTH_IT * plain or margin < 1e-9 * pulls[0].effect:
        return Allowance(plain, plain)
    gravest = -math.log(tail) * max((each.effect for each in pulls if not each.seen), default=0.0) / count
    part, chief = max(parts, key=lambda each: each[0], default=(0.0, None))
    return Allowance(margin, noise, gravest, chief if part > margin / 3 else None)


def _room(seen: float, tail: float) -> float:
    """How far the upper limit of a Poisson mean lies above the count."""
    return float(gammaincinv(seen + 1, 1 - tail)) - seen

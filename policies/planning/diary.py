"""What is booked, to the tick. The planners of one replication share a diary."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fleetsim.jit import Floats

from .plans import Known
from .search import Solution
from .site import Bucket

Span = tuple[int, int]


class Load:
    """How many of something are taken, as time goes by."""

    def __init__(self, ticks: Iterable[float] = (0,), levels: Iterable[float] = (0,)) -> None:
        self._ticks, self._levels = list(map(int, ticks)), list(map(int, levels))

    def add(self, start: int, end: int, amount: int) -> None:
        first, last = self._cut(start), self._cut(end)
        self._levels[first:last] = [each + amount for each in self._levels[first:last]]
        for place in sorted({first, last}, reverse=True):
            if place and self._levels[place] == self._levels[place - 1]:
                del self._ticks[place], self._levels[place]

    def _cut(self, tick: int) -> int:
        place = bisect_left(self._ticks, tick)
        if self._ticks[place : place + 1] != [tick]:
            self._ticks.insert(place, tick)
            self._levels.insert(place, self._levels[place - 1])
        return place

    def clash(self, start: int, end: int, room: int) -> int | None:
        """If more than `room` are taken at any time from `start` until `end`: when the last such spell is over."""
        ticks, levels = self._ticks, self._levels
        first = bisect_right(ticks, start) - 1
        for place in range(max(bisect_left(ticks, end) - 1, first), first - 1, -1):
            if levels[place] > room:
                return next((ticks[each] for each in range(place + 1, len(ticks)) if levels[each] <= room), 2**58)
        return None

    def above(self, level: int, start: int, end: int) -> float:
        """The sum over the ticks from `start` to `end` of what is taken beyond `level`."""
        lengths = np.diff(np.clip([*self._ticks, end], start, end))
        return float(lengths.astype(float) @ (np.array(self._levels) - level).clip(0))


class Hold(NamedTuple):
    bucket: Bucket
    start: int
    end: int
    amount: int


class Diary:
    def __init__(self) -> None:
        self.loads: dict[Bucket, Load] = defaultdict(Load)
        self._holds: dict[tuple[str, str], list[tuple[int, Hold]]] = defaultdict(list)
        """By asset type and asset, with the tick at which each one's job is taken."""
        self._poured: dict[Bucket, dict[tuple[str, str], tuple[Floats, Floats]]] = defaultdict(dict)
        """What each asset's plan pours into a bucket: the ticks, and the amounts."""
        self.credited: dict[str, float] = defaultdict(float)
        """By spare, the time off the shelf that an outline has already counted."""
        self.allotted: dict[str, tuple[int, list[Known], Solution]] = {}
        """By asset type, its part of a plan for several: the tick, what was known of its assets, and their plans."""

    def hold(self, holds: Iterable[Hold], sign: int = 1) -> None:
        for bucket, start, end, amount in holds:
            self.loads[bucket].add(start, end, sign * amount)

    def keep(self, owner: tuple[str, str], taken: int, holds: list[Hold]) -> None:
        self.hold(holds)
        self._holds[owner] += [(taken, each) for each in holds]

    def release(self, owner: tuple[str, str], now: int) -> None:
        """Strike out an asset's jobs from now on."""
        self.hold((hold for taken, hold in self._holds.pop(owner, ()) if taken >= now), -1)

    def drain(self, owner: tuple[str, str]) -> None:
        """Take an asset's plan out of the buckets."""
        for each in self._poured.values():
            each.pop(owner, None)

    def pour(self, owner: tuple[str, str], buckets: list[Bucket], ticks: Floats, load: Floats) -> None:
        for bucket, amounts in zip(buckets, load, strict=True):
            self._poured[bucket][owner] = ticks, amounts

    def others_than(self, asset_type: str, buckets: list[Bucket]) -> bool:
        """Whether another type's plan has poured into any of these."""
        return any(owner != asset_type for bucket in buckets for owner, _ in self._poured[bucket])

    def poured(self, buckets: list[Bucket], edges: Floats) -> Floats:
        """By all plans, between each two ticks."""
        load = np.zeros((len(buckets), len(edges) - 1))
        for row, bucket in zip(load, buckets, strict=True):
            if plans := self._poured[bucket].values():
                ticks, amounts = map(np.concatenate, zip(*plans, strict=True))
                steps = np.searchsorted(edges, ticks, side="right")
                row += np.bincount(steps, amounts, len(edges) + 1)[1:-1]
        return load


def merged(spans: Iterable[Span]) -> list[Span]:
    """Those that overlap or meet become one."""
    whole: list[Span] = []
    for start, end in sorted(spans):
        if whole and start <= whole[-1][1]:
            whole[-1] = whole[-1][0], max(whole[-1][1], end)
        else:
            whole.append((start, end))
    return whole

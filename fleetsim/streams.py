"""Counter-based random streams: every draw is a pure function of a key and a number.

Keys are folded from (seed, replication, names, purpose, occurrence). They hold 53 bits, so a float carries one
exactly. The mixing function is the finaliser of SplitMix64 (Steele, Lea and Flood, 2014).
"""

import hashlib
import json
import math

import numpy as np

from .jit import kernel, shared
from .special import ndtri

# Purposes. A task's duration uses DURATION + the task's code.
LIFE, KEEP, MISS, FALSE_ALARM, NOISE, DURATION = range(6)
TRAVEL, AGE, START, REBUILT, SCRAP = range(DURATION + 4, DURATION + 9)
PURPOSES = 16
"""The travel of a way's second crew uses TRAVEL + PURPOSES, and so on."""


@shared
def _mixed(key: int, number: int, stride: int) -> np.uint64:
    z = np.uint64(key) + np.uint64(number + 1) * np.uint64(stride)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@kernel
def fold(key: int, number: int) -> int:
    """The key of the stream called `number` within the stream `key`."""
    return int(np.int64(_mixed(key, number, 0xD1B54A32D192ED03) >> np.uint64(11)))


@kernel
def uniform(key: int, number: int) -> float:
    """The stream's draw at `number`, strictly between 0 and 1."""
    return (float(np.int64(_mixed(key, number, 0x9E3779B97F4A7C15) >> np.uint64(12))) + 0.5) * 2.0**-52


@kernel
def exponential(key: int, number: int) -> float:
    return -math.log(uniform(key, number))


@kernel
def normal(key: int, number: int) -> float:
    return ndtri(uniform(key, number), 0)


def name_key(*names: str | int) -> int:
    """A key for a stable name, the same on every machine."""
    return int.from_bytes(hashlib.blake2b(json.dumps(names).encode(), digest_size=8).digest()) >> 11


class Stream:
    """The luck of one life, as a law written in Python receives it. Every policy meets the same luck."""

    def __init__(self, key: int) -> None:
        self._key = key

    def uniform(self, number: int) -> float:
        """The draw at `number`, strictly between 0 and 1. Asking again gives the same value."""
        return uniform(self._key, number)

    def exponential(self, number: int) -> float:
        """The draw at `number`, as an exponential of mean 1."""
        return exponential(self._key, number)

    def normal(self, number: int) -> float:
        """The draw at `number`, as a standard normal."""
        return normal(self._key, number)

    def child(self, number: int) -> "Stream":
        """An independent stream."""
        return Stream(fold(self._key, number))

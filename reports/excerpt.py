"""How much of a replication's log a report reads. All of a long one would not fit in memory."""

from pathlib import Path
from typing import NamedTuple

from fleetsim.study.result import read_parquet

_ENOUGH = 1_000_000
"""Events after the warm-up."""
MOST_EVENTS = 10_000_000
"""With those of the warm-up, which are read for the state that they leave."""


class Excerpt(NamedTuple):
    files: list[Path]
    end: float | None
    """The time up to which they reach; None if they are the whole log."""


def excerpt_of(files: list[Path]) -> Excerpt:
    counted = read = 0
    for number, file in enumerate(files[:-1], 1):
        rows = read_parquet(file, columns=["time", "counted"])
        counted, read = counted + int(rows["counted"].sum()), read + len(rows)
        if counted >= _ENOUGH or read >= MOST_EVENTS:
            return Excerpt(files[:number], float(rows["time"][-1]))
    return Excerpt(files, None)

"""Where batches run: in this process, or on all cores."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from itertools import islice
from statistics import median
from typing import Any, Self

from ..errors import InputError, WorkersLost
from .batch import Batch, Outcome, forget, run_batch
from .cluster import Cluster
from .parcel import Post, run_parcel

_WORTH_A_POOL = 4.0
"""Seconds of work below which starting worker processes costs more than it saves."""
_ATTEMPTS, _IN_HAND, _PACED_BY = 3, 4, 9


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_die_with, args=(parent,), daemon=True).start()


def _die_with(parent: int) -> None:
    if sys.platform == "win32" and (process := multiprocessing.parent_process()):
        process.join()
    else:
        while os.getppid() == parent:
            time.sleep(0.2)
    os._exit(1)


class Workers:
    """With `jobs` left out, short work stays in this process and longer work takes every core.

    Workers are loky's: they start afresh on every system, need no `__main__` guard, and receive classes defined
    in a script or a notebook.
    """

    def __init__(self, jobs: int | None) -> None:
        import loky

        if jobs is not None and not (isinstance(jobs, int) and 1 <= jobs <= 1024):
            raise InputError(f"jobs: {jobs!r} must be a whole number from 1 to 1024; leave it out to use all cores")
        self._size, self._insist = jobs or loky.cpu_count(), jobs is not None
        self._pool: Any = None
        self._took: list[float] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        forget()
        self.stop(at_once=kind is not None)

    def stop(self, at_once: bool = True) -> None:
        """Afterwards no worker writes anything."""
        if self._pool:
            self._pool.shutdown(wait=True, kill_workers=at_once)
            self._pool = None

    @property
    def size(self) -> int:
        return self._size

    def run(self, batches: Sequence[Batch], seconds: float = 0.0) -> Iterator[tuple[int, Outcome]]:
        """Each batch's place and outcome, as they finish. `seconds` is a guess at the work on one core."""
        left = dict(enumerate(batches))
        while left and not self._wants_pool(len(left), seconds):
            place, began = next(iter(left)), time.monotonic()
            yield place, run_batch(left.pop(place))
            self._took.append(time.monotonic() - began)
            # The first batch also pays for loading and compiling, and a few pay for their logs.
            later = self._took[1:]
            if len(later) > 2 or sum(later) > 1:
                seconds = sum(later) + median(later[-_PACED_BY:]) * len(left)
        for _ in range(_ATTEMPTS):
            try:
                yield from self._spread(left)
                return
            except BrokenExecutor:
                self.stop()
        raise WorkersLost("worker processes keep dying, perhaps for want of memory; try fewer --jobs")

    def _wants_pool(self, batches: int, seconds: float) -> bool:
        return bool(self._pool) or (self._size > 1 and batches > 1 and (self._insist or seconds > _WORTH_A_POOL))

    def _spread(self, left: dict[int, Batch]) -> Iterator[tuple[int, Outcome]]:
        import loky

        if not left:
            return
        self._pool = self._pool or loky.ProcessPoolExecutor(
            self._size, timeout=30, initializer=_serve, initargs=(os.getpid(),), env={"OPENBLAS_NUM_THREADS": "1"}
        )
        post = Post(left.values())
        unsent, futures = iter(list(left)), dict[Future[Outcome], int]()
        while left:
            # A few at a time, as a parcel with a long series is large.
            for place in islice(unsent, _IN_HAND * self._size - len(futures)):
                futures[self._pool.submit(run_parcel, post.pack(left[place]))] = place
            for future in wait(futures, return_when=FIRST_COMPLETED).done:
                outcome, place = future.result(), futures.pop(future)
                del left[place]
                yield place, outcome


def open_workers(jobs: int | None, cluster: str | None) -> Workers | Cluster:
    return Workers(jobs) if cluster is None else Cluster(cluster)

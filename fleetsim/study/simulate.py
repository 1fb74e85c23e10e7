"""Batches on their way through the workers, with what an unfinished folder already holds."""

import math
from collections.abc import Callable, Mapping
from pathlib import Path

from ..workers.batch import Batch, Outcome, Subject
from ..workers.cluster import Cluster
from ..workers.pool import Workers
from .checkpoint import Checkpoint


def batches_of(subjects: list[Subject], most: int, logged: int = 0, log_folder: Path | None = None) -> list[Batch]:
    """At `most` so many for each. Their bounds do not depend on the workers, so sums never vary."""
    count = subjects[0].alternative.settings.replications
    size = math.ceil(count / most)
    return [
        Batch(subject, range(first, min(first + size, count + 1)), logged, log_folder)
        for subject in subjects
        for first in range(1, count + 1, size)
    ]


def recalled(batches: list[Batch], checkpoint: Checkpoint | None) -> dict[int, Outcome]:
    """By their places, those that were finished before."""
    return {place: kept for place, batch in enumerate(batches) if checkpoint and (kept := checkpoint.recall(batch))}


def simulate(
    batches: list[Batch],
    done: Mapping[int, Outcome],
    workers: Workers | Cluster,
    checkpoint: Checkpoint | None,
    seconds: float,
    advance: Callable[[int], None],
) -> list[Outcome]:
    """Run those that are not `done`. `seconds` is a guess at the work, and `advance` is told of each replication."""
    outcomes, left = dict(done), [place for place in range(len(batches)) if place not in done]
    try:
        for number, outcome in workers.run([batches[place] for place in left], seconds):
            batch, outcomes[left[number]] = batches[left[number]], outcome
            if checkpoint:
                checkpoint.keep(batch, outcome)
            advance(len(batch.replications))
    except BaseException:
        workers.stop()
        raise
    return [outcomes[place] for place in range(len(batches))]

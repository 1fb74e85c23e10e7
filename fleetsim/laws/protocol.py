"""What a law must offer. A law owns the hidden state; no policy ever holds a `Condition`."""

from typing import Literal, Protocol, runtime_checkable

from ..streams import Stream

Reads = Literal["failure", "grade", "wear"]


def new_reading(reads: Reads) -> float:
    """What a new component reads: no wear, or grade 1."""
    return 0.0 if reads == "wear" else 1.0


class Condition(Protocol):
    """The hidden state of one component during one life. All times are running time."""

    @property
    def reading(self) -> float:
        """The true grade (from 1) or wear. A law that reads only "failure" gives 1."""

    def time_to_failure(self) -> float:
        """Running time until the failure if nothing is done, or infinity. Asking changes nothing."""

    def run(self, time: float) -> None:
        """Wear on. Running in two pieces must end as running in one does."""

    def repair(self, keep: float, kijima: int, failed: bool) -> None:
        """Leave the share `keep` of all the damage (Kijima 2), or of that since the last repair (Kijima 1)."""


@runtime_checkable
class Law(Protocol):
    """How a component wears."""

    @property
    def reads(self) -> Reads:
        """What an inspection shows."""

    def start(self, stream: Stream, age: float, reading: float | None) -> Condition:
        """A life that is still working at `age`, with `reading` if that is known. Draw from `stream` alone."""

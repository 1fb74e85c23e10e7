"""Types for the keys of a scenario. Annotate a law's or a policy's fields with them, and the reader checks them."""

import datetime as dt
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field

from . import limits

__all__ = ["Count", "NonNegative", "Number", "Positive", "Share", "Time", "TimeOrZero", "Whole"]


@dataclass(frozen=True)
class IsTime:
    """Marks a number that may be written with a unit. `whole` rounds it to the clock's milliseconds."""

    whole: bool = False


@dataclass(frozen=True)
class IsRate:
    """Marks an amount for each time unit, which may be written as "45 per hour"."""


@dataclass(frozen=True)
class NameIn:
    """Marks text that must name an entry of a top-level table."""

    table: str


DERIVED: dict[str, Any] = {"derived": True}
"""Field metadata: the value is worked out, and is no key of the file."""
RUNNING: dict[str, Any] = {"running": True}
"""Field metadata: the times in this key are running times, so they may be written in the unit of a `meter`."""

Number = Annotated[float, Field(ge=-limits.NUMBER, le=limits.NUMBER)]
Positive = Annotated[float, Field(gt=0, le=limits.NUMBER)]
NonNegative = Annotated[float, Field(ge=0, le=limits.NUMBER)]
Share = Annotated[float, Field(ge=0, le=1)]
Count = Annotated[int, Field(ge=1, le=10**15)]
Whole = Annotated[int, Field(ge=0, le=10**15)]
Time = Annotated[Positive, IsTime()]
TimeOrZero = Annotated[NonNegative, IsTime()]
Rate = Annotated[NonNegative, IsRate()]
Step = Annotated[Positive, IsTime(whole=True)]
SeriesName = Annotated[str, NameIn("series")]
When = dt.date | TimeOrZero
Matrix = tuple[tuple[Share, ...], ...]

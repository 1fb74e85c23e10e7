"""The kinds of event, and the raw rows in which the rules log them for the ledger's jit code."""

import math
from typing import Annotated, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

_WHAT = [("tick", "i8"), ("who", "i4"), ("event", "i1"), ("task", "i1"), ("way", "i2")]
ROW = np.dtype([*_WHAT, ("value", "f8"), ("cost", "f8"), ("present", "f8")])
"""`who` is the number of a job, except where the event is of a spare, a crew or an asset type. `way` is the one that
staffs the job, or until then the one that is preferred."""
Rows: TypeAlias = Annotated[NDArray[Any], ROW]
Row: TypeAlias = Any
"""One of `Rows`."""
NO_VALUE = math.nan
SERVICE, REBUILD, BY_SERVICE = 4, 5, 6
"""In a row's `task`: a service; the rebuilding of a part; and what is added to the code of a component's task where a
service does it."""

EVENTS: list[str] = []
"""The names, by number."""


def _event(name: str) -> int:
    EVENTS.append(name)
    return len(EVENTS) - 1


FAILURE = _event("failure")
FOUND = _event("found")
DUE = _event("due")
DROPPED = _event("dropped")
END = _event("end")
FALSE_ALARM = _event("false_alarm")
VOID = _event("void")
RELEASED = _event("released")
DOWN = _event("down")
UP = _event("up")
LEFT = _event("left")
ORDERED = _event("ordered")
DELIVERED = _event("delivered")
PAUSED = _event("paused")
RESUMED = _event("resumed")
REQUIRED = _event("required")
STEPPED_IN = _event("stepped_in")
STEPPED_OUT = _event("stepped_out")
CALLED_ON = _event("called_on")
STOOD_DOWN = _event("stood_down")
SCRAPPED = _event("scrapped")
ARRIVED = _event("arrived")
DEPARTED = _event("departed")

# The ledger writes these, at the horizon.
STILL_DOWN = _event("still_down")
STILL_WAITING = _event("still_waiting")
SHORTFALL = _event("shortfall")
WAGES = _event("wages")
SALARY = _event("salary")
RATE = _event("rate")
HOLDING = _event("holding")
OWNERSHIP = _event("ownership")
INVESTMENT = _event("investment")

# At the edge between two periods these belong to the later one, and all those above to the earlier one.
SPARE = _event("spare")
TAKEN = _event("taken")
START = _event("start")
OCCASION = _event("occasion")
HIRED = _event("hired")

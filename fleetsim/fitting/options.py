"""What the user says of a file of records."""

import datetime as dt
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError, nearest
from ..tables.date_text import ORDERS, Order
from ..tables.numbers import Decimal
from ..units import TICKS

LAWS = {
    **dict.fromkeys(("weibull", "exponential", "gamma", "lognormal", "gompertz"), "event"),
    "wiener": "reading",
    "gamma_process": "reading",
    "markov": "grade",
}
"""Each law that can be fitted, and the column that it is fitted to."""
_CHOICES: dict[str, Any] = {
    "law": LAWS,
    "unit": TICKS,
    "kijima": (1, 2),
    "decimal": ("point", "comma"),
    "date_order": ORDERS,
    "times": ("numbers", "dates"),
    "blank": ("refuse", "drop"),
    "unreadable": ("refuse", "drop"),
    "future": ("refuse", "drop"),
    "repeated": ("refuse", "first", "last"),
}


@dataclass(frozen=True, kw_only=True)
class Options:
    """The arguments of `fit`."""

    law: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    events: Mapping[str, str] = field(default_factory=dict)
    where: Mapping[str, object] = field(default_factory=dict)
    by: str | None = None
    parts: bool = False
    until: float | str | dt.date | None = None
    gaps: bool | None = None
    falling: bool = False
    keep: float | None = None
    kijima: int | None = None
    limit: float | None = None
    failed_grade: int | None = None
    unit: str | None = None
    times: str | None = None
    blank: str | None = None
    unreadable: str | None = None
    future: str | None = None
    repeated: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: Decimal | None = None
    date_order: Order | None = None

    def __post_init__(self) -> None:
        for name, known in _CHOICES.items():
            if (value := getattr(self, name)) is not None and value not in known:
                flag = f"--{name.replace('_', '-')}"
                raise InputError(f"{flag} {value}: is not a valid choice; {nearest(str(value), map(str, known))}")
        least = -math.inf if self.falling else 0
        wrong_keep = self.keep is not None and not 0 <= self.keep <= 1
        wrong_limit = self.limit is not None and not least < self.limit < math.inf
        if wrong_keep or wrong_limit:
            raise InputError("--keep must be from 0 to 1, and --limit above 0; mend the one given")

"""Times and ages as people say them."""

import math
from typing import NamedTuple

from .units import TICKS, Meter
from .wording import counted, figure


class Spoken(NamedTuple):
    unit: str
    meter: Meter | None = None

    def time(self, value: float) -> str:
        """In whole years or months where it is that, and in a smaller unit where it is a fraction."""
        ticks, own = value * TICKS[self.unit], TICKS[self.unit]
        whole = [each for each in ("year", "month") if math.isclose(ticks / TICKS[each], round(ticks / TICKS[each]))]
        smaller = [each for each in ("month", "day", "hour", "minute") if TICKS[each] <= ticks < own]
        unit = [*whole, *smaller, self.unit][0] if value else self.unit
        if unit == "month" and ticks > 3 * TICKS["year"]:
            unit = "year"
        return counted(ticks / TICKS[unit], unit)

    def every(self, value: float) -> str:
        return f"every {self.time(value).removeprefix('1 ')}"

    def age(self, value: float) -> str:
        """A running time, by the meter if there is one."""
        if self.meter:
            return f"{figure(float(f'{value * self.meter.pace:.4g}'))} {self.meter.unit}"
        return f"{self.time(value)} of running"

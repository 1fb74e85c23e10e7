"""The doubt about one number: a range round the scenario's value, or a lifetime law."""

from typing import Any

from ...laws.lifetime import Lifetime
from ...units import meter_of, parse_rate, parser_for
from ..builder import Builder, Place
from ..document import Table
from ..numbers import NumberKey
from .inputs import Range


def read_distribution(builder: Builder, value: Any, number: NumberKey, place: Place) -> Lifetime | None:
    """None where the builder has found a fault. Raises ValueError."""
    if isinstance(value, int | float | str | list):
        raise ValueError("must be a table; write { low = ..., high = ... }, or a lifetime law")
    if isinstance(value, dict):
        texts = [key for key, each in value.items() if isinstance(each, str) and key != "kind"]
        if texts and parser_for(number.hint) in (None, parse_rate):
            raise ValueError(f"{texts[0]} is written as a time, and this key is none; give a bare number")
    law = builder.in_running_time(meter_of(number.hint), Lifetime, value, place)
    return law if isinstance(law, Lifetime) else None


def read_range(value: Table, number: NumberKey, own: float, middle: str) -> Range:
    """`middle` is what a message calls `own`, the median. Raises ValueError."""
    if value.keys() != {"low", "high"}:
        raise ValueError(f"has {' and '.join(value) or 'no keys'}; give low and high, or a lifetime law's kind")
    low, high = number.read(value["low"]), number.read(value["high"])
    if own <= 0:
        cure = "give it one above 0, or give its doubt as a lifetime law"
        raise ValueError(f"the scenario's value is {own:g}, and the draws are multiples of that; {cure}")
    if low <= 0:
        raise ValueError(f"low is {low:g}, and must be above 0, as the draws are multiples of the scenario's value")
    cure = "that value is the median, so put it between low and high"
    if low - own > 1e-9 * own:
        raise ValueError(f"low is {low:g}, which is above {middle}, {own:g}; {cure}")
    if own - high > 1e-9 * own:
        raise ValueError(f"high is {high:g}, which is below {middle}, {own:g}; {cure}")
    if high > (most := number.ends()[1]):
        raise ValueError(f"high is {high:g}, and the key can be at most {most:g}; lower it")
    if high > 1e12 * low:
        raise ValueError("high is more than 10¹² times low; narrow the range")
    return Range(low=low, high=high)

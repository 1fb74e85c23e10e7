"""Figures as text, rounded to what their intervals support."""

import math

_ROUNDING = 1e-9
"""A margin below this share of its figure is the rounding of floats, and no luck."""


def figure(value: float | None, margin: float | None = None) -> str:
    """`value` to the second digit of `margin`, or to four digits where no margin is known."""
    if value is None or math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞"
    size = math.floor(math.log10(abs(value))) if value else 0
    known = margin is not None and margin > abs(value) * _ROUNDING
    place = math.floor(math.log10(margin)) - 1 if margin and known else min(size - 3, 0)
    if size < -6 or size > 14:
        if known and not round(value, -place):
            return figure(0.0, margin)
        return f"{value:.{max(size - place, 0) if size < 0 else 3}e}"
    if not value and place < -7:
        return "0"
    text = f"{round(value, -place) + 0.0:,.{max(-place, 0)}f}"
    return text.rstrip("0").rstrip(".") if not known and "." in text else text


def number(value: float) -> str:
    """A figure that a user gave, to six digits."""
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:,.6g}"


def percentage(share: float, margin: float | None = None) -> str:
    """Without a `margin` it has one decimal, or as many as keep it from being taken for 100 %."""
    return f"{figure(100 * share, 100 * (margin or min(0.01, abs(1 - share) if abs(1 - share) > 1e-9 else 1)))} %"


def with_margin(value: float | None, low: float | None, high: float | None, percent: bool = False) -> str:
    """Such as "1,230 ± 45" or "95.2 ± 0.3 %"; and "12 (0 to 140)" where the interval is lopsided."""
    if value is None or math.isnan(value):
        return figure(None)
    scale, unit = (100, " %") if percent else (1, "")
    if low is None or high is None or not (high - low) / 2 > abs(value) * _ROUNDING:
        return percentage(value) if percent and 0.999 < value < 1 - 1e-9 else figure(scale * value) + unit
    margin = scale * (high - low) / 2
    if abs(high + low - 2 * value) > 1e-3 * (high - low):
        middle, least, most = with_ends(scale * value, scale * low, scale * high)
        return f"{middle}{unit} ({least} to {most})"
    return f"{figure(scale * value, margin)} ± {figure(margin, margin)}{unit}"


def with_ends(value: float, low: float, high: float) -> tuple[str, str, str]:
    """Each end to the digits of its own distance, and the value to those of the nearer end."""
    below, above = (each if each > 1e-3 * (high - low) else (high - low) / 2 for each in (value - low, high - value))
    below, above = (min(each, (high - low) / 2) for each in (below, above))
    near = min(below, above, abs(value) or math.inf) if low == 0 else min(below, above)
    return figure(value, near), figure(low, below), figure(high, above)


def times(count: int) -> str:
    return {0: "never", 1: "once", 2: "twice"}.get(count, f"{count:,} times")


def counted(number: float, noun: str) -> str:
    """Such as "1 day" or "2.5 days"."""
    text = f"{round(number):,}" if abs(number) >= 100 else f"{number:.3g}"
    return f"{text} {noun}" if text == "1" else f"{text} {noun}s"


def listed(names: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def rough(value: float, margin: float = 0.0) -> str:
    """For a sentence: three digits, or two where the `margin` is wide, and millions by name."""
    digits = 2 if margin > abs(value) / 30 else 3
    value = float(f"{value:.{digits}g}")
    for size, name in ((1e9, "billion"), (1e6, "million")):
        if size <= abs(value) < 1e12:
            return f"{value / size:,g} {name}"
    return figure(value)


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]

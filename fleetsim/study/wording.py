"""Figures as text, rounded to what their intervals support."""

import math


def figure(value: float | None, margin: float | None = None) -> str:
    """`value` to the second digit of `margin`, or to four digits where no margin is known."""
    if value is None or math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞"
    size = math.floor(math.log10(abs(value))) if value else 0
    known = margin is not None and margin > abs(value) * 1e-7
    place = max(math.floor(math.log10(margin)) - 1, size - 5) if margin and known else min(size - 3, 0)
    if size < -6 or size > 14:
        return f"{value:.{max(size - place, 0) if size < 0 else 3}e}"
    text = f"{round(value, -place) + 0.0:,.{max(-place, 0)}f}"
    return text.rstrip("0").rstrip(".") if not known and "." in text else text


def with_margin(value: float | None, low: float | None, high: float | None, percent: bool = False) -> str:
    """Such as "1,230 ± 45", or "95.2 ± 0.3 %"."""
    if value is None or math.isnan(value):
        return figure(None)
    scale, unit = (100, " %") if percent else (1, "")
    margin = None if low is None or high is None or not high > low else scale * (high - low) / 2
    if margin is None or margin <= abs(scale * value) * 1e-7:
        return figure(scale * value) + unit
    coarse = max(margin, abs(scale * value) * 1e-4)
    return f"{figure(scale * value, coarse)} ± {figure(max(margin, coarse / 10), coarse)}{unit}"


def counted(number: float, noun: str) -> str:
    """Such as "1 day" or "2.5 days"."""
    text = f"{round(number):,}" if abs(number) >= 100 else f"{number:.3g}"
    return f"{text} {noun}" if text == "1" else f"{text} {noun}s"


def listed(names: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))

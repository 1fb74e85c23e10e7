"""Which policy is cheapest, and whether the replications can tell."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from ..jit import Floats
from .statistics import estimate
from .wording import figure, listed

_POWER = 0.8


@dataclass(frozen=True)
class Verdict:
    best: str
    """The policy with the least mean cost."""
    sentence: str
    winner: str | None = None
    """`best`, if it is surely cheaper than every other."""
    replications_needed: int | None = None


def judge(yearly: dict[str, Floats], currency: str) -> Verdict:
    """`yearly` holds each policy's cost a year in each replication.

    The cheapest is compared with each other policy in turn. Bonferroni's rule shares the 5 % among those
    comparisons, so a long list of policies does not make a lucky one the winner.
    """
    best, *others = sorted(yearly, key=lambda name: float(yearly[name].mean()))
    money, count = f" {currency}" if currency else "", len(yearly[best])
    if not any(costs.any() for costs in yearly.values()):
        return Verdict(best, "Nothing in this scenario costs anything, so judge by availability and waiting.")
    if not others:
        cost = estimate(yearly[best])
        return Verdict(best, f"{best} costs {figure(cost.mean, cost.margin)}{money} a year{_interval(yearly[best])}.")
    savings = {name: yearly[name] - yearly[best] for name in others}
    if count == 1:
        sentence = f"Too close to call: {best} cost least, but one replication shows no spread; run about 30."
        return Verdict(best, sentence, replications_needed=30)
    tail = 0.025 / len(others)
    rivals = [name for name in others if not estimate(savings[name], tail).low > 0]
    if not rivals:
        saving = estimate(savings[others[0]])
        amount = f"{figure(saving.mean, saving.margin)}{money} a year{_interval(savings[others[0]])}"
        return Verdict(best, f"{best} is cheapest: it saves {amount} over the next best, {others[0]}.", best)
    needs = [_needed(savings[name], tail) for name in rivals if savings[name].mean() > 0]
    if not needs:
        return Verdict(best, f"Too close to call: {listed([best, *rivals])} cost exactly the same.")
    needed = max(*needs, count + 1)
    sentence = f"Too close to call between {listed([best, *rivals])}; about {needed:,} replications would settle it."
    return Verdict(best, sentence, replications_needed=needed)


def _interval(values: Floats) -> str:
    found = estimate(values)
    if not found.margin > 0:
        return ""
    return f" (95 % interval {figure(found.low, found.margin)} to {figure(found.high, found.margin)})"


def _needed(saving: Floats, tail: float) -> int:
    """Replications that would show a saving of the size seen, four times in five; rounded up to two digits."""
    count = float((ndtri(1 - tail) + ndtri(_POWER)) * np.std(saving, ddof=1) / saving.mean()) ** 2 + 3
    step = 10 ** max(math.floor(math.log10(count)) - 1, 0)
    return int(math.ceil(count / step) * step)

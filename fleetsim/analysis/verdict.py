"""Which policy is cheapest, and whether the replications can tell."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from scipy.special import ndtri, stdtrit

from ..wording import figure, listed, times, with_ends
from .rare import OFTEN, RareEvent
from .statistics import TAIL, Comparison, Estimate, Sample

_COST, _POWER = "cost_rate", 0.8


@dataclass(frozen=True)
class Verdict:
    best: str
    """The policy with the least mean cost."""
    sentence: str
    winner: str | None = None
    """`best`, if it is surely cheaper than every other."""
    replications_needed: int | None = None


def judge(samples: Mapping[str, Sample], per_year: float, currency: str, discount_rate: float = 0.0) -> Verdict:
    """`per_year` is the number of time units in a year."""
    verdict = _by_plain_cost(samples, per_year, currency)
    cheapest = min(samples, key=lambda name: samples[name].mean("present_cost")) if discount_rate else verdict.best
    if cheapest == verdict.best or not (lead := samples[verdict.best].estimate("present_cost", samples[cheapest])).mean:
        return verdict
    middle, least, most = with_ends(*lead) if lead.high > lead.low else (figure(lead.mean), "", "")
    interval = f" (95 % interval {least} to {most})" if least else ""
    discounted = (
        f"Discounted at {100 * discount_rate:g} % a year, {cheapest} is cheapest instead: its present cost is "
        f"{middle}{f' {currency}'.rstrip()} below that of {verdict.best}{interval}."
    )
    return replace(verdict, sentence=f"{verdict.sentence} {discounted}")


def _by_plain_cost(samples: Mapping[str, Sample], per_year: float, currency: str) -> Verdict:
    """The cheapest is compared with each other policy in turn. Bonferroni's rule shares the 5 % among those
    comparisons, so a long list of policies does not make a lucky one the winner.
    """
    best, *others = sorted(samples, key=lambda name: samples[name].mean(_COST))
    own, count = samples[best], len(samples[best])

    def a_year(found: Estimate) -> str:
        mean, low, high = (each * per_year for each in found)
        middle, least, most = with_ends(mean, low, high)
        interval = f" (95 % interval {least} to {most})" if high > low else ""
        return f"{middle}{f' {currency}'.rstrip()} a year{interval}"

    priced = any(_COST in event.effects for each in samples.values() for event in each.rare)
    if not priced and not any(each.values[_COST].any() for each in samples.values()):
        return Verdict(best, "Nothing in this scenario costs anything, so judge by availability and waiting.")
    if not others:
        sentence = f"{best} costs {a_year(own.estimate(_COST))}."
        if not (event := own.compare(_COST).above.chief):
            return Verdict(best, sentence)
        needed = _to_see_often(event, count)
        return Verdict(
            best, f"{sentence} {seldom(event)}; about {needed:,} replications would settle it.", None, needed
        )
    if count == 1:
        sentence = f"Too close to call: {best} cost least, but one replication shows no spread; run about 30."
        return Verdict(best, sentence, replications_needed=30)
    tail = TAIL / len(others)
    savings = {name: samples[name].compare(_COST, own, tail) for name in others}
    rivals = {name: each for name, each in savings.items() if not each.mean > each.below.margin}
    if not rivals:
        saving = a_year(samples[others[0]].estimate(_COST, own))
        return Verdict(best, f"{best} is cheapest: it saves {saving} over the next best, {others[0]}.", best)
    needs = {name: _needed(each, count, tail) for name, each in rivals.items() if each.mean > 0 or each.below.chief}
    if not needs:
        return Verdict(best, f"Too close to call: {listed([best, *rivals])} cost exactly the same.")
    hardest = max(needs, key=needs.__getitem__)
    needed, event = max(needs[hardest], count + 1), rivals[hardest].below.chief
    why = f". {seldom(event, f' under {best}')}" if event else ""
    sentence = (
        f"Too close to call between {listed([best, *rivals])}{why}; about {needed:,} replications would settle it."
    )
    return Verdict(best, sentence, replications_needed=needed)


def seldom(event: RareEvent, under: str = "") -> str:
    seen = f"was seen only {times(len(event.seen))}" if event.seen else "was never seen"
    return f"{event.what[0].upper()}{event.what[1:]} {seen}{under}, which is too seldom to price it"


def _needed(saving: Comparison, count: int, tail: float) -> int:
    """Replications that would show a saving of the size seen, four times in five."""
    margin, noise, gravest, event = saving.below
    if event and not saving.mean > 0:
        return _to_see_often(event, count)
    sure = float(ndtri(1 - tail))
    error = noise / (sure if event else float(stdtrit(count - 1, 1 - tail)))
    unseen = gravest if event and margin**2 - noise**2 > (saving.mean / 4) ** 2 else 0.0
    # With k times the replications the margin is the root of spread / k + (unseen / k)², which must equal the saving.
    spread = (error * (sure + float(ndtri(_POWER)))) ** 2
    factor = (spread + math.sqrt(spread**2 + (2 * saving.mean * unseen) ** 2)) / (2 * saving.mean**2)
    return _rounded_up(count * factor + 3)


def _to_see_often(event: RareEvent, count: int) -> int:
    """Of an event never seen, as if it had come once."""
    return _rounded_up(count * OFTEN / max(len(event.seen), 1))


def _rounded_up(count: float) -> int:
    """To two digits."""
    step = 10 ** max(math.floor(math.log10(count)) - 1, 0)
    return int(math.ceil(count / step) * step)

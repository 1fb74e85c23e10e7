"""Which policy is cheapest, and whether the replications can tell."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import ndtri, stdtrit

from ..scenario.model import Scenario
from ..units import TICKS
from ..wording import capital, figure, listed, times, with_ends
from .rare import OFTEN, RareEvent
from .statistics import TAIL, Comparison, Estimate, Sample

COST, _POWER = "cost_rate", 0.8
EXACT = "The inputs were taken as exact; an [uncertain] table would say how far they may be off."


@dataclass(frozen=True)
class Terms:
    """In what words and units a verdict is given."""

    per_year: float
    """The number of time units in a year."""
    currency: str = ""
    discount_rate: float = 0.0
    in_doubt: bool = False
    """Whether any input was drawn."""
    name: Callable[[str], str] = str
    """What a policy is called."""

    @classmethod
    def of(cls, scenario: Scenario) -> "Terms":
        settings = scenario._settings
        return cls(TICKS["year"] / settings.ticks, settings.currency, settings.discount_rate, bool(scenario._inputs))

    def money(self, amount: str) -> str:
        return f"{amount} {self.currency}".rstrip()

    def a_year(self, found: Estimate) -> str:
        mean, low, high = (each * self.per_year for each in found)
        middle, least, most = with_ends(mean, low, high)
        interval = f" (95 % interval {least} to {most})" if high > low and not self.in_doubt else ""
        return f"{self.money(middle)} a year{interval}"


class Verdict:
    """The cheapest is compared with each other policy in turn. Bonferroni's rule shares the 5 % among those
    comparisons, so a long list of policies does not make a lucky one the winner.
    """

    def __init__(self, samples: Mapping[str, Sample], terms: Terms) -> None:
        self._samples, self._terms = samples, terms
        self.first = next(iter(samples))
        self.best, *self.others = sorted(samples, key=lambda name: samples[name].mean(COST))
        """The policy with the least mean cost, and then the others by theirs."""
        self.against = None if not self.others else self.others[0] if self.best == self.first else self.first
        """What the saving is counted against: the first policy, or the next best if that is the cheapest."""
        self._own, self._count = samples[self.best], len(samples[self.best])
        self._tail = TAIL / max(len(self.others), 1)
        savings = {name: samples[name].compare(COST, self._own, self._tail) for name in self.others}
        self.rivals = {name: each for name, each in savings.items() if not each.mean > each.below.margin}
        """Those that may be as cheap."""
        priced = any(COST in event.effects for each in samples.values() for event in each.rare)
        self.free = not priced and not any(each.values[COST].any() for each in samples.values())
        """Whether nothing costs anything."""
        self.winner = self.best if self.others and not self.rivals else None
        """`best`, if it is surely cheaper than every other."""
        self.unsettled, self.replications_needed = ("", None) if self.free else self._unsettled()
        """What more replications would settle, in words, and how many."""

    @cached_property
    def chances(self) -> dict[str, float]:
        """The share of replications in which each policy was cheapest. Those that tie share one equally."""
        costs = np.column_stack([each.values[COST] for each in self._samples.values()])
        cheapest = np.isclose(costs, costs.min(axis=1, keepdims=True), rtol=1e-12, atol=0)
        shares = (cheapest / cheapest.sum(axis=1, keepdims=True)).mean(axis=0)
        return dict(zip(self._samples, shares.tolist(), strict=True))

    def saving(self, against: str) -> Estimate:
        return self._samples[against].estimate(COST, self._own)

    def futures(self) -> list[float]:
        """The 10, 50 and 90 % points of the saving over the replications; of the cost, if there is one policy."""
        own = self._own.values[COST]
        outcomes = self._samples[self.against].values[COST] - own if self.against else own
        return list(np.quantile(outcomes, [0.1, 0.5, 0.9]).tolist())

    def to_dict(self) -> dict[str, Any]:
        saving = None
        if self.against:
            futures = dict(zip(("p10", "p50", "p90"), self.futures(), strict=True))
            figures = self.saving(self.against)._asdict() | futures
            saving = {"against": self.against} | {key: None if math.isnan(x) else x for key, x in figures.items()}
        said = {"text": " ".join(self.lines()), "winner": self.winner, "replications_needed": self.replications_needed}
        return said | {"saving": saving}

    def lines(self) -> list[str]:
        """The news, then how sure it is."""
        if self.free:
            return ["Nothing in this scenario costs anything, so judge by availability and waiting."]
        news = " ".join(filter(None, (self._news(), self.unsettled, self.runner_up(), self.discounted())))
        return [news, *(self.doubt() if self._terms.in_doubt else [EXACT])]

    def _news(self) -> str:
        terms, best = self._terms, self._terms.name(self.best)
        on_average = " on average" if terms.in_doubt else ""
        if not self.against:
            return f"{best} costs {terms.a_year(self._own.estimate(COST))}{on_average}."
        if self.against in self.rivals:
            return ""
        saving, against = terms.a_year(self.saving(self.against)), terms.name(self.against)
        if self.rivals:
            return f"{best} saves {saving} against {against}{on_average}." if self.against == self.first else ""
        over = "against" if self.against == self.first else "over the next best,"
        return f"{best} is cheapest{on_average}: it saves {saving} {over} {against}."

    def runner_up(self) -> str:
        if not self.winner or self.others[0] == self.against:
            return ""
        saving = self._terms.a_year(self.saving(self.others[0]))
        return f"The runner-up, {self._terms.name(self.others[0])}, is dearer by {saving}."

    def _unsettled(self) -> tuple[str, int | None]:
        best, count = self._terms.name(self.best), self._count
        if not self.others:
            if not (event := self._own.compare(COST).above.chief):
                return "", None
            needed = _to_see_often(event, count)
            return f"{seldom(event)}; about {needed:,} replications would settle it.", needed
        if count == 1:
            return f"Too close to call: {best} cost least, but one replication shows no spread; run about 30.", 30
        if not (rivals := self.rivals):
            return "", None
        close = listed([best, *map(self._terms.name, rivals)])
        differing = {name: each for name, each in rivals.items() if each.mean > 0 or each.below.chief}
        if not (needs := {name: _needed(each, count, self._tail) for name, each in differing.items()}):
            return f"Too close to call: {close} cost exactly the same.", None
        hardest = max(needs, key=needs.__getitem__)
        needed, event = max(needs[hardest], count + 1), rivals[hardest].below.chief
        why = f". {seldom(event, f' under {best}')}" if event else ""
        return f"Too close to call between {close}{why}; about {needed:,} replications would settle it.", needed

    def discounted(self) -> str:
        """Where discounting changes the answer."""
        samples, terms = self._samples, self._terms
        if not terms.discount_rate:
            return ""
        cheapest = min(samples, key=lambda name: samples[name].mean("present_cost"))
        if not (lead := self._own.estimate("present_cost", samples[cheapest])).mean:
            return ""
        middle, least, most = with_ends(*lead) if lead.high > lead.low else (figure(lead.mean), "", "")
        interval = f" (95 % interval {least} to {most})" if least else ""
        return (
            f"Discounted at {100 * terms.discount_rate:g} % a year, {terms.name(cheapest)} is cheapest instead: its "
            f"present cost is {terms.money(middle)} below that of {terms.name(self.best)}{interval}."
        )

    def doubt(self) -> Iterator[str]:
        """The range over futures, which is the inputs' doubt and the fleet's luck; and apart from it, the noise."""
        terms, best = self._terms, self._terms.name(self.best)
        if self._count < 10:
            yield "So few replications cannot show the doubt about the inputs; run about 1,000."
            return
        low, _, high = (each * terms.per_year for each in self.futures())
        least, most = (figure(each, (high - low) / 2) for each in (low, high))
        span = f"between {least} and {terms.money(most)} a year"
        if self.against:
            loss = " (below 0 is a loss)" if low < 0 else ""
            yield (
                f"In 8 futures of 10 the saving of {best} against {terms.name(self.against)} lies {span}{loss}. "
                f"It is the cheapest in {chance_words(self.chances[self.best])} of futures."
            )
        else:
            yield f"In 8 futures of 10 the cost lies {span}."
        margin = (self.saving(self.against) if self.against else self._own.estimate(COST)).margin * terms.per_year
        yield (
            f"The simulation's own noise is ± {terms.money(figure(margin, margin))} a year on the average. "
            "More replications would remove that, and would not narrow the range."
        )


def chance_words(share: float) -> str:
    """A sample cannot show that something is certain."""
    return "over 99 %" if share > 0.99 else "under 1 %" if share < 0.01 else f"{100 * share:.0f} %"


def seldom(event: RareEvent, under: str = "") -> str:
    seen = f"was seen only {times(len(event.seen))}" if event.seen else "was never seen"
    return f"{capital(event.what)} {seen}{under}, which is too seldom to price it"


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

"""The spans that one component's plan may be made of, and what each costs: the paper's P1, P2 and P3."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fleetsim.jit import Floats

from .risk import Part, State

Steps = NDArray[np.int64]
START, NONE = -1, -1
COSTS = ("parts", "inspections", "risk", "end_value")


@dataclass(frozen=True)
class Rescheduling:
    """P3's settings for one component."""

    steps: tuple[int, ...]
    """The paper's u(k): from an inspection to the replacement, for each grade and then the failure."""
    gain: float
    """The paper's δ: the gain of delaying a replacement by one step."""


class Openings(NamedTuple):
    """When one component of one asset can be replaced."""

    closed: tuple[int, ...] = ()
    """The steps in which its crews have no shift."""
    reach: tuple[int, ...] | None = None
    """As in `Spans`."""


@dataclass(frozen=True)
class Spans:
    """Each runs from `START` or a replacement to the next replacement or the end, and may hold an inspection."""

    steps: int
    start: Steps
    end: Steps
    inspection: Steps
    costs: Floats
    """A row for each span, a column for each of `COSTS`."""
    reach: Steps | None
    """For a fixed life: the latest end of a span from `START`, and from each step."""

    @property
    def total(self) -> Floats:
        return np.asarray(self.costs.sum(axis=1))

    def only(self, chosen: Any) -> "Spans":
        return Spans(
            self.steps, self.start[chosen], self.end[chosen], self.inspection[chosen], self.costs[chosen], self.reach
        )

    def best_path(self, open_steps: Any) -> "Spans":
        """The cheapest way from start to end that replaces only at `open_steps`."""
        usable = self.only(np.append(open_steps, True)[self.end])
        total, onward = usable.total, np.full(self.steps + 1, np.inf)
        onward[-1], choice = 0.0, {}
        for step in [*np.flatnonzero(open_steps)[::-1].tolist(), START]:
            if len(places := np.flatnonzero(usable.start == step)):
                # Of spans that cost the same, the longest is taken.
                costs = (total[places] + onward[usable.end[places]])[::-1]
                choice[step] = places[::-1][np.argmax(costs <= costs.min() + 1e-12 * abs(costs.min()))]
                if step != START:
                    onward[step] = costs.min()
        path = [choice[START]]
        while usable.end[path[-1]] < self.steps:
            path.append(choice[usable.end[path[-1]]])
        return usable.only(path)

    def without_dominated(self, occasion: float) -> "Spans":
        """Where no crew is short, a span is useless if an extra replacement in it pays for its own occasion."""
        least = np.full((self.steps + 1, self.steps + 1), np.inf)
        np.minimum.at(least, (self.start + 1, self.end), self.total)
        split = np.array([(row[:-1, None] + least[1:]).min(axis=0) for row in least])
        return self.only(self.total <= split[self.start + 1, self.end] + occasion + 1e-12 * np.abs(self.total))


def auto_steps(part: Part, gain: float) -> tuple[int, ...]:
    """For each grade, the delay at which a further step would risk more than it gains."""
    risks = (part.risk(State(float(grade))) for grade in range(1, part.law.grades + 1))
    return (*(int(np.argmax(np.append(np.diff(risk), np.inf) > gain)) for risk in risks), 0)


@lru_cache(maxsize=64)
def information_cost(part: Part, state: State, rule: Rescheduling) -> Floats:
    """[s, u]: the paper's C1, or C2 from a known state, of inspecting s steps in and u before the replacement."""
    delays, moved = np.arange(part.steps + 1), np.minimum(rule.steps, part.reach)
    risks = [part.risk(State(float(grade))) for grade in range(1, part.law.grades + 1)]
    risks.append(np.arange(part.reach + 1) * part.step * part.unnoticed)
    by_outcome = np.array(
        [rule.gain * (delays - to) + risk[to] - risk[delays] for risk, to in zip(risks, moved, strict=True)]
    )
    outcomes = np.array([part.grades_after(state, step * part.running) for step in delays])
    if not part.hidden:
        # An evident failure was put right at once, so the inspection would meet a nearly new part.
        outcomes[:, 0], outcomes[:, -1] = outcomes[:, 0] + outcomes[:, -1], 0
    return np.asarray(outcomes @ by_outcome)


def spans_of(
    part: Part, state: State, openings: Openings, end_value: bool, rule: Rescheduling | None, every_time: bool
) -> Spans:
    """With `every_time`, each step at which an inspection would pay makes a span; otherwise only the best does."""
    steps, reach = part.steps, None if openings.reach is None else np.array(openings.reach)
    start, end = np.triu_indices(steps + 1)
    start, first = start - 1, start == 0
    length, last = end - start.clip(0), end == steps
    costs = np.zeros((len(start), len(COSTS)))
    costs[~last, 0] = part.replace
    for chosen, known in ((first, state), (~first, part.new)):
        costs[chosen, 2] = part.risk(known)[length[chosen]]
        if end_value:
            costs[chosen & last, 3] = -part.life_left(known)[length[chosen & last]]
    possible = ~np.isin(start, openings.closed) & ~np.isin(end, openings.closed)
    possible &= (length > 0) | (state != part.new) | (reach is not None and reach[0] == 0)
    possible &= reach is None or end <= reach[start + 1]
    spans = Spans(steps, start, end, np.full(len(start), NONE), costs, reach).only(possible)
    return _with_inspections(spans, part, state, rule, every_time) if rule else spans


def _with_inspections(plain: Spans, part: Part, state: State, rule: Rescheduling, every_time: bool) -> Spans:
    first, later = (part.inspect + information_cost(part, known, rule) for known in (state, part.new))
    # A row for each span that ends in a replacement, and a column for each number of steps from its start.
    inner = np.flatnonzero(plain.end < plain.steps)
    start, inside = plain.start[inner, None], np.arange(plain.steps)
    before_end = plain.end[inner, None] - start.clip(0) - inside
    costs = np.where(start == START, *(each[inside, before_end.clip(0)] for each in (first, later)))
    costs[(inside < 1) | (before_end < 1)] = 0
    rows, columns = np.nonzero((costs < 0) & (every_time | (inside == costs.argmin(axis=1)[:, None])))
    spans = plain.only(np.append(np.arange(len(plain.end)), inner[rows]))
    spans.inspection[len(plain.end) :] = start[rows, 0].clip(0) + columns
    spans.costs[len(plain.end) :, 1] = costs[rows, columns]
    return spans

"""How far each value may stray from the best. A search leaves few trials out there, so it is measured."""

import math

from .margin import correction
from .trials import Bench, Goal, Trial

_NEARLY, _PROBES = 0.01, 4


def nearly_as_good(bench: Bench, goal: Goal, best: Trial) -> dict[str, tuple[float, float]]:
    """For each variable, with the others at their best, the range that is feasible and within 1 % of the objective."""
    return {
        each.path: (_edge(bench, goal, best, place, each.low), _edge(bench, goal, best, place, each.high))
        for place, each in enumerate(bench.space.variables)
    }


def _edge(bench: Bench, goal: Goal, best: Trial, place: int, bound: float) -> float:
    """Near its best the objective is taken as a parabola, which says where to probe next; a bracket keeps that safe."""
    variable, values, least = bench.space.variables[place], list(best.values or ()), goal.loss(best, bench.count)
    own, margins = values[place], correction(bench, goal, best)
    good, bad = own, math.nan
    guess = own + math.copysign(min(abs(bound - own), 0.15 * (abs(own) or abs(bound))), bound - own)
    for _ in range(_PROBES + 2 * variable.whole):
        if variable.whole:
            guess = round(guess) if round(guess) != good else good + math.copysign(1, bound - own)
        if good == bound or guess == bad:
            break
        values[place] = guess
        probe = bench.trials.get(tuple(values)) or bench.measure(Trial(tuple(values)), range(1, bench.count + 1))
        excess = (goal.loss(probe, bench.count) - least) / (_NEARLY * abs(least) or 1e-300)
        sound = goal.missed_by(goal.shortfalls(probe, bench.count) + margins) == 0 and not math.isnan(excess)
        good, bad = (guess, bad) if sound and excess <= 1 else (good, guess)
        guess = own + (guess - own) * 0.99 / math.sqrt(max(excess, 0.05)) if sound else math.nan
        if math.isnan(bad):
            guess = min(guess, bound) if bound > own else max(guess, bound)
        elif not min(good, bad) < guess < max(good, bad):
            guess = (good + bad) / 2
        if sound and abs(excess - 1) < 0.1 and not variable.whole:
            good = values[place]
            break
    return variable.typed(good if variable.whole or good in (own, bound) else float(f"{good:.3g}"))

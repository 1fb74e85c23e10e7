"""The search itself: Bayesian optimisation, then more replications for the close contenders."""

import numpy as np
from scipy.optimize import minimize
from scipy.stats import qmc

from .surrogate import Surrogate
from .trials import Bench, Goal, Trial

ROUNDS = ((6, 3), (3, 6))
"""How many contenders go into each round, and how many times a trial's replications each then has."""


def explore(bench: Bench, goal: Goal, budget: int, start: tuple[float, ...] | None) -> None:
    generator, size = np.random.default_rng(bench.scenario._settings.seed), len(bench.space.variables)
    count = min(max(4 + 3 * size, budget // 4), budget)
    first = bench.space.values(qmc.LatinHypercube(size, seed=generator).random(count))
    bench.tried([*([start] if start else []), *first.tolist()][:budget])
    # A formula has no noise, so a simplex can finish what the Gaussian process has begun.
    polished = bench.workers is None and not all(each.whole for each in bench.space.variables)
    while len(bench.trials) < (0.6 * budget if polished else budget):
        if (point := Surrogate(bench, goal).next_point(generator)) is None:
            return
        bench.tried([point.tolist()])
    if polished and len(bench.trials) < budget:
        _polish(bench, goal, budget)


def _polish(bench: Bench, goal: Goal, budget: int) -> None:
    space, best = bench.space, min(bench.trials.values(), key=goal.rank)
    free = [n for n, each in enumerate(space.variables) if not each.whole]
    shares = space.shares(np.array([best.values]))
    if goal.rank(best)[0] > 0:
        return

    def loss(point: np.ndarray) -> float:
        shares[0, free] = point
        short, value = goal.rank(bench.tried(space.values(shares).tolist())[0])
        return 1e300 if short else value

    start = shares[0, free].copy()
    simplex = [start, *(start + np.diag(np.where(start < 0.5, 0.03, -0.03)))]
    options = {"maxfev": budget - len(bench.trials), "initial_simplex": simplex, "xatol": 1e-5, "fatol": 0}
    minimize(loss, start, method="Nelder-Mead", bounds=[(0, 1)] * len(free), options=options)


def winner(bench: Bench, goal: Goal) -> Trial:
    contenders = sorted(bench.trials.values(), key=goal.rank)
    for places, times in ROUNDS if bench.workers else ():
        contenders = [each for each in contenders[:places] if goal.can_rank(each)] or contenders[:1]
        if len(contenders) > 1:
            for each in contenders:
                bench.extend(each, times)
            contenders.sort(key=goal.rank)
        bench.advance(places)
    return contenders[0]

"""The best trial that meets the requirements with a margin for noise.

The cheapest trial that seems to meet a limit usually does so by luck. So the whole interval must meet it.
"""

import math

import numpy as np

from ..jit import Floats
from .strategy import ROUNDS
from .trials import Bench, Goal, Trial

_TIMES = ROUNDS[-1][1]
_MOST_MEASURED, _SAFEST, _HALVINGS = 12, 4, 3


def is_sure(goal: Goal, trial: Trial) -> bool:
    return not (trial.refuted or trial.passed_over) and _doubt(goal, trial) == 0


def correction(bench: Bench, goal: Goal, known: Trial) -> Floats:
    """What to add to the shortfalls of a trial near `known`: all trials share the luck of their first replications."""
    return goal.worst_shortfalls(known) - goal.shortfalls(known, bench.count)


def safe_winner(bench: Bench, goal: Goal) -> Trial:
    """If no trial is sure, the one that meets the requirements best, or misses them least."""
    for _ in range(_MOST_MEASURED):
        if (hope := _best_hope(bench, goal)) is None:
            break
        bench.extend(hope, _TIMES)
    # Before nothing is called feasible, every trial that looks so has had its chance.
    for each in sorted(bench.trials.values(), key=lambda trial: goal.shortfalls(trial).max()):
        if _holds(goal, each) and not any(_holds(goal, known) for known in _measured(bench, goal)):
            bench.extend(each, _TIMES)
    measured = _measured(bench, goal)
    if sure := [each for each in measured if is_sure(goal, each)]:
        return _closer_to_the_limit(bench, goal, min(sure, key=goal.loss))
    return min(measured, key=lambda each: (not _holds(goal, each), _doubt(goal, each), goal.loss(each)))


def refute(bench: Bench, goal: Goal, best: Trial, again: Trial) -> None:
    """`again` shows that the search's seeds flatter `best`. They flatter its neighbours too, which are passed over."""
    best.refuted = True
    flattery = np.nan_to_num(goal.worst_shortfalls(again) - goal.shortfalls(best, bench.count))
    trials = [each for each in bench.trials.values() if _holds(goal, each)]
    doubts = {id(each): goal.missed_by(goal.shortfalls(each, bench.count) + flattery) for each in trials}
    for each in trials:
        each.passed_over = doubts[id(each)] > min(doubts.values())
    for each in sorted(trials, key=lambda trial: doubts[id(trial)])[:_SAFEST]:
        bench.extend(each, _TIMES)


def _measured(bench: Bench, goal: Goal) -> list[Trial]:
    trials = [each for each in bench.trials.values() if goal.can_rank(each)]
    most = max(each.replications for each in trials)
    return [each for each in trials if each.replications == most]


def _holds(goal: Goal, trial: Trial) -> bool:
    return not (trial.refuted or goal.unmet(trial))


def _doubt(goal: Goal, trial: Trial) -> float:
    return goal.missed_by(goal.worst_shortfalls(trial))


def _nearest(bench: Bench, trial: Trial, others: list[Trial]) -> Trial:
    shares = bench.space.shares(np.array([each.values for each in (trial, *others)]))
    return others[int(np.argmin(np.abs(shares[1:] - shares[0]).sum(axis=1)))]


def _best_hope(bench: Bench, goal: Goal) -> Trial | None:
    """The cheapest trial that promises to be sure and to beat those that are, and has not been measured in full."""
    measured = [each for each in _measured(bench, goal) if each.replications == _TIMES * bench.count]
    if not measured:
        return min(bench.trials.values(), key=goal.rank)
    to_beat = min((goal.loss(each, bench.count) for each in measured if is_sure(goal, each)), default=math.inf)
    corrections = {id(each): correction(bench, goal, each) for each in measured}
    for trial in sorted(
        bench.trials.values(), key=lambda each: np.nan_to_num(goal.loss(each, bench.count), nan=np.inf)
    ):
        if id(trial) not in corrections and not trial.passed_over and goal.loss(trial, bench.count) < to_beat:
            expected = goal.shortfalls(trial, bench.count) + corrections[id(_nearest(bench, trial, measured))]
            if goal.missed_by(expected) == 0:
                return trial
    return None


def _closer_to_the_limit(bench: Bench, goal: Goal, best: Trial) -> Trial:
    """Halve the way to the nearest trial that is cheaper and not sure."""
    least = goal.loss(best, bench.count)
    cheaper = [
        each for each in bench.trials.values() if goal.loss(each, bench.count) < least and not is_sure(goal, each)
    ]
    if not cheaper or any(each.refuted for each in cheaper):
        return best
    other = _nearest(bench, best, cheaper)
    for _ in range(_HALVINGS):
        shares = bench.space.shares(np.array([best.values, other.values])).mean(axis=0, keepdims=True)
        (middle,) = bench.tried(bench.space.values(shares).tolist())
        if middle is best or middle is other:
            break
        bench.extend(middle, _TIMES)
        if is_sure(goal, middle) and goal.loss(middle) < goal.loss(best):
            best = middle
        else:
            other = middle
    return best

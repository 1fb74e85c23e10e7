"""An honest answer from the trials: the winner measured again, and what to beware of."""

import math
from collections.abc import Iterator

import numpy as np
import polars as pl

from ..analysis.verdict import seldom
from .margin import is_sure, refute, safe_winner
from .measures import Measure
from .region import nearly_as_good
from .result import Figure, Search
from .strategy import winner
from .surrogate import Surrogate
from .trials import AVAILABILITY, COST, Bench, Goal, Trial

_FRESH = 10**9
"""Replications from here on were not used in the search."""
_FRESH_TIMES, _CHOICES = 3, 3


def answer(bench: Bench, goal: Goal) -> Search:
    """A winner that misses a requirement on fresh seeds gives way to a safer one, which meets yet other seeds."""
    best, count = winner(bench, goal), _FRESH_TIMES * bench.count
    noisy = bool(goal.requirements and bench.workers)
    for attempt in range(_CHOICES):
        if noisy:
            best = safe_winner(bench, goal)
        if best.refuted:
            break
        seeds = range(_FRESH + attempt * count, _FRESH + (attempt + 1) * count)
        again = bench.measure(Trial(best.values), seeds)
        checked = best
        if not (noisy and goal.unmet(again)) or goal.unmet(best):
            break
        refute(bench, goal, best, again)
    start = bench.measure(Trial(None), seeds)
    return _search(bench, goal, checked, again if again.sample else checked, start, interrupted=False)


def answer_so_far(bench: Bench, goal: Goal) -> Search:
    best = min(bench.trials.values(), key=lambda each: (each.refuted, goal.rank(each)))
    return _search(bench, goal, best, best, Trial(None), interrupted=True)


def _search(bench: Bench, goal: Goal, best: Trial, again: Trial, start: Trial, interrupted: bool) -> Search:
    paired = not math.isnan(start.figure(goal.objective)) and start.replications == again.replications
    change = _figure(goal.objective, again, start) if paired else None
    return Search(
        best=bench.space.changes(best.values or ()),
        measure=goal.objective.name,
        objective=_figure(goal.objective, again),
        start=_figure(goal.objective, start) if paired else None,
        change=change,
        feasible=not (goal.unmet(best) or goal.unmet(again)),
        required={str(each): _figure(each.measure, again) for each in goal.requirements},
        nearly_as_good={} if interrupted else nearly_as_good(bench, goal, best),
        remarks=tuple(_remarks(bench, goal, best, again, start, change, interrupted)),
        trials=_table(bench, goal),
        scenario=bench.scenario_at(best.values),
        interrupted=interrupted,
        _surface=_surface(bench, goal, best),
        _meters={each.path: each.meter for each in bench.space.variables if each.meter},
    )


def _figure(measure: Measure, trial: Trial, less: Trial | None = None) -> Figure:
    found = zip(("estimate", "low", "high"), trial.estimate(measure, less), strict=True)
    return {key: None if math.isnan(each) else float(each) for key, each in found}


def _remarks(
    bench: Bench, goal: Goal, best: Trial, again: Trial, start: Trial, change: Figure | None, interrupted: bool
) -> Iterator[str]:
    if interrupted:
        yield f"Interrupted after {len(bench.trials)} trials. The best was not measured again, so it may flatter."
    for each in goal.unmet(best) or goal.unmet(again):
        found = f"{each.measure.name} is {again.figure(each.measure):.5g}"
        if goal.unmet(best):
            _, low, high = best.estimate(each.measure)
            cure = "widen the ranges"
            if low <= each.bound <= high:
                cure += ", or raise the replications"
            yield f"No trial met every requirement. At the nearest {found}, against {each}; {cure}."
        else:
            yield f"On fresh seeds {found}, which misses {each}; raise the replications."
    if not (goal.unmet(best) or goal.unmet(again) or is_sure(goal, best)):
        yield "The requirements are met, but by less than the noise; widen the ranges, or raise the replications."
    if goal.objective.level is None and again.sample:
        _, below, above = again.sample.compare(goal.objective.metric)
        if event := (below if goal.maximize else above).chief:
            yield f"{seldom(event, ' on fresh seeds')}, so the search may have been misled; raise the replications."
    for variable, value in zip(bench.space.variables, best.values or (), strict=True):
        near = 0 if variable.whole else 0.01
        for side, bound in (("lower", variable.low), ("upper", variable.high)):
            if abs(variable.share(value) - variable.share(bound)) <= near:
                yield f"{variable.path} lies on its {side} bound, {bound:g}; a better value may lie beyond it."
    if change:
        worst = change["low" if goal.maximize else "high"]
        gain = -goal.sign * ((change["estimate"] if worst is None else worst) or 0.0)
        if goal.unmet(start) and not goal.unmet(best):
            yield f"The start does not meet {goal.unmet(start)[0]}."
        elif gain <= 0:
            yield "It is no better than the start, as far as can be told; you may as well keep what you have."
    if passed := [each for each in bench.trials.values() if each.problem]:
        yield f"{len(passed)} trial(s) made no valid scenario and were passed over. The first: {passed[0].problem}"


def _table(bench: Bench, goal: Goal) -> pl.DataFrame:
    measures = dict.fromkeys([*goal.measures, COST, AVAILABILITY])
    rows = [
        {
            "trial": number,
            **bench.space.changes(values),
            **{each.name: trial.figure(each) for each in measures},
            "replications": trial.replications if bench.workers else 0,
            "feasible": not (trial.problem or trial.refuted or goal.unmet(trial)),
            "problem": trial.problem,
        }
        for number, (values, trial) in enumerate(bench.trials.items(), 1)
    ]
    return pl.DataFrame(rows).fill_nan(None)


def _surface(bench: Bench, goal: Goal, best: Trial) -> pl.DataFrame:
    """The objective on a grid along the first variable or two, with the others at their best."""
    shown = bench.space.variables[:2]
    shares = np.linspace(0, 1, 150 if len(shown) == 1 else 48)
    mesh = np.meshgrid(*(np.unique(each.value(shares)) for each in shown), indexing="ij")
    points = np.tile(np.array(best.values), (mesh[0].size, 1))
    points[:, : len(shown)] = np.column_stack([each.ravel() for each in mesh])
    columns = {each.path: points[:, n] for n, each in enumerate(shown)}
    return pl.DataFrame(columns | {goal.objective.name: Surrogate(bench, goal).loss(points) * goal.sign})

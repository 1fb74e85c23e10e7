"""Find the best policy, crew and stock together."""

import os
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from typing import Any, Literal

from .. import plugins
from ..errors import InputError
from ..files import write_json
from ..folders.outputs import SCENARIO, Output, add_page, drafting
from ..formula import NotExact
from ..progress import progress_bar
from ..scenario.document import split_path
from ..scenario.load import OWN_VALUES, Source, load, with_options
from ..scenario.model import Scenario
from ..scenario.portable import write_scenario
from ..workers.choice import choose_engines
from ..workers.metrics import metric_names
from ..workers.pool import open_workers
from .answer import answer, answer_so_far
from .measures import parse_measure, parse_requirement
from .result import Search
from .space import Bounds, Space, held_exact, space_of, why_idle
from .strategy import ROUNDS, explore
from .trials import Bench, Goal, formula_samples

TRIALS = "trials.csv"
_MOST_TRIALS = 10_000


def optimize(
    scenario: Source,
    *,
    vary: Mapping[str, Bounds],
    minimize: str | None = None,
    maximize: str | None = None,
    require: Sequence[str] = (),
    policy: str | None = None,
    set: Mapping[str, Any] | None = None,
    budget: int | None = None,
    grid: bool = False,
    exact: bool = False,
    replications: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    engine: Literal["auto", "simpy", "compiled"] = "auto",
    cluster: str | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    progress: bool = False,
) -> Search:
    """Search the ranges in `vary`, given as {path: (low, high)}, for one policy's best values.

    The objective is `cost_rate` unless `minimize` or `maximize` names a metric, or a quantile such as
    "uptime_per_cost.p10". `require` holds limits such as "availability>=0.95". `budget` is the number of trials.
    `grid` sweeps the ranges, and `exact` uses the formula and not the simulation. On Ctrl-C the best so far is
    returned. Under `[uncertain]`, the mean or the quantile is over futures. With `out`, the tuned scenario, the
    trials and a page are written.
    """
    whole = load(scenario, set=with_options(set, replications=replications, seed=seed))
    space = space_of(whole, vary)
    whole, remarks = held_exact(whole, space)
    scenario = load(whole, policies=[policy or _policy(whole, space)])
    if exact and scenario._inputs:
        remarks.append(OWN_VALUES)
    goal = _goal(scenario, minimize, maximize, [require] if isinstance(require, str) else require, exact)
    _check_effect(scenario, space)
    if budget is None:
        budget = (2 if exact else 1) * (10 + 15 * len(space.variables))
    if not 2 <= budget <= _MOST_TRIALS or (grid and 2 ** len(space.variables) > _MOST_TRIALS):
        raise InputError(f"budget: must be from 2 to {_MOST_TRIALS:,} trials; change it, or vary fewer keys")
    points = space.grid(budget).tolist() if grid else None
    with (
        drafting(out, overwrite, whole._files, writes_scenario=True) as output,
        nullcontext() if exact else open_workers(jobs, cluster) as workers,
    ):
        steps = len(points) if points else budget
        if workers is None:
            bench, seconds = Bench(scenario, space, None, "simpy", 0), 0.0
        else:
            choice = choose_engines(scenario, engine, progress, repeats=2 * budget)
            bench = Bench(scenario, space, workers, choice.subjects[0].engine, choice.seconds)
            seconds = choice.seconds / workers.size
            steps += sum(places for places, _ in ROUNDS)
        try:
            with progress_bar("Trials", steps, progress, seconds=seconds) as bench.advance:
                if points:
                    bench.tried(points)
                else:
                    explore(bench, goal, budget, space.start)
                _check_any(bench, goal)
                found = answer(bench, goal)
        except KeyboardInterrupt:
            if not any(goal.can_rank(each) for each in bench.trials.values()):
                raise
            found = answer_so_far(bench, goal)
            if workers:
                workers.stop()
        found = replace(found, remarks=(*found.remarks, *remarks))
        if output:
            _write(found, output)
    return found


def _policy(scenario: Scenario, space: Space) -> str:
    named = {parts[1] for each in space.variables if (parts := split_path(each.path))[0] == "policies"}
    if len(scenario.policies) == 1:
        return scenario.policies[0]
    if len(named) == 1 and (name := named.pop()) in scenario.policies:
        return name
    raise InputError(
        f"{scenario.source}: has several policies; choose from {', '.join(scenario.policies)} with --policy"
    )


def _goal(scenario: Scenario, minimize: str | None, maximize: str | None, require: Sequence[str], exact: bool) -> Goal:
    if minimize and maximize:
        raise InputError("there can be one objective; give --minimize or --maximize, and put the other in --require")
    (alternative,) = scenario._alternatives.values()
    metrics = metric_names(alternative)
    goal = Goal(
        parse_measure(maximize or minimize or "cost_rate", metrics),
        bool(maximize),
        tuple(parse_requirement(each, metrics) for each in require),
    )
    if exact:
        try:
            known = formula_samples(alternative)
        except NotExact as problem:
            raise InputError(f"{scenario.source}: policies.{alternative.name}: {problem}; leave out --exact") from None
        for measure in goal.measures:
            if measure.name not in known:
                raise InputError(f"the formula gives no {measure.name}, only {', '.join(known)}; leave out --exact")
    return goal


def _check_effect(scenario: Scenario, space: Space) -> None:
    """Refuse a key that the chosen policy never reads."""
    for each in space.variables:
        if problem := why_idle(scenario, each.path, scenario.policies[0]):
            raise InputError(f"--vary {each.path}: {problem}")


def _check_any(bench: Bench, goal: Goal) -> None:
    if not any(goal.can_rank(each) for each in bench.trials.values()):
        problem = next(iter(bench.trials.values())).problem or f"{goal.objective.name} has no value"
        raise InputError(f"{bench.scenario.source}: no trial gave a figure ({problem}); change the ranges")


def _write(found: Search, output: Output) -> None:
    reports = plugins.find("reports")
    write_scenario(found.scenario, output.draft / SCENARIO)
    reports.write_csv(found.trials, output.draft / TRIALS)
    write_json(output.draft / "search.json", found.to_dict())
    output.publish()
    add_page(output.folder, partial(reports.write_search, found))

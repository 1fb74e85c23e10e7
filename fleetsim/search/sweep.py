"""Every policy over a grid of values."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from math import prod
from typing import Any, Literal

from .. import limits, plugins
from ..analysis.verdict import Terms
from ..errors import InputError
from ..files import write_json
from ..folders.outputs import SCENARIO, add_page
from ..progress import progress_bar
from ..scenario.load import Source, load, with_options
from ..scenario.model import Scenario
from ..scenario.portable import write_scenario
from ..study.checkpoint import resumable
from ..workers.choice import choose_engines
from ..workers.pool import open_workers
from .crossings import break_evens
from .grid import Axis, Span, axes_of
from .points import Points
from .space import held_exact, why_idle
from .swept import Sweep, figures_at

POINTS = "points.csv"
_MOST_WARNINGS = 3


def sweep(
    scenario: Source,
    *,
    vary: Mapping[str, Span],
    set: Mapping[str, Any] | None = None,
    policies: Sequence[str] | None = None,
    policy: str | Sequence[str] | None = None,
    replications: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    engine: Literal["auto", "simpy", "compiled"] = "auto",
    cluster: str | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    resume: bool = False,
    progress: bool = False,
) -> Sweep:
    """Simulate every policy at each point of a grid, all on the same luck.

    `vary` gives up to four paths, each with (low, high) or (low, high, points). With `out`, the points and a what-if
    page are written. The other arguments are those of `run`.
    """
    scenario = load(
        scenario, set=with_options(set, replications=replications, seed=seed), policies=policies, policy=policy
    )
    space, axes = axes_of(scenario, vary)
    remarks = list(_idle_keys(scenario, axes))
    scenario, left_out = held_exact(scenario, space)
    remarks += left_out
    with open_workers(jobs, cluster) as workers:
        choice = choose_engines(scenario, engine, progress, repeats=prod(len(each.values) for each in axes))
        if (days := choice.seconds / workers.size / 86_400) > limits.SWEEP_DAYS:
            problem = f"the grid is too large to finish: it would take roughly {days:,.0f} days"
            raise InputError(f"{scenario.source}: {problem}; give fewer points or replications, or use a cluster")
        if out is None and not resume:
            return _swept(Points(scenario, space, choice, workers, None), axes, remarks, progress)
        grid = [(each.path, each.values) for each in axes]
        with resumable(scenario, grid, out, overwrite, resume) as (output, checkpoint):
            found = _swept(Points(scenario, space, choice, workers, checkpoint), axes, remarks, progress)
            found = replace(found, folder=output.folder)
            write_scenario(scenario, output.draft / SCENARIO)
            plugins.find("reports").write_csv(found.points, output.draft / POINTS)
            write_json(output.draft / "sweep.json", found.to_dict())
            output.publish()
            add_page(output.folder, found.write_report)
    return found


def _idle_keys(scenario: Scenario, axes: list[Axis]) -> Iterator[str]:
    """Refuses a key that no policy reads, and names the policies that set one for themselves."""
    for axis in axes:
        idle = {name: why for name in scenario.policies if (why := why_idle(scenario, axis.path, name))}
        if len(idle) == len(scenario.policies):
            raise InputError(f"--vary {axis.path}: {idle[scenario.policies[0]]}")
        if not axis.path.startswith("policies."):
            yield from (f"The policy {name} sets {axis.path} itself, and keeps its own value." for name in idle)


def _swept(points: Points, axes: list[Axis], remarks: list[str], progress: bool) -> Sweep:
    scenario, grid = points.scenario, list(product(*(each.values for each in axes)))
    terms = Terms.of(scenario)
    cases = {points.case(name, values) for name in scenario.policies for values in grid}
    total, seconds = len(cases) * scenario._settings.replications, points.choice.seconds / points.workers.size
    figures, along = [], []
    with progress_bar("Replications", total, progress, seconds=seconds) as points.advance:
        for point in points.at(grid):
            figures.append(figures_at(point, axes, terms))
            if len(axes) == 1:
                along.append(point)
        problems = [each["problem"] for each in figures if each["problem"]]
        if len(problems) == len(grid):
            raise InputError(f"{scenario.source}: no point makes a valid scenario ({problems[0]}); change the ranges")
        turns = break_evens(along, axes[0].variable.whole, points.at) if along else []
    if problems:
        remarks.append(
            f"{len(problems):,} point(s) make no valid scenario, and were left out. The first: {problems[0]}"
        )
    remarks += [f"At some points, {line}" for line in [*dict.fromkeys(points.warnings)][:_MOST_WARNINGS]]
    return Sweep(
        remarks=tuple(remarks), _scenario=scenario, _axes=axes, _terms=terms, _figures=figures, _break_evens=turns
    )

"""Run every policy of a scenario on the same luck."""

import math
import os
import shlex
import shutil
import tempfile
import weakref
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

import polars as pl

from ..errors import InputError, RunError
from ..files import cannot_write
from ..scenario.load import Source, load
from ..scenario.model import Scenario
from ..scenario.portable import write_scenario
from . import folder as stored
from .assemble import periods_frame, totals_frame
from .batch import Batch, Outcome, Subject
from .checkpoint import Checkpoint, fingerprint, latest_unfinished
from .choice import choose_engines
from .cluster import Cluster
from .facts import scenario_facts
from .logs import log_files
from .outputs import SCENARIO, check_free, draft_of, open_draft, publish
from .progress import progress_bar
from .promises import promise_or_none
from .result import Result
from .workers import Workers, open_workers

_BATCHES = 64
"""For each policy, at most. Their bounds depend on the number of replications alone, so sums never vary."""


def run(
    scenario: Source,
    *,
    set: Mapping[str, Any] | None = None,
    policies: Sequence[str] | None = None,
    replications: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    engine: Literal["auto", "simpy", "compiled"] = "auto",
    cluster: str | None = None,
    log: int | Literal["all"] = 1,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    resume: bool = False,
    progress: bool = False,
) -> Result:
    """Simulate a scenario's policies and compare them.

    `scenario`, `set` and `policies` are as for `load`. `log` says how many replications keep their event log.
    With `out` a run folder is written; `resume` finishes one that was interrupted. The figures depend on the
    scenario and the seed, and never on `jobs`, `engine` or `cluster`.
    """
    given = {key: value for key, value in (("replications", replications), ("seed", seed)) if value is not None}
    scenario = load(scenario, set={**(set or {}), **given}, policies=policies)
    logged = _logged(log, scenario)
    with open_workers(jobs, cluster) as workers:
        choice = choose_engines(scenario, engine, progress)
        folder, draft, checkpoint = _open(scenario, logged, None if out is None else Path(out), overwrite, resume)
        batches = _batches(choice.subjects, logged, draft / stored.EVENTS)
        try:
            if logged:
                (draft / stored.EVENTS).mkdir(exist_ok=True)
            outcomes = _simulate(batches, workers, checkpoint, choice.seconds, progress)
        except BaseException as error:
            # After bad input there is nothing to resume; after an interruption or a full disk there is.
            if folder is None or (isinstance(error, RunError) and not error.passing):
                shutil.rmtree(draft, ignore_errors=True)
            raise cannot_write(draft, error) if isinstance(error, OSError) else error  # noqa: B904
    result = _result(scenario, batches, outcomes, choice.reasons, draft, folder)
    if folder is None or checkpoint is None:
        weakref.finalize(result, shutil.rmtree, draft, ignore_errors=True)
        return result
    write_scenario(scenario, draft / SCENARIO)
    stored.write_run(draft, result)
    publish(draft, folder)
    Checkpoint(folder).end()
    return stored.open_run(folder)


def _logged(log: int | str, scenario: Scenario) -> int:
    if log != "all" and not (isinstance(log, int) and log >= 0):
        raise InputError(f"log: {log!r} must be a number of replications, or all")
    return min(log if isinstance(log, int) else 10**9, scenario._settings.replications)


def _open(
    scenario: Scenario, logged: int, folder: Path | None, overwrite: bool, resume: bool
) -> tuple[Path | None, Path, Checkpoint | None]:
    """Where the run is bound for, where it is put together, and its checkpoint."""
    if folder is None and not resume:
        return None, Path(tempfile.mkdtemp(prefix="fleetsim-")), None
    mark = fingerprint(scenario, logged)
    folder = folder or latest_unfinished(mark)
    draft = draft_of(folder)
    found = Checkpoint(draft).mark() if resume else None
    if found is None:
        if resume:
            check_free(folder, overwrite)
        Checkpoint(open_draft(folder, overwrite or resume)).begin(mark)
    elif found != mark:
        cure = "repeat its command exactly, or start again with --overwrite and no --resume"
        raise InputError(f"{draft}: was begun with another scenario, options or version; {cure}")
    else:
        check_free(folder, overwrite)
    return folder, draft, Checkpoint(draft)


def _batches(subjects: list[Subject], logged: int, log_folder: Path) -> list[Batch]:
    count = subjects[0].alternative.settings.replications
    size = math.ceil(count / _BATCHES)
    return [
        Batch(subject, range(first, min(first + size, count + 1)), logged, log_folder)
        for subject in subjects
        for first in range(1, count + 1, size)
    ]


def _simulate(
    batches: list[Batch], workers: Workers | Cluster, checkpoint: Checkpoint | None, seconds: float, shown: bool
) -> list[Outcome]:
    outcomes = {place: kept for place, batch in enumerate(batches) if checkpoint and (kept := checkpoint.recall(batch))}
    left = [place for place in range(len(batches)) if place not in outcomes]
    total, done = (sum(len(batches[place].replications) for place in each) for each in (range(len(batches)), outcomes))
    with progress_bar("Replications", total, shown, done) as advance:
        for number, outcome in workers.run([batches[place] for place in left], seconds):
            batch, outcomes[left[number]] = batches[left[number]], outcome
            if checkpoint:
                checkpoint.keep(batch, outcome)
            advance(len(batch.replications))
    return [outcomes[place] for place in range(len(batches))]


def _result(
    scenario: Scenario,
    batches: list[Batch],
    outcomes: list[Outcome],
    reasons: dict[str, str],
    draft: Path,
    folder: Path | None,
) -> Result:
    facts, totals, periods = scenario_facts(scenario), [], []
    logged, logs = batches[0].logged, draft / stored.EVENTS
    facts |= {"command": _command(scenario, folder), "logged": logged, "log_files": log_files(logs)}
    for subject in {batch.subject.number: batch.subject for batch in batches}.values():
        alternative = subject.alternative
        own = [outcome for batch, outcome in zip(batches, outcomes, strict=True) if batch.subject is subject]
        facts["policies"][alternative.name] |= {"engine": subject.engine, "why": reasons[alternative.name]}
        facts["policies"][alternative.name]["promise"] = promise_or_none(alternative)
        facts["notes"] += [
            f"under {alternative.name}, {line}" for line in next((o.warnings for o in own if o.warnings), ())
        ]
        totals.append(totals_frame(alternative, own))
        periods.append(periods_frame(alternative, own))
    return Result(facts, pl.concat(totals, how="diagonal"), pl.concat(periods), logs, folder)


def _command(scenario: Scenario, folder: Path | None) -> str:
    """The command that gives the same figures again; the stored scenario has every change made to it."""
    everything = tuple(scenario._document.get("policies") or scenario.policies)
    chosen = [word for name in scenario.policies for word in ("--policy", name) if scenario.policies != everything]
    if folder:
        return shlex.join(["fleetsim", "run", (folder / SCENARIO).as_posix(), *chosen])
    changes = [word for change in scenario._changes for word in ("--set", change)]
    return shlex.join(["fleetsim", "run", scenario.source, *chosen, *changes])

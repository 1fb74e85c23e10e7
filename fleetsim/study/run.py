"""Run every policy of a scenario on the same luck."""

import math
import os
import shlex
import shutil
import tempfile
import weakref
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Literal

import polars as pl

from ..analysis.assemble import periods_frame, replications_frame, sample_of
from ..analysis.facts import scenario_facts
from ..errors import InputError, RunError
from ..files import cannot_write
from ..folders.outputs import SCENARIO, Output, add_page, claimed
from ..progress import progress_bar
from ..scenario.load import Source, load, with_options
from ..scenario.model import Scenario
from ..scenario.portable import write_scenario
from ..workers.batch import Batch, Outcome, Subject
from ..workers.choice import choose_engines
from ..workers.cluster import Cluster
from ..workers.logs import log_files
from ..workers.pool import Workers, open_workers
from . import folder as stored
from .checkpoint import Checkpoint, check_resumable, fingerprint, latest_unfinished
from .promises import promise_or_none
from .result import Result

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
    scenario = load(scenario, set=with_options(set, replications=replications, seed=seed), policies=policies)
    logged = _logged(log, scenario)
    study = _Study(scenario, logged, engine, progress)
    with open_workers(jobs, cluster) as workers:
        if out is None and not resume:
            return study.in_temporary_folder(workers)
        mark = fingerprint(scenario, logged)
        folder = latest_unfinished(mark) if out is None else Path(out)
        with claimed(folder, overwrite, scenario._files, writes_scenario=True) as output:
            return study.into(output, _checkpoint(output, mark, resume), workers)


@dataclass(frozen=True)
class _Study:
    scenario: Scenario
    logged: int
    engine: str
    progress: bool

    def in_temporary_folder(self, workers: Workers | Cluster) -> Result:
        """The logs last as long as the result does."""
        draft = Path(tempfile.gettempdir())
        with ExitStack() as stack:
            try:
                draft = Path(tempfile.mkdtemp(prefix="fleetsim-"))
                stack.callback(shutil.rmtree, draft, ignore_errors=True)
                result = self._result(draft, None, None, workers)
            except OSError as error:
                raise cannot_write(draft, error) from None
            weakref.finalize(result, stack.pop_all().close)
        return result

    def into(self, output: Output, checkpoint: Checkpoint, workers: Workers | Cluster) -> Result:
        # After an interruption or a full disk there is something to resume; after a faulty policy there is not.
        try:
            result = self._result(output.draft, output.folder, checkpoint, workers)
            write_scenario(self.scenario, output.draft / SCENARIO)
            stored.write_run(output.draft, result)
        except BaseException as error:
            faulty = isinstance(error, RunError) and not error.passing
            output.keeps_draft = not faulty and (checkpoint.holds_work() or not isinstance(error, InputError))
            raise
        output.keeps_draft = True
        output.publish()
        result = stored.open_run(output.folder)
        add_page(output.folder, result.write_report)
        return result

    def _result(
        self, draft: Path, folder: Path | None, checkpoint: Checkpoint | None, workers: Workers | Cluster
    ) -> Result:
        choice = choose_engines(self.scenario, self.engine, self.progress)
        batches = _batches(choice.subjects, self.logged, draft / stored.EVENTS)
        if self.logged:
            (draft / stored.EVENTS).mkdir(exist_ok=True)
        try:
            outcomes = _simulate(batches, workers, checkpoint, choice.seconds, self.progress)
        except BaseException:
            workers.stop()
            raise
        return _assembled(self.scenario, batches, outcomes, choice.reasons, draft, folder)


def _logged(log: int | str, scenario: Scenario) -> int:
    if log != "all" and not (isinstance(log, int) and log >= 0):
        raise InputError(f"log: {log!r} must be a number of replications, or all")
    return min(log if isinstance(log, int) else 10**9, scenario._settings.replications)


def _checkpoint(output: Output, mark: str, resume: bool) -> Checkpoint:
    checkpoint = Checkpoint(output.draft)
    found = checkpoint.mark() if resume else None
    if found is None:
        output.begin()
        checkpoint.begin(mark)
    else:
        check_resumable(output.draft, found, mark)
    return checkpoint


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
    stride = len(batches[0].replications) * workers.size
    with progress_bar("Replications", total, shown, done, seconds / workers.size, stride) as advance:
        for number, outcome in workers.run([batches[place] for place in left], seconds):
            batch, outcomes[left[number]] = batches[left[number]], outcome
            if checkpoint:
                checkpoint.keep(batch, outcome)
            advance(len(batch.replications))
    return [outcomes[place] for place in range(len(batches))]


def _assembled(
    scenario: Scenario,
    batches: list[Batch],
    outcomes: list[Outcome],
    reasons: dict[str, str],
    draft: Path,
    folder: Path | None,
) -> Result:
    facts, totals, weights, periods = scenario_facts(scenario), [], [], []
    logged, logs = batches[0].logged, draft / stored.EVENTS
    files = log_files(name for each in outcomes for name in each.logs)
    facts |= {"command": _command(scenario, folder), "logged": logged, "log_files": files}
    for subject in {batch.subject.number: batch.subject for batch in batches}.values():
        alternative = subject.alternative
        own = [outcome for batch, outcome in zip(batches, outcomes, strict=True) if batch.subject is subject]
        facts["policies"][alternative.name] |= {"engine": subject.engine, "why": reasons[alternative.name]}
        facts["policies"][alternative.name]["promise"] = promise_or_none(alternative)
        facts["notes"] += [
            f"under {alternative.name}, {line}" for line in next((o.warnings for o in own if o.warnings), ())
        ]
        sample = sample_of(alternative, own)
        facts["policies"][alternative.name]["rare_events"] = list(map(asdict, sample.rare))
        totals.append(replications_frame(alternative.name, sample.values))
        weights.append(replications_frame(alternative.name, sample.weights))
        periods.append(periods_frame(alternative, own))
    all_totals, all_weights = (pl.concat(each, how="diagonal") for each in (totals, weights))
    return Result(facts, all_totals, pl.concat(periods), logs, folder, all_weights)


def _command(scenario: Scenario, folder: Path | None) -> str:
    """The command that gives the same figures again; the stored scenario has every change made to it."""
    everything = tuple(scenario._document.get("policies") or scenario.policies)
    chosen = [word for name in scenario.policies for word in ("--policy", name) if scenario.policies != everything]
    if folder:
        return shlex.join(["fleetsim", "run", (folder / SCENARIO).as_posix(), *chosen])
    changes = [word for change in scenario._changes for word in ("--set", change)]
    return shlex.join(["fleetsim", "run", scenario.source, *chosen, *changes])

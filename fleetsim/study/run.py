"""Run every policy of a scenario on the same luck."""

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

from ..analysis.assemble import costs_frame, periods_frame, replications_frame, sample_of
from ..analysis.drawn import drawn_values
from ..analysis.facts import scenario_facts
from ..errors import InputError
from ..files import cannot_write
from ..folders.outputs import SCENARIO, Output, add_page
from ..progress import progress_bar
from ..scenario.load import Source, load, with_options
from ..scenario.model import Scenario
from ..scenario.portable import write_scenario
from ..workers.batch import Batch, Outcome, forget
from ..workers.choice import choose_engines
from ..workers.cluster import Cluster
from ..workers.logs import log_files
from ..workers.pool import Workers, open_workers
from . import folder as stored
from .checkpoint import Checkpoint, resumable
from .promises import promise_or_none
from .result import Result
from .simulate import batches_of, recalled, simulate

_BATCHES = 64
"""For each policy, at most."""


def run(
    scenario: Source,
    *,
    set: Mapping[str, Any] | None = None,
    policies: Sequence[str] | None = None,
    policy: str | Sequence[str] | None = None,
    replications: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    engine: Literal["auto", "simpy", "compiled"] = "auto",
    cluster: str | None = None,
    log: int | Literal["all"] = 1,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    resume: bool = False,
    xlsx: bool = False,
    csv: bool = False,
    progress: bool = False,
) -> Result:
    """Simulate a scenario's policies and compare them.

    `scenario`, `set` and `policies` are as for `load`; `policy` is another name for `policies`. `log` says how many
    replications keep their event log. With `out` a run folder is written, and with `xlsx` or `csv` the workbook or the
    event log in it; `resume` finishes one that was interrupted. The figures depend on the scenario and the seed, and
    never on `jobs`, `engine` or `cluster`.
    """
    scenario = load(
        scenario, set=with_options(set, replications=replications, seed=seed), policies=policies, policy=policy
    )
    logged = _logged(log, scenario)
    if (xlsx or csv) and out is None and not resume:
        raise InputError("--xlsx and --csv write into the run folder, and there is none; add --out FOLDER")
    if csv and not logged:
        raise InputError("--csv writes the event log, and --log 0 keeps none; leave one of them out")
    study = _Study(scenario, logged, engine, progress)
    with open_workers(jobs, cluster) as workers:
        if out is None and not resume:
            return study.in_temporary_folder(workers)
        with resumable(scenario, logged, out, overwrite, resume) as (output, checkpoint):
            result = study.into(output, checkpoint, workers)
    stored.export(result, xlsx, csv)
    return result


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
        result = self._result(output.draft, output.folder, checkpoint, workers)
        write_scenario(self.scenario, output.draft / SCENARIO)
        stored.write_run(output.draft, result)
        output.publish()
        result = stored.open_run(output.folder)
        add_page(output.folder, result.write_report)
        return result

    def _result(
        self, draft: Path, folder: Path | None, checkpoint: Checkpoint | None, workers: Workers | Cluster
    ) -> Result:
        choice = choose_engines(self.scenario, self.engine, self.progress)
        batches = batches_of(choice.subjects, _BATCHES, self.logged, draft / stored.EVENTS)
        if self.logged:
            (draft / stored.EVENTS).mkdir(exist_ok=True)
        done = recalled(batches, checkpoint)
        total, before = (
            sum(len(batches[place].replications) for place in each) for each in (range(len(batches)), done)
        )
        stride, seconds = len(batches[0].replications) * workers.size, choice.seconds / workers.size
        with progress_bar("Replications", total, self.progress, before, seconds, stride) as advance:
            outcomes = simulate(batches, done, workers, checkpoint, choice.seconds, advance)
        forget()
        return _assembled(self.scenario, batches, outcomes, choice.reasons, draft, folder)


def _logged(log: int | str, scenario: Scenario) -> int:
    if log != "all" and not (isinstance(log, int) and log >= 0):
        raise InputError(f"log: {log!r} must be a number of replications, or all")
    return min(log if isinstance(log, int) else 10**9, scenario._settings.replications)


def _assembled(
    scenario: Scenario,
    batches: list[Batch],
    outcomes: list[Outcome],
    reasons: dict[str, str],
    draft: Path,
    folder: Path | None,
) -> Result:
    facts, totals, weights, periods, costs = scenario_facts(scenario), [], [], [], []
    drawn, facts["uncertain"] = drawn_values(scenario)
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
        costs.append(costs_frame(alternative, own))
    all_totals, all_weights = (pl.concat(each, how="diagonal") for each in (totals, weights))
    all_totals = all_totals.hstack(pl.concat([drawn] * len(totals)))
    return Result(facts, all_totals, pl.concat(periods), logs, folder, all_weights, pl.concat(costs))


def _command(scenario: Scenario, folder: Path | None) -> str:
    """The command that gives the same figures again; the stored scenario has every change made to it."""
    everything = tuple(scenario._document.get("policies") or scenario.policies)
    chosen = [word for name in scenario.policies for word in ("--policy", name) if scenario.policies != everything]
    if folder:
        return shlex.join(["fleetsim", "run", (folder / SCENARIO).as_posix(), *chosen])
    changes = [word for change in scenario._changes for word in ("--set", change)]
    return shlex.join(["fleetsim", "run", scenario.source, *chosen, *changes])

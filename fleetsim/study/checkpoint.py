"""Finished batches, kept in an unfinished run folder so that `--resume` need not repeat them."""

import os
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from .. import __version__
from ..analysis.facts import library_versions
from ..errors import InputError, RunError
from ..files import replacing, write_text
from ..folders.outputs import BATCHES, RUNS, UNFINISHED, Output, claimed
from ..identity import Identity, Unprovable, loaded_digest
from ..scenario.model import Scenario
from ..workers.batch import Batch, Outcome

_FIGURES = ("metrics", "weights", "tallies", "sums", "costs")
_UNPROVABLE = "cannot be told from another: "


@contextmanager
def resumable(
    scenario: Scenario, options: object, out: str | os.PathLike[str] | None, overwrite: bool, resume: bool
) -> Iterator[tuple[Output, "Checkpoint"]]:
    """A draft for `out`; with no `out`, the latest of this very work. `options` shape that beside the scenario."""
    mark = fingerprint(scenario, options)
    folder = _latest_unfinished(mark) if out is None else Path(out)
    with claimed(folder, overwrite, scenario._files, writes_scenario=True) as output:
        checkpoint = Checkpoint(output.draft)
        if resume and (found := checkpoint.mark()) is not None:
            _check_resumable(output.draft, found, mark)
        else:
            output.begin()
            checkpoint.begin(mark)
        try:
            yield output, checkpoint
        except BaseException as error:
            # After an interruption or a full disk there is something to resume; after a faulty policy there is not.
            faulty = isinstance(error, RunError) and not error.passing
            worth_it = checkpoint.holds_work() or not isinstance(error, InputError)
            output.keeps_draft = not (output.published or faulty) and worth_it
            raise


def fingerprint(scenario: Scenario, options: object) -> str:
    """Changes with anything that changes the figures: the model, the registers, and the code."""
    versions = [__version__, loaded_digest("fleetsim"), library_versions()]
    study = [scenario._document, scenario._sources.contents, scenario.policies, options]
    try:
        return Identity().of([versions, study, [each.parts() for each in scenario._alternatives.values()]])
    except Unprovable as problem:
        return f"{_UNPROVABLE}{problem}"


def _check_resumable(draft: Path, found: str, mark: str) -> None:
    """`found` is the fingerprint that the draft was begun with."""
    again = "start again with --overwrite and no --resume"
    if mark.startswith(_UNPROVABLE):
        raise InputError(f"{draft}: cannot be resumed, as a Python object in the scenario {mark}; {again}")
    if found != mark:
        problem = "was begun with another scenario, register, options or code"
        raise InputError(f"{draft}: {problem}; repeat its command exactly, or {again}")


def _latest_unfinished(mark: str) -> Path:
    """Where the newest unfinished run of this very study under runs/ was bound for."""
    drafts = [each for each in sorted(RUNS.glob(f"*{UNFINISHED}")) if Checkpoint(each).mark() == mark]
    if not drafts:
        raise InputError(f"{RUNS}: holds no unfinished run of this scenario; give its --out, or leave out --resume")
    return drafts[-1].with_suffix("")


class Checkpoint:
    def __init__(self, draft: Path) -> None:
        self._folder = draft / BATCHES

    def mark(self) -> str | None:
        file = self._folder / "fingerprint"
        return file.read_text("utf-8", "replace") if file.is_file() else None

    def begin(self, mark: str) -> None:
        self._folder.mkdir(exist_ok=True)
        write_text(self._folder / "fingerprint", mark)

    def holds_work(self) -> bool:
        return any(self._folder.glob("*.npz"))

    def _file(self, batch: Batch) -> Path:
        return self._folder / f"{batch.subject.number}-{batch.replications.start}.npz"

    def keep(self, batch: Batch, outcome: Outcome) -> None:
        texts = {"warnings": outcome.warnings, "logs": outcome.logs}
        arrays: dict[str, Any] = {name: np.array(each, dtype=str) for name, each in texts.items()}
        with replacing(self._file(batch)) as draft, draft.open("wb") as file:
            np.savez(file, **arrays, **{name: getattr(outcome, name) for name in _FIGURES})

    def recall(self, batch: Batch) -> Outcome | None:
        """None unless the batch was finished and its logs are all there."""
        try:
            with np.load(self._file(batch)) as stored:
                warnings, logs = (tuple(stored[name].tolist()) for name in ("warnings", "logs"))
                outcome = Outcome(**{name: stored[name] for name in _FIGURES}, warnings=warnings, logs=logs)
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            return None
        return outcome if all(batch.log_folder and (batch.log_folder / name).is_file() for name in logs) else None

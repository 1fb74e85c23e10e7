"""Finished batches, kept in an unfinished run folder so that `--resume` need not repeat them."""

import hashlib
import json
import shutil
import zipfile
from pathlib import Path

import numpy as np

from .. import __version__
from ..errors import InputError
from ..files import cannot_write, replacing, write_text
from ..scenario.document import to_toml
from ..scenario.model import Scenario
from .batch import Batch, Outcome
from .outputs import RUNS, UNFINISHED


def fingerprint(scenario: Scenario, logged: int) -> str:
    """Changes with anything that changes the figures, a register's contents included."""
    listed = [kind.listed for each in scenario._alternatives.values() for kind in each.assets.values()]
    text = json.dumps([__version__, to_toml(scenario._document), scenario.policies, logged, listed])
    return hashlib.sha256(text.encode()).hexdigest()


def latest_unfinished(mark: str) -> Path:
    """Where the newest unfinished run of this very study under runs/ was bound for."""
    drafts = [each for each in sorted(RUNS.glob(f"*{UNFINISHED}")) if Checkpoint(each).mark() == mark]
    if not drafts:
        raise InputError(f"{RUNS}: holds no unfinished run of this scenario; give its --out, or leave out --resume")
    return drafts[-1].with_suffix("")


class Checkpoint:
    def __init__(self, draft: Path) -> None:
        self._folder = draft / "batches"

    def mark(self) -> str | None:
        file = self._folder / "fingerprint"
        return file.read_text() if file.is_file() else None

    def begin(self, mark: str) -> None:
        try:
            self._folder.mkdir()
        except OSError as error:
            raise cannot_write(self._folder, error) from None
        write_text(self._folder / "fingerprint", mark)

    def _file(self, batch: Batch) -> Path:
        return self._folder / f"{batch.subject.number}-{batch.replications.start}.npz"

    def keep(self, batch: Batch, outcome: Outcome) -> None:
        with replacing(self._file(batch)) as draft, draft.open("wb") as file:
            np.savez(file, metrics=outcome.metrics, sums=outcome.sums, warnings=np.array(outcome.warnings, dtype=str))

    def recall(self, batch: Batch) -> Outcome | None:
        try:
            with np.load(self._file(batch)) as stored:
                return Outcome(stored["metrics"], stored["sums"], tuple(stored["warnings"].tolist()))
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            return None

    def end(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)

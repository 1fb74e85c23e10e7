"""Finished batches, kept in an unfinished run folder so that `--resume` need not repeat them."""

import hashlib
import json
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from .. import __version__
from ..errors import InputError
from ..files import replacing, write_text
from ..scenario.document import to_toml
from ..scenario.model import Scenario
from .batch import Batch, Outcome
from .outputs import BATCHES, RUNS, UNFINISHED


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
        self._folder = draft / BATCHES

    def mark(self) -> str | None:
        file = self._folder / "fingerprint"
        return file.read_text() if file.is_file() else None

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
            np.savez(file, metrics=outcome.metrics, sums=outcome.sums, **arrays)

    def recall(self, batch: Batch) -> Outcome | None:
        """None unless the batch was finished and its logs are all there."""
        try:
            with np.load(self._file(batch)) as stored:
                warnings, logs = (tuple(stored[name].tolist()) for name in ("warnings", "logs"))
                outcome = Outcome(stored["metrics"], stored["sums"], warnings, logs)
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            return None
        return outcome if all(batch.log_folder and (batch.log_folder / name).is_file() for name in logs) else None

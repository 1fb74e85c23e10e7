"""Event logs on disk: Parquet files of bounded size, written as the run goes."""

from itertools import count, takewhile
from pathlib import Path

import numpy as np

from ..engine.events import ROW, Rows, to_frame
from ..engine.layout import Layout
from ..files import write_parquet

_ROWS_IN_A_FILE = 250_000


def log_files(folder: Path) -> dict[str, list[str]]:
    """The files of each "POLICY-REPLICATION", in time order. Policies are numbered, as a name may be any text."""
    files: dict[str, list[str]] = {}
    for file in sorted(folder.glob("*.parquet")):
        files.setdefault(file.name.rpartition("-")[0], []).append(file.name)
    return files


class LogWriter:
    def __init__(self, folder: Path, layout: Layout, policy: int, replication: int) -> None:
        self._folder, self._layout, self._stem = folder, layout, f"{policy}-{replication}"
        self._replication = replication
        self._held: list[bytes] = []
        self._count = self._files = 0
        # An interrupted run may have left parts of this log behind.
        for stale in takewhile(Path.exists, map(self._file, count(1))):
            stale.unlink()

    def _file(self, number: int) -> Path:
        return self._folder / f"{self._stem}-{number:06}.parquet"

    def __call__(self, rows: Rows) -> None:
        self._held.append(rows.tobytes())
        self._count += len(rows)
        if self._count >= _ROWS_IN_A_FILE:
            self.flush()

    def flush(self) -> None:
        import polars as pl

        if not self._held:
            return
        frame = to_frame(np.frombuffer(b"".join(self._held), ROW), self._layout)
        name, number = (
            pl.lit(policy := self._layout.alternative.name, pl.Enum([policy])),
            pl.lit(self._replication, pl.Int64),
        )
        self._files += 1
        named = frame.select(name.alias("policy"), number.alias("replication"), pl.all())
        write_parquet(self._file(self._files), named)
        self._held, self._count = [], 0

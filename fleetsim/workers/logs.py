"""Event logs on disk: Parquet files of bounded size, written as the run goes."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ..files import write_parquet
from ..ledger.frame import to_frame
from ..rules.events import ROW, Rows
from ..rules.layout import Layout

_ROWS_IN_A_FILE = 125_000


def log_files(names: Iterable[str]) -> dict[str, list[str]]:
    """The files of each "POLICY-REPLICATION". Policies are numbered, as a name may be any text."""
    files: dict[str, list[str]] = {}
    for name in names:
        files.setdefault(name.rpartition("-")[0], []).append(name)
    return files


class LogWriter:
    def __init__(self, folder: Path, layout: Layout, policy: int, replication: int) -> None:
        self._folder, self._layout, self._stem = folder, layout, f"{policy}-{replication}"
        self._replication = replication
        self._held: list[bytes] = []
        self._count = 0
        self.names: list[str] = []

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
        self.names.append(f"{self._stem}-{len(self.names) + 1:06}.parquet")
        named = frame.select(name.alias("policy"), number.alias("replication"), pl.all())
        write_parquet(self._folder / self.names[-1], named)
        self._held, self._count = [], 0

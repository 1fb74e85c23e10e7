"""Event logs on disk: Parquet files of bounded size, written as the run goes."""

from pathlib import Path

import numpy as np

from ..engine.events import ROW, Rows, to_frame
from ..engine.layout import Layout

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
        with (self._folder / f"{self._stem}-{self._files:06}.parquet").open("wb") as file:
            frame.select(name.alias("policy"), number.alias("replication"), pl.all()).write_parquet(
                file, compression="lz4", statistics=False
            )
        self._held, self._count = [], 0

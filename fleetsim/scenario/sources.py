"""The files that a scenario names."""

import hashlib
from collections.abc import Hashable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .. import limits
from ..files import read_bytes
from ..tables.frames import as_csv, is_frame
from . import examples


@dataclass(frozen=True)
class Sources:
    """Each file is read once. Every policy, every trial of a search and the stored copy then see the same bytes."""

    folder: Path
    """What the names are relative to."""
    contents: dict[str, bytes] = field(default_factory=dict, repr=False)
    notes: list[str] = field(default_factory=list)
    """What was assumed in reading the scenario's own file."""
    records: dict[Hashable, Any] = field(default_factory=dict, repr=False)
    """What has been made of the files of series, which may take seconds."""

    def adopt_frames(self, table: dict[str, Any]) -> None:
        """Each data frame in a document gives way to the name of a file that holds the same."""
        for key, value in table.items():
            if isinstance(value, dict):
                self.adopt_frames(value)
            elif is_frame(value):
                data = as_csv(value)
                table[key] = f"frame-{hashlib.sha256(data).hexdigest()[:8]}.csv"
                self.contents[table[key]] = data

    def read(self, name: str) -> bytes:
        if name not in self.contents:
            self.contents[name] = read_bytes(examples.tables().get(name, self.folder / name), limits.TABLE_BYTES)
        return self.contents[name]

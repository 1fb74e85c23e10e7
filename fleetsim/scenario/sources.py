"""The files that a scenario names."""

from dataclasses import dataclass, field
from pathlib import Path

from .. import limits
from ..files import read_bytes


@dataclass(frozen=True)
class Sources:
    """Each file is read once. Every policy, every trial of a search and the stored copy then see the same bytes."""

    folder: Path
    """What the names are relative to."""
    contents: dict[str, bytes] = field(default_factory=dict, repr=False)

    def read(self, name: str) -> bytes:
        if name not in self.contents:
            self.contents[name] = read_bytes(self.folder / name, limits.TABLE_BYTES)
        return self.contents[name]

"""A scenario that can be written into another folder: its registers go with it, as they were when it was read."""

import os
import re
from pathlib import Path
from typing import Any

from ..files import replacing
from .document import Table, plain, to_toml
from .model import Scenario

_FOLDER = "registers"


def write_scenario(scenario: Scenario, path: Path) -> None:
    document: Table = plain(scenario._document)
    sources = scenario._sources
    copies: dict[str, str] = {}

    def relocate(table: dict[str, Any], above: str) -> None:
        for key, value in table.items():
            if isinstance(value, dict):
                relocate(value, f"{above}.{key}")
            elif isinstance(value, str) and f"{above}.{key}".endswith((".register", ".register.file")):
                # The register of a policy that was left out has not been read, and need not exist.
                known = value in sources.contents or os.path.isfile(sources.folder / value)
                if known:
                    table[key] = copies.setdefault(value, _copy_name(value, len(copies) + 1))

    relocate(document, "")
    for source, name in copies.items():
        with replacing(path.parent / name) as draft:
            draft.parent.mkdir(exist_ok=True)
            draft.write_bytes(sources.read(source))
    with replacing(path) as draft:
        draft.write_text(to_toml({"format": 1, "name": scenario.name} | document), encoding="utf-8")


def _copy_name(source: str, number: int) -> str:
    """A copy of a copy is not numbered twice."""
    name = Path(re.sub(f"^{_FOLDER}/[0-9]+-", "", source)).name
    return f"{_FOLDER}/{number}-{name}"

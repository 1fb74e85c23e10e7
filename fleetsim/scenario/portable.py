"""A scenario that can be written into another folder, with its registers and series as they were when it was read."""

import os
import re
from pathlib import Path
from typing import Any

from ..files import replacing
from .document import Table, plain, to_toml
from .model import Scenario

_NAMES_A_FILE = {
    "registers": re.compile(r"\.register(\.file)?$"),
    "series": re.compile(r"(^|\.set)\.series\..*\.file$"),
}
"""By the folder that its copy goes to, the dotted keys that name a file."""


def write_scenario(scenario: Scenario, path: Path) -> None:
    document: Table = plain(scenario._document)
    sources = scenario._sources
    copies: dict[str, str] = {}

    def can_copy(name: str) -> bool:
        """The file of a policy that was left out has not been read, and need not exist."""
        return name in sources.contents or os.path.isfile(sources.folder / name)

    def relocate(table: dict[str, Any], above: str) -> None:
        for key, value in table.items():
            dotted = f"{above}.{key}"
            folder = next((name for name, keys in _NAMES_A_FILE.items() if keys.search(dotted)), None)
            if isinstance(value, dict):
                relocate(value, dotted)
            elif folder and isinstance(value, str) and can_copy(value):
                table[key] = copies.setdefault(value, _copy_name(value, folder, len(copies) + 1))

    relocate(document, "")
    for source, name in copies.items():
        with replacing(path.parent / name) as draft:
            draft.parent.mkdir(exist_ok=True)
            draft.write_bytes(sources.read(source))
    with replacing(path) as draft:
        draft.write_text(to_toml({"format": 1, "name": scenario.name} | document), encoding="utf-8")


def _copy_name(source: str, folder: str, number: int) -> str:
    """A copy of a copy is not numbered twice."""
    name = Path(re.sub(f"^({folder}/[0-9]+-|example:)", "", source)).name
    return f"{folder}/{number}-{name}"

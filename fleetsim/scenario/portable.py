"""A scenario that can be written into another folder: its registers go with it."""

from pathlib import Path
from typing import Any

from .. import limits
from ..files import read_bytes, replacing
from .document import Table, plain, to_toml
from .model import Scenario

_FOLDER = "registers"


def write_scenario(scenario: Scenario, path: Path, heading: str = "") -> None:
    document: Table = plain(scenario._document)
    copies: dict[Path, str] = {}

    def relocate(table: dict[str, Any], above: str) -> None:
        for key, value in table.items():
            if isinstance(value, dict):
                relocate(value, f"{above}.{key}")
            elif isinstance(value, str) and f"{above}.{key}".endswith((".register", ".register.file")):
                source = scenario._folder / value
                if source.is_file():
                    table[key] = copies.setdefault(source, f"{_FOLDER}/{len(copies) + 1}-{source.name}")

    relocate(document, "")
    for source, name in copies.items():
        with replacing(path.parent / name) as draft:
            draft.parent.mkdir(exist_ok=True)
            draft.write_bytes(read_bytes(source, limits.TABLE_BYTES))
    with replacing(path) as draft:
        draft.write_text(heading + to_toml({"format": 1, "name": scenario.name} | document), encoding="utf-8")

"""Which files of a folder fleetsim wrote. Only those, and only while they are unchanged, are ever removed."""

import hashlib
import json
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..files import write_json
from ..scenario.document import inline

MANIFEST = ".fleetsim.json"
Entry = tuple[str, str]
"""A file's name within the folder, and the digest of what was written."""

INDEXES = {
    "run.json": {"format", "versions", "scenario", "log_files"},
    "plan.json": {"policy", "objective", "simulated", "actions"},
    "fit.json": {"law", "log_likelihood", "intervals", "ranking"},
    "search.json": {"best", "measure", "objective", "nearly_as_good"},
    "sweep.json": {"vary", "points", "break_even"},
}
"""The file that makes a folder a command's result, and keys that it always has."""
_REGISTER = r'\b(register|file) = "%s[^"]*"'
_UNREADABLE = (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError)


def digest(path: Path) -> str | None:
    """None for anything but a plain file. fleetsim writes no links, so a link is the user's."""
    if os.path.islink(path) or not os.path.isfile(path):
        return None
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def entries_of(folder: Path, names: Iterable[str]) -> set[Entry]:
    return {(name, found) for name in names if (found := digest(folder / name))}


def record(folder: Path, entries: set[Entry]) -> None:
    write_json(folder / MANIFEST, {"written by fleetsim": sorted(entries)})


def recorded(folder: Path) -> set[Entry] | None:
    """What fleetsim wrote into a folder; None if the folder is not its own."""
    try:
        listed = json.loads((folder / MANIFEST).read_bytes())["written by fleetsim"]
        entries = {(str(name), str(written)) for name, written in listed}
    except PermissionError:
        raise
    except _UNREADABLE:
        if (deduced := _deduced(folder)) is None:
            return None
        entries = deduced
    # A folder may come from anybody, and must not make us touch files outside it.
    return {entry for entry in entries if not Path(entry[0]).anchor and ".." not in Path(entry[0]).parts}


def _deduced(folder: Path) -> set[Entry] | None:
    """Release 1.0.0 kept no manifest. A file that people edit is taken as ours only if that can be checked."""
    for index, keys in INDEXES.items():
        try:
            text = (folder / index).read_text("utf-8")
            facts = json.loads(text)
            # What `--json` prints has the same keys, and another indent.
            if text.startswith('{\n "') and keys <= facts.keys():
                entries = entries_of(folder, [index, "report.html"])
                return entries | _of_run(folder, facts) if index == "run.json" else entries
        except _UNREADABLE:
            continue
    return None


def _of_run(folder: Path, facts: dict[str, Any]) -> set[Entry]:
    logs = [f"events/{name}" for names in facts["log_files"].values() for name in names]
    entries = entries_of(folder, ["totals.parquet", "periods.parquet", *logs])
    entries |= {(name, "unknown") for name in ("scenario.toml", "report.xlsx", "events.csv")}
    if (folder / "scenario.toml").is_file():
        # The stored scenario has a heading of its own, and names the copies of its registers.
        heading = ("", "format = 1", f"name = {inline(facts['name'])}")
        text = re.sub(_REGISTER % r"registers/\d+-", "", (folder / "scenario.toml").read_text("utf-8", "replace"))
        texts = text, re.sub(_REGISTER % "", "", facts["scenario"])
        stored, ran = ([line for line in each.splitlines() if line not in heading] for each in texts)
        if stored == ran:
            entries |= entries_of(folder, ["scenario.toml"])
    return entries

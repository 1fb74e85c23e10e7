"""Output folders. One is filled under another name and renamed when whole, so that none looks complete too soon."""

import datetime as dt
import itertools
import re
import shutil
from pathlib import Path

from ..errors import InputError
from ..files import cannot_write

RUNS = Path("runs")
REPORT, SCENARIO = "report.html", "scenario.toml"
UNFINISHED = ".unfinished"
_OURS = ("run.json", "plan.json", "search.json", "fit.json")


def fresh_folder(name: str) -> Path:
    """A folder under runs/ that does not exist yet."""
    words = re.sub(r"[^\w]+", "-", name.lower()).strip("-")[:40] or "run"
    stem = f"{words}-{dt.datetime.now():%Y%m%d-%H%M%S}"
    folders = (RUNS / (stem if number == 1 else f"{stem}-{number}") for number in itertools.count(1))
    return next(each for each in folders if not each.exists() and not draft_of(each).exists())


def draft_of(folder: Path) -> Path:
    whole = folder if folder.name not in ("", "..") else folder.resolve()
    return whole.with_name(whole.name + UNFINISHED)


def check_free(folder: Path, overwrite: bool) -> None:
    """Raises InputError unless `folder` is new, empty, or an output of ours that may be replaced."""
    if folder.resolve() == Path.cwd():
        raise InputError(f"{folder}: is the current folder; give --out a new folder inside it")
    if not folder.exists() or (folder.is_dir() and not any(folder.iterdir())):
        return
    if not any((folder / name).is_file() for name in _OURS):
        raise InputError(f"{folder}: exists, and fleetsim did not write it; choose another --out")
    if not overwrite:
        raise InputError(f"{folder}: already holds results; choose another --out, or add --overwrite")


def open_draft(folder: Path, overwrite: bool) -> Path:
    """An empty folder in which to prepare `folder`."""
    check_free(folder, overwrite)
    draft = draft_of(folder)
    if draft.exists() and not overwrite:
        cure = "add --resume to finish it, or --overwrite to start again"
        raise InputError(f"{draft}: holds unfinished work; {cure if (draft / 'batches').exists() else 'remove it'}")
    try:
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir(parents=True)
    except OSError as error:
        raise cannot_write(draft, error) from None
    return draft


def publish(draft: Path, folder: Path) -> None:
    """Put a finished draft in its place. What stood there is removed only after that has succeeded."""
    old = draft.with_name(f"{draft.stem}.replaced-{dt.datetime.now():%H%M%S%f}")
    try:
        if folder.exists():
            folder.rename(old)
        draft.rename(folder)
    except OSError as error:
        if old.exists():
            old.rename(folder)
        raise cannot_write(folder, error) from None
    shutil.rmtree(old, ignore_errors=True)

"""Output folders. One command at a time fills a draft, whose files take their places only when all are whole."""

import datetime as dt
import errno
import itertools
import os
import re
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ..errors import InputError
from ..files import cannot_write
from ..terminal import warn
from .lock import Taken, locked
from .manifest import INDEXES, MANIFEST, Entry, digest, entries_of, record, recorded

RUNS = Path("runs")
REPORT, SCENARIO = "report.html", "scenario.toml"
UNFINISHED, BATCHES = ".unfinished", "batches"
_LOCK = ".lock"
_FOLDERS = ("events", "registers", "series")
_RESULT = re.compile(
    r"(run|plan|fit|search|sweep)\.json|(scenario|law|doubt)\.toml|(plan|trials|points)\.csv|plan\.xlsx"
    r"|(totals|weights|periods|costs)\.parquet"
    r"|events/\d+-\d+-\d+\.parquet|(registers|series)/\d+-[^/]+"
)
_SCRATCH = re.compile(rf"{BATCHES}/(fingerprint|\d+-\d+\.npz)|(.*/)?\.[^/]+\.\d+\.part")
_DRAFTED = re.compile(f"{_RESULT.pattern}|{_SCRATCH.pattern}|{re.escape(MANIFEST)}")
"""All that fleetsim writes into a draft."""


def draft_of(folder: Path) -> Path:
    """Beside the folder, or beside what it links to; inside it where nothing may be written beside it."""
    target = Path(os.path.realpath(folder))
    if os.path.isdir(target) and (target == target.parent or not os.access(target.parent, os.W_OK)):
        return folder / UNFINISHED
    place = target if os.path.islink(folder) or folder.name in ("", "..") else folder
    return place.with_name(place.name + UNFINISHED)


@contextmanager
def fresh_folder(name: str) -> Iterator[Path]:
    """A folder under runs/ that does not exist yet. Its empty draft keeps it from a run begun in the same second."""
    words = re.sub(r"[^\w]+", "-", name.lower()).strip("-")[:40] or "run"
    stem = f"{words}-{dt.datetime.now():%Y%m%d-%H%M%S}"
    for number in itertools.count(1):
        folder = RUNS / (stem if number == 1 else f"{stem}-{number}")
        try:
            if not folder.exists():
                made = _make_folders(draft_of(folder))
                if draft_of(folder) in made:
                    break
        except OSError as error:
            raise cannot_write(folder, error) from None
    try:
        yield folder
    finally:
        _remove_if_empty(made)


class Output:
    """A folder that a command has to itself, until `publish` has put the files of `draft` into it."""

    def __init__(self, folder: Path, overwrite: bool, inputs: Iterable[Path]) -> None:
        self.folder, self.draft = folder, draft_of(folder)
        self._target, self._overwrite = Path(os.path.realpath(folder)), overwrite
        self._inputs = {Path(os.path.realpath(each)) for each in inputs}
        self.keeps_draft = True
        """Whether the draft is worth keeping if the command ends before it is published."""
        self.published = False

    def check(self, writes_scenario: bool) -> None:
        """Raises InputError unless the folder is new, empty, or a result of ours that may be replaced."""
        folder = self.folder
        if self._target == Path.cwd():
            raise InputError(f"{folder}: is the current folder; give --out a new folder inside it")
        if self._target.name.endswith((UNFINISHED, UNFINISHED + _LOCK)):
            raise InputError(f"{folder}: such names are kept for unfinished work; choose another --out")
        if not folder.exists() or (folder.is_dir() and {*os.listdir(folder)} <= {UNFINISHED, UNFINISHED + _LOCK}):
            return
        if (entries := recorded(folder)) is None:
            raise InputError(f"{folder}: exists, and fleetsim did not write it; choose another --out")
        if not self._overwrite and any((folder / name).exists() for name, _ in entries):
            raise InputError(f"{folder}: already holds results; choose another --out, or add --overwrite")
        for each in filter(Path.is_dir, (folder, *(folder / name for name in _FOLDERS))):
            if not os.access(each, os.W_OK):
                raise cannot_write(each, PermissionError(errno.EACCES, os.strerror(errno.EACCES)))
        if writes_scenario and SCENARIO in _changed(folder, entries):
            problem = "has been edited, and the new results need its name"
            raise InputError(f"{folder / SCENARIO}: {problem}; rename it, or choose another --out")

    def begin(self) -> None:
        """Start an empty draft."""
        draft = self.draft
        unfinished = (draft / BATCHES / "fingerprint").exists()
        if draft.exists() and not (unfinished or (draft / MANIFEST).exists() or (draft.is_dir() and not _files(draft))):
            raise InputError(f"{draft}: exists, and fleetsim did not write it; move it, or choose another --out")
        if unfinished and not self._overwrite:
            cure = "repeat that run with --resume to finish it, or add --overwrite to start again"
            raise InputError(f"{draft}: holds unfinished work; {cure}")
        self.keeps_draft = False
        _clear(draft, _DRAFTED)
        draft.mkdir(exist_ok=True)
        record(draft, set())

    def publish(self) -> None:
        draft, target = self.draft, self._target
        new = entries_of(draft, filter(_RESULT.fullmatch, _files(draft)))
        if target.exists():
            self._replace_results(new)
        else:
            record(draft, new)
            draft.rename(target)
            _clear(target, _SCRATCH)
        self.keeps_draft, self.published = False, True

    def _replace_results(self, new: set[Entry]) -> None:
        """The index goes first and comes back last, so that a folder caught halfway does not open as a result."""
        draft, target = self.draft, self._target
        old = recorded(target) or set()
        ours = {name for name, _ in old & entries_of(target, {name for name, _ in old})}
        kept = _changed(target, old) - {name for name, _ in new}
        # A file of the user's stays theirs, even where ours would be the very same.
        new -= entries_of(target, {name for name, _ in new} - ours) - old
        record(target, old | new)
        for name in sorted(ours, key=lambda name: name not in INDEXES):
            if target / name not in self._inputs:
                (target / name).unlink()
        _remove_if_empty([target / name for name in _FOLDERS])
        for name, written in sorted(new, key=lambda entry: entry[0] in INDEXES):
            if digest(target / name) != written:
                _set_aside(self.folder / name)
                (target / name).parent.mkdir(exist_ok=True)
                shutil.move(draft / name, target / name)
        record(target, new)
        warn(f"{self.folder / name}: is from the earlier results, and was kept as it may be edited" for name in kept)


@contextmanager
def held(folder: Path) -> Iterator[None]:
    """Keep every other fleetsim from writing into `folder`."""
    draft = draft_of(folder)
    with ExitStack() as stack:
        try:
            stack.enter_context(locked(draft.with_name(draft.name + _LOCK)))
        except Taken:
            raise InputError(
                f"{folder}: another fleetsim is writing there; wait for it, or use another folder"
            ) from None
        except OSError as error:
            raise cannot_write(folder, error) from None
        yield


@contextmanager
def claimed(
    folder: Path, overwrite: bool, inputs: Iterable[Path] = (), writes_scenario: bool = False
) -> Iterator[Output]:
    """Have `folder` alone. `inputs` are the files that the command reads, which it never removes."""
    with ExitStack() as stack:
        try:
            output = Output(folder, overwrite, inputs)
            stack.callback(_remove_if_empty, _make_folders(output.draft.parent))
            stack.enter_context(held(folder))
            output.check(writes_scenario)
            try:
                yield output
            finally:
                if not output.keeps_draft:
                    _clear(output.draft, _DRAFTED)
        except OSError as error:
            raise cannot_write(folder, error) from None


@contextmanager
def drafting(
    out: str | os.PathLike[str] | None, overwrite: bool, inputs: Iterable[Path], writes_scenario: bool = False
) -> Iterator[Output | None]:
    """An empty draft for `out`, if there is an `out`."""
    if out is None:
        yield None
        return
    with claimed(Path(out), overwrite, inputs, writes_scenario) as output:
        output.begin()
        yield output


def add_file(folder: Path, name: str, write: Callable[[Path], None]) -> Path:
    """Write one more file into a folder of results."""
    path = folder / name
    try:
        entries = recorded(folder) or set()
        if (name, digest(path)) not in entries:
            _set_aside(path)
        write(path)
        record(folder, {entry for entry in entries if entry[0] != name} | entries_of(folder, [name]))
    except OSError as error:
        raise cannot_write(path, error) from None
    return path


def make_way(paths: list[Path], overwrite: bool, inputs: Iterable[Path]) -> None:
    """For files that the user is meant to edit, and which are therefore never written over."""
    read = {os.path.realpath(each) for each in inputs}
    for path in filter(os.path.lexists, paths):
        if os.path.realpath(path) in read or os.path.isdir(path):
            raise InputError(f"{path}: is a folder, or a file that is being read; choose another name")
        if not overwrite:
            raise InputError(f"{path}: exists; choose another name, or add --overwrite")
    for path in paths:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            _set_aside(path)
        except OSError as error:
            raise cannot_write(path, error) from None


def add_page(folder: Path, write: Callable[[Path], None]) -> None:
    """The page comes after the figures are safe, and whatever goes wrong with it leaves them so."""
    again = f", and `fleetsim report {folder}` tries again" if (folder / "run.json").exists() else ""
    safe = f"The figures are stored in {folder}{again}."
    try:
        add_file(folder, REPORT, write)
    except KeyboardInterrupt as interrupt:
        interrupt.add_note(f"The page was not written. {safe}")
        raise
    except Exception as error:
        problem = str(error) if isinstance(error, InputError) else f"{folder / REPORT}: was not written ({error!r})"
        warn([f"{problem}. {safe}"])


def _changed(folder: Path, entries: set[Entry]) -> set[str]:
    """The files that fleetsim wrote and somebody has changed since. Logs are too long to read for this."""
    names = {name for name, _ in entries if "/" not in name and os.path.lexists(folder / name)}
    return {name for name in names if (name, digest(folder / name)) not in entries}


def _set_aside(path: Path) -> None:
    """Give a file of the user's another name, as ours needs this one."""
    if os.path.lexists(path):
        names = (path.with_name(f"{path.stem}.kept-{number}{path.suffix}") for number in itertools.count(1))
        free = path.rename(next(each for each in names if not os.path.lexists(each)))
        warn([f"{path}: may hold work of yours, so it was kept as {free.name}"])


def _files(folder: Path) -> list[str]:
    return [Path(above, name).relative_to(folder).as_posix() for above, _, names in os.walk(folder) for name in names]


def _clear(folder: Path, pattern: re.Pattern[str]) -> None:
    for name in _files(folder):
        if pattern.fullmatch(name):
            with suppress(OSError):
                (folder / name).unlink()
    _remove_if_empty([folder / BATCHES, *(folder / name for name in _FOLDERS), folder])


def _make_folders(folder: Path) -> list[Path]:
    """Returns those that were made by this call, innermost first."""
    made: list[Path] = []
    for each in reversed([folder, *folder.parents]):
        if not each.exists():
            with suppress(FileExistsError):
                each.mkdir()
                made.insert(0, each)
    return made


def _remove_if_empty(folders: Iterable[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()

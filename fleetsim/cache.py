"""Compiled code on disk. It only ever saves time: what is damaged is compiled again, and no trouble stops a run."""

import errno
import hashlib
import multiprocessing
import os
import re
import sys
import time
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba

from .terminal import warn

_KEPT, _KEPT_DAYS = 8, 30
"""Folders of other code are removed beyond this many, or when unused for this long."""
_OURS = re.compile(r".*(\.kernel|\.nbi|\.nbc|-compiled|\.part|\.nb[ic]\.tmp\..*)")
_said = False


@cache
def _digest(package: str) -> bytes:
    """A hash of a package's files that mention jit: a constant that compiled code reads must live in one."""
    source = Path(getattr(sys.modules.get(package), "__file__", None) or "")
    files = sorted(source.parent.rglob("*.py")) if source.name == "__init__.py" else [source]
    texts = (file.read_bytes() for file in files if file.is_file())
    return hashlib.sha256(b"".join(text for text in texts if b"jit" in text)).digest()


@cache
def cache_folder(package: str) -> Path:
    """Where a package's kernels are kept. numba misses changes in other files, so the name hashes the sources."""
    versions = f"{__file__} {sys.version} {numba.__version__}".encode()
    name = hashlib.sha256(versions + _digest("fleetsim") + _digest(package)).hexdigest()[:16]
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    folder = Path(os.environ.get("FLEETSIM_CACHE") or Path(home, "fleetsim"), name).absolute()
    with suppress(OSError):
        os.utime(folder)
    with suppress(OSError):
        _prune(folder)
    return folder


def _prune(own: Path) -> None:
    others = [each for each in own.parent.iterdir() if re.fullmatch("[0-9a-f]{16}", each.name) and each != own]
    for place, folder in enumerate(sorted(others, key=os.path.getmtime, reverse=True)):
        if place >= _KEPT or time.time() - folder.stat().st_mtime > _KEPT_DAYS * 86_400:
            for above, _, names in os.walk(folder, topdown=False):
                with suppress(OSError):
                    for name in filter(_OURS.fullmatch, names):
                        Path(above, name).unlink()
                    os.rmdir(above)


def is_compiled(name: str) -> bool:
    """Whether `mark_compiled` was called for this group of kernels, and they could be kept."""
    return os.path.exists(cache_folder("fleetsim") / f"{name}-compiled")


def mark_compiled(name: str) -> None:
    if not _said:
        with suppress(OSError):
            (cache_folder("fleetsim") / f"{name}-compiled").touch()


class KernelFiles:
    """A function's compiled code: one file for each variant, headed by a checksum."""

    def __init__(self, function: Any) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}-{function.__code__.co_firstlineno}"
        self._folder = cache_folder(function.__module__.partition(".")[0])
        self._code = function.__code__.co_code

    def _file(self, variant: str) -> Path:
        key = hashlib.sha256(variant.encode() + self._code).hexdigest()[:16]
        return self._folder / f"{re.sub('[<>]', '', self._name)}-{key}.kernel"

    def load(self, variant: str) -> bytes | None:
        try:
            data = self._file(variant).read_bytes()
        except OSError:
            return None
        return data[32:] if hashlib.sha256(data[32:]).digest() == data[:32] else None

    def save(self, variant: str, data: bytes) -> None:
        file = self._file(variant)
        draft = file.with_name(f"{file.name}.{os.getpid()}.part")
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(hashlib.sha256(data).digest() + data)
            draft.replace(file)
        except OSError as error:
            with suppress(OSError):
                draft.unlink()
            with suppress(OSError):
                self._folder.rmdir()
            _say_once(self._folder.parent, error)


def _say_once(home: Path, error: OSError) -> None:
    global _said
    if not _said and multiprocessing.current_process().name == "MainProcess":
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        cure = f"{'free some space there, or ' if full else ''}set FLEETSIM_CACHE to a folder where you may write"
        warn([f"{home}: compiled code cannot be kept ({error.strerror}), so every run compiles it again; {cure}"])
    _said = True

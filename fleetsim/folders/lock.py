"""A lock that the system lifts when its holder dies, and that leaves no file behind otherwise."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


class Taken(Exception):
    """Somebody else holds the lock."""


if sys.platform == "win32":

    @contextmanager
    def locked(path: Path) -> Iterator[None]:
        try:
            handle = os.open(path, os.O_RDWR | os.O_CREAT | os.O_EXCL | os.O_TEMPORARY)
        except FileExistsError:
            raise Taken from None
        try:
            yield
        finally:
            os.close(handle)

else:
    import fcntl

    @contextmanager
    def locked(path: Path) -> Iterator[None]:
        while True:
            with path.open("ab") as file:
                _lock(file.fileno())
                # The last holder may have removed the file since it was opened here.
                if not _still_there(path, file.fileno()):
                    continue
                try:
                    yield
                finally:
                    with suppress(OSError):
                        path.unlink()
                return

    def _lock(handle: int) -> None:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            # Any other error comes from a file system that has no locks, where the work must still be possible.
            if error.errno in (errno.EAGAIN, errno.EACCES):
                raise Taken from None

    def _still_there(path: Path, handle: int) -> bool:
        try:
            return os.path.samestat(path.stat(), os.fstat(handle))
        except FileNotFoundError:
            return False

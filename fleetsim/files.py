"""Files: read as text however they were saved, and written whole or not at all."""

import codecs
import errno
import io
import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from .errors import InputError

if TYPE_CHECKING:
    import polars as pl

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            too_big = path.stat().st_size > limit
            # Reading in pieces keeps memory to the file's size, and ends even on a device with no end.
            data = bytearray()
            while not too_big and (piece := file.read(1 << 20)):
                data += piece
                too_big = len(data) > limit
    except (OSError, ValueError) as error:
        raise cannot_read(path, error) from None
    if too_big:
        raise InputError(f"{path}: is larger than the limit of {limit / 1e6:g} MB; split it or leave some out")
    return bytes(data)


def is_forbidden(path: Path) -> bool:
    """Whether a folder on the way to `path` is closed to this user, so that nothing can be known of it."""
    try:
        path.stat()
    except (OSError, ValueError) as error:
        return isinstance(error, PermissionError)
    return False


def marked_encoding(data: bytes) -> str:
    """The encoding that a byte-order mark or the zero bytes of UTF-16 show; otherwise UTF-8."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def decode(path: Path, data: bytes, encoding: str, cure: str) -> str:
    """The text, with Unix line ends and no end-of-file character."""
    try:
        text = data.decode(encoding)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"{path}: line {line} is not {encoding.upper()} text; {cure}") from None
    return text.lstrip("\ufeff").rstrip("\x1a\x00").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def as_text(path: Path, data: bytes, cure: str, notes: list[str]) -> str:
    """Unicode, or else Western Windows text if it looks so, which `notes` is told."""
    try:
        return decode(path, data, marked_encoding(data), cure)
    except InputError:
        # Western text has few accented letters in a row, and seldom two that happen to be UTF-8.
        if marked_encoding(data) != "utf-8" or re.search(rb"[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf]", data):
            raise
    notes.append(f"{path}: is not UTF-8, so it was read as Western Windows text (cp1252); if names look wrong, {cure}")
    return decode(path, data, "cp1252", cure)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A path to write to, which takes the place of `path` only once it is whole. A link is written through."""
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{target.name}.{os.getpid()}.part"
    try:
        yield draft
        draft.replace(target)
    except OSError as error:
        raise cannot_write(path, error) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def write_text(path: Path, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")


def write_parquet(path: Path, frame: "pl.DataFrame") -> None:
    # Through memory, since polars would report a full disk as a fault of the format.
    frame.write_parquet(buffer := io.BytesIO(), compression="lz4", statistics=False)
    with replacing(path) as draft:
        draft.write_bytes(buffer.getbuffer())


def write_json(path: Path, value: object) -> None:
    write_text(path, json.dumps(value, indent=1, ensure_ascii=False, allow_nan=False) + "\n")


def cannot_read(path: Path, error: OSError | ValueError) -> InputError:
    cure = "ask for permission to read it" if isinstance(error, PermissionError) else "check the path"
    return InputError(f"{path}: cannot be read ({getattr(error, 'strerror', None) or error}); {cure}")


def cannot_write(path: Path, error: OSError) -> InputError:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        cure = "free some space, or choose another place"
    elif error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
        cure = "choose a place where you may write, or ask for permission"
    else:
        cure = "check the path, or choose another place"
    return InputError(f"{path}: cannot be written ({error.strerror or error}); {cure}")

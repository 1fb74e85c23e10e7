"""A scenario as plain tables: TOML in and out, and dotted paths into it."""

import dataclasses
import json
import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import tomli_w

from .. import limits, plugins
from ..errors import InputError
from ..files import as_text, read_bytes

Table = dict[str, Any]
_PART = re.compile(r"""\s*("(?:[^"\\]|\\.)*"|'[^']*'|[^."'\s=](?:[^.="]*[^.="\s])?)\s*""")


def parse_toml(text: str) -> Table:
    """Raises ValueError, which says where, for anything but TOML within the limit on nesting."""
    try:
        document = tomllib.loads(text)
    except RecursionError:
        document = None
    if document is None or _too_deep(document, limits.NESTING):
        raise ValueError(f"tables and lists are nested more than {limits.NESTING} deep")
    return document


def _too_deep(value: Any, room: int) -> bool:
    if not isinstance(value, dict | list):
        return False
    return room == 0 or any(
        _too_deep(each, room - 1) for each in (value.values() if isinstance(value, dict) else value)
    )


def read_document(path: Path, notes: list[str]) -> Table:
    text = as_text(path, read_bytes(path, limits.SCENARIO_BYTES), "save the file as UTF-8", notes)
    try:
        return parse_toml(text)
    except ValueError as error:
        quotes = " Use straight quotes, not curly ones." if re.search("[\u201c\u201d\u2018\u2019]", text) else ""
        raise InputError(f"{path}: not valid TOML: {error}. Mend it there; text needs quotes.{quotes}") from None


def split_path(path: str) -> list[str]:
    """The parts of a dotted key. A part that holds a dot is written in quotes."""
    parts, position = [], 0
    while match := _PART.match(path, position):
        part = match.group(1)
        try:
            parts.append(parse_toml(f"x = {part}")["x"] if part[0] in "\"'" else part)
        except ValueError:
            break
        position = match.end() + 1
        if match.end() == len(path) and len(parts) <= limits.NESTING:
            return parts
        if path[match.end() : position] != ".":
            break
    raise ValueError(f"{path!r} is not a dotted key; write one such as crews.mechanics.size")


def join_path(*parts: str | int) -> str:
    bare = re.compile(r"[\w-]+")
    return ".".join(
        str(p) if bare.fullmatch(str(p)) else json.dumps(p, ensure_ascii=False).replace("\x7f", "\\u007f")
        for p in parts
    )


def split_assignment(text: str) -> tuple[str, str]:
    """PATH=VALUE, split at the first equals sign outside quotes."""
    match = re.fullmatch(r"""((?:"(?:[^"\\]|\\.)*"|[^="])+)=(.*)""", text, re.DOTALL)
    if not match:
        raise ValueError(f"{text!r} has no key and equals sign")
    return match.group(1).strip(), match.group(2).strip()


def parse_assignments(texts: Iterable[str]) -> Table:
    """The values of `--set PATH=VALUE`. VALUE is TOML, or else text."""
    changes: Table = {}
    for text in texts:
        try:
            path, value = split_assignment(text)
            split_path(path)
        except ValueError as error:
            raise InputError(f"--set: {error}; write PATH=VALUE, such as crews.mechanics.size=3") from None
        changes.pop(path, None)
        try:
            (changes[path],) = parse_toml(f"x = {value}").values()
        except ValueError:
            changes[path] = value
    return changes


def _index(entries: list[Any], part: str) -> int:
    if not (part.isascii() and part.isdigit() and len(part) < 9 and 1 <= int(part) <= len(entries)):
        raise ValueError(f"the list has no entry {part!r}; its entries count from 1 to {len(entries)}")
    return int(part) - 1


def is_own(value: Any) -> bool:
    """Whether it is a user's own dataclass object. Changes to its fields make a table that has it as its `kind`."""
    return dataclasses.is_dataclass(value) and not isinstance(value, type)


def as_table(value: Any) -> Any:
    return {"kind": value} if is_own(value) else value


def _entry(table: Mapping[str, Any], key: str) -> Any:
    own = table.get("kind")
    return plain(getattr(own, key, None)) if key not in table and is_own(own) else table.get(key)


def put(document: Table, path: str, value: Any) -> None:
    """Set the key at `path`, making tables on the way. List entries count from 1."""
    *parents, last = split_path(path)
    holder: Any = document
    for depth, part in enumerate(parents, 1):
        key: Any = _index(holder, part) if isinstance(holder, list) else part
        inner = holder[key] if isinstance(holder, list) else _entry(holder, part)
        holder[key] = {} if inner is None else as_table(inner)
        holder = holder[key]
        if not isinstance(holder, dict | list):
            raise ValueError(f"{join_path(*parents[:depth])} is {holder!r}, not a table; set it as a whole")
    holder[_index(holder, last) if isinstance(holder, list) else last] = plain(value)


def get(document: Mapping[str, Any], path: str) -> Any:
    """The value at `path`, or None."""
    value: Any = document
    for part in split_path(path):
        if not isinstance(value := as_table(value), Mapping | list):
            return None
        value = value[_index(value, part)] if isinstance(value, list) else _entry(value, part)
    return value


def plain(value: Any) -> Any:
    """A copy made of tables and lists. Objects of registered kinds become tables; users' own stay as they are."""
    if isinstance(value, Mapping):
        return {str(key): plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if type(value).__module__ == "numpy":
        return value.tolist()
    if is_own(value):
        kind = plugins.kind_of("laws", value) or plugins.kind_of("policies", value)
        if kind or type(value).__module__.split(".")[0] in ("fleetsim", "fleetsim_policies"):
            keys = [each.name for each in dataclasses.fields(value) if not each.metadata.get("derived")]
            table = {key: plain(getattr(value, key)) for key in keys if getattr(value, key) is not None}
            kind = kind or getattr(value, "kind", None)
            return {"kind": kind, **table} if kind else table
    return value


def to_toml(document: Mapping[str, Any]) -> str:
    """TOML for a document. A Python object cannot be written, so its place holds a description of it."""

    def writable(value: Any) -> Any:
        if isinstance(value, Mapping):
            table = {key: writable(each) for key, each in value.items() if each is not None}
            return table | table["kind"] if is_own(value.get("kind")) else table
        if isinstance(value, list):
            return [writable(each) for each in value]
        if type(value).__module__ in ("builtins", "datetime"):
            return value
        return {"kind": f"Python object {type(value).__qualname__}"}

    return tomli_w.dumps(writable(document))


def inline(value: Any) -> str:
    """A value as TOML on one line."""
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{join_path(key)} = {inline(each)}' for key, each in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(inline, value))}]"
    if type(value).__module__ not in ("builtins", "datetime"):
        return f"<{type(value).__qualname__}>"
    return to_toml({"x": value}).partition("=")[2].strip()

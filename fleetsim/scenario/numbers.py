"""A key that holds a number: how it is read, the range it has, and whether somebody decides it."""

import math
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..errors import nearest
from ..units import parser_for
from .document import join_path, split_path
from .hints import bare, choices_of
from .model import Alternative

_DECIDED = {
    "crews": ("size", "after", "period"),
    "spares": ("stock", "reorder_at"),
    "assets": ("count", "priority", "lives", "needs", "every", "within", "interval", "first"),
}


@dataclass(frozen=True)
class NumberKey:
    hint: Any
    unit: str
    """The scenario's `time_unit`."""

    @property
    def whole(self) -> bool:
        return bare(self.hint) is int

    def read(self, written: Any) -> float:
        """A number, or text with a unit where the key may have one. Raises ValueError."""
        if isinstance(written, str) and written.strip()[-1:].isalpha() and (parse := parser_for(self.hint)):
            return parse(written, self.unit)
        try:
            if not isinstance(written, bool) and math.isfinite(number := float(written)):
                return number
        except (ValueError, TypeError, OverflowError):
            pass
        raise ValueError(f"{written!r} is not a number")

    def ends(self) -> tuple[float, float]:
        """The least and the greatest value that it may have."""
        least, most = -math.inf, math.inf
        for mark in (each for field in getattr(self.hint, "__metadata__", ()) for each in _marks(field)):
            least = max(least, getattr(mark, "ge", least), getattr(mark, "gt", -math.inf) + sys.float_info.min)
            most = min(most, getattr(mark, "le", most), math.nextafter(getattr(mark, "lt", math.inf), -math.inf))
        return least, most


def _marks(field: Any) -> Sequence[Any]:
    marks: Sequence[Any] = getattr(field, "metadata", [field])
    return marks


def number_key(hints: Mapping[str, Any], path: str, unit: str) -> NumberKey | None:
    """None for a key that takes no number. Raises ValueError if there is no such key."""
    key = join_path(*split_path(path))
    if key not in hints:
        raise ValueError(f"there is no such key; {nearest(key, hints)[:200]}")
    return next((NumberKey(each, unit) for each in choices_of(hints[key]) if bare(each) in (int, float)), None)


def in_policy(parts: Sequence[str]) -> tuple[str | None, list[str]]:
    """For a key under `policies.NAME.set`: that name, and the key that it sets. For any other, None and the key."""
    if len(parts) > 3 and (parts[0], parts[2]) == ("policies", "set"):
        return parts[1], [*split_path(parts[3]), *parts[4:]]
    return None, list(parts)


def plain_path(parts: Sequence[str]) -> str:
    """One spelling for each key."""
    policy, key = in_policy(parts)
    return join_path("policies", policy, "set", join_path(*key)) if policy else join_path(*key)


def is_decision(path: str) -> bool:
    """Whether the fleet's owner chooses it. What a repair leaves is not chosen, even where a policy gives it."""
    _, parts = in_policy(split_path(path))
    if parts[0] == "policies":
        return "keep" not in parts[3:]
    return parts[-1] in _DECIDED.get(parts[0], ()) and "law" not in parts[2:]


def overruled(fleet: Alternative, parts: list[str]) -> bool:
    """Whether a register has a value for every asset in place of this key."""
    if len(parts) < 3 or parts[0] != "assets" or not (kind := fleet.assets.get(parts[1])):
        return False
    owners, rest = (parts[3:4], parts[4:]) if parts[2] == "components" else (["", kind.name], parts[2:])
    return any((owner, key) in kind.overruled for owner in owners for key in rest[:1])

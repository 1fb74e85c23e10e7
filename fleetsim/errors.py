"""The errors a user is meant to read."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. Each of `faults` names a file, a place in it and the cure."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(self.faults)


class KeyFault(ValueError):
    """A fault in one key of a table. The scenario reader adds the file and the table's path."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(key, message)
        self.key, self.message = key, message

    def __str__(self) -> str:
        return f"{self.key}: {self.message}"


class RunError(RuntimeError):
    """A policy, planner or law broke the rules of the world, and the run was stopped."""

    passing = False
    """Whether the same run may well succeed if it is resumed."""


class WorkersLost(RunError):
    passing = True


def nearest(name: str, known: Iterable[str]) -> str:
    """The cure for a mistyped name: the nearest valid one, or else all of them."""
    names = sorted(known)
    lowered = {each.lower(): each for each in names}
    if close := get_close_matches(name.lower(), lowered, n=1):
        return f"did you mean {lowered[close[0]]!r}?"
    return f"choose from {', '.join(names)}" if names else "there are none to choose from"

"""Which column serves as what."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ..errors import InputError
from .headings import Role, parse_heading, plain_name


@dataclass(frozen=True)
class Wanted:
    """The columns that a reader looks for, each under a key of its own."""

    named: Mapping[str, str]
    """The headings that the user gave. An empty one switches its key off."""
    roles: Mapping[str, Role]
    """For the other keys: a column called as the key is, or else by a usual spelling."""
    option: str
    """How the user names a column, with {} for the key and the heading."""
    first: str = ""
    """A key that takes the first column, unless it is named."""

    def count_in(self, cells: Sequence[str]) -> int:
        """How strongly a row looks like the header. What is named, or called as its key, counts double."""
        exact = {*map(plain_name, self.named.values()), *map(plain_name, self.roles)} - {""}
        names = {plain_name(each): each for each in cells[:1000] if each}
        usual = [each for name, each in names.items() if name not in exact and not any(map(str.isdigit, name))]
        spelled = {
            key for key, role in self.roles.items() for each in usual if role.rank(parse_heading(each)) is not None
        }
        near = {name for name in self.named.values() for each in usual if _is_near(name, each)}
        return 2 * len(exact & names.keys()) + len(spelled) + len(near)


@dataclass
class Choice:
    places: dict[str, int] = field(default_factory=dict)
    guessed: set[str] = field(default_factory=set)
    """The keys whose column was found by a usual spelling."""
    rivals: dict[str, list[str]] = field(default_factory=dict)
    """For such a key, the other headings that could serve."""
    hints: dict[str, list[str]] = field(default_factory=dict)
    """For a key with no column, the headings that might be it."""


def choose_columns(path: Path, headings: Sequence[str], wanted: Wanted) -> Choice:
    choice = Choice(places={wanted.first: 0} if wanted.first and wanted.first not in wanted.named else {})
    for key, name in wanted.named.items():
        if name and (place := _called(path, headings, name, loosely=True)) is not None:
            choice.places[key] = place
    open_roles = {key: role for key, role in wanted.roles.items() if key not in wanted.named}
    for key in open_roles:
        if (place := _called(path, headings, key)) is not None and place not in _spoken_for(choice, wanted):
            choice.places[key] = place
    for key, role in open_roles.items():
        if key not in choice.places and (fitting := _fitting(headings, role, False, _spoken_for(choice, wanted))):
            choice.places[key], choice.rivals[key] = fitting[0], [headings[each] for each in fitting[1:]]
            choice.guessed.add(key)
    taken = _spoken_for(choice, wanted)
    for key, role in open_roles.items():
        if key not in choice.places:
            if hinted := _fitting(headings, role, True, taken):
                choice.hints[key] = [headings[each] for each in hinted]
        elif role.measured and key not in choice.rivals:
            choice.rivals[key] = [headings[each] for each in _fitting(headings, role, False, taken)]
    return choice


def _spoken_for(choice: Choice, wanted: Wanted) -> set[int]:
    """A column that only chooses rows may have a role as well."""
    return {place for key, place in choice.places.items() if key.partition(".")[0] in wanted.roles}


def _called(path: Path, headings: Sequence[str], name: str, loosely: bool = False) -> int | None:
    """`loosely`, a name also finds the one heading that differs from it only in punctuation or by a unit."""
    places = [place for place, each in enumerate(headings) if plain_name(each) == plain_name(name)]
    if loosely:
        places = [place for place in places if headings[place] == name] or places
    if len(places) > 1:
        raise InputError(f"{path}: has more than one column called {name!r}; rename all but one")
    if loosely and not places:
        places = [place for place, each in enumerate(headings) if _is_near(name, each)]
    return places[0] if len(places) == 1 else None


def _is_near(name: str, heading: str) -> bool:
    words, parsed = parse_heading(name).words, parse_heading(heading)
    return bool(words) and (words == parsed.words or (bool(parsed.unit) and words == parsed.subject))


def _fitting(headings: Sequence[str], role: Role, hinted: bool, taken: set[int]) -> list[int]:
    ranks = {place: role.rank(parse_heading(each), hinted) for place, each in enumerate(headings) if place not in taken}
    return [place for _, place in sorted((rank, place) for place, rank in ranks.items() if rank is not None)]

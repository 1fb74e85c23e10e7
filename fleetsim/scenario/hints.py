"""What a model's annotations say of its keys."""

import dataclasses
import types
import typing
from functools import cache
from typing import Annotated, Any, get_args, get_origin


@cache
def keys_of(model: type) -> dict[str, tuple[Any, bool]]:
    """Each key of a dataclass: its type, and whether it must be given.

    The type is that of the field, unless the field's metadata says how the key is `written`.
    """
    hints = typing.get_type_hints(model, include_extras=True)
    missing = dataclasses.MISSING
    return {
        each.name: (
            each.metadata.get("written", hints[each.name]),
            each.default is missing and each.default_factory is missing,
        )
        for each in dataclasses.fields(model)
        if each.init and not each.metadata.get("derived")
    }


def fields_of(thing: Any) -> dict[str, Any]:
    """The type of each field of a user's own object. Where its annotation says nothing, its value does."""
    try:
        hints = {key: hint for key, (hint, _) in keys_of(typing.cast(type, type(thing))).items()}
    except (NameError, TypeError):
        hints = {each.name: Any for each in dataclasses.fields(thing) if each.init}
    numbers = {key for key in hints if type(getattr(thing, key)) in (int, float)}
    return {key: float if hint in (Any, object) and key in numbers else hint for key, hint in hints.items()}


def choices_of(hint: Any) -> tuple[Any, ...]:
    """The members of a union, without None; or the hint alone."""
    members = get_args(hint) if get_origin(hint) in (typing.Union, types.UnionType) else (hint,)
    return tuple(each for each in members if each is not type(None))


def bare(hint: Any) -> Any:
    return get_args(hint)[0] if get_origin(hint) is Annotated else hint


@cache
def running_keys(model: type) -> frozenset[str]:
    return frozenset(each.name for each in dataclasses.fields(model) if each.metadata.get("running"))

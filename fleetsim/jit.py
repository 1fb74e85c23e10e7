"""How code is compiled.

A `kernel` is compiled whoever calls it. A `shared` function is plain Python when Python calls it and is
compiled into any kernel that does; so are the methods of a `record`. None of them may allocate.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Annotated, Any, TypeAlias, TypeVar, cast, dataclass_transform

import numba
import numpy as np
from numpy.typing import NDArray

from .native import COPIED, Kernel, make_piece

Floats: TypeAlias = NDArray[np.float64]
State: TypeAlias = Annotated[Floats, np.dtype(np.float64), COPIED]
"""Floats that belong to one record, and change as it does."""

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Class = TypeVar("_Class", bound=type)


def kernel(function: _Function) -> _Function:
    """Compile `function` at its first use, once for each installation."""
    return cast(_Function, Kernel(function))


def shared(function: _Function) -> _Function:
    """Code that is written once, for Python and for kernels."""
    make_piece(function, "alwaysinline")
    return function


def apart(function: _Function) -> _Function:
    """As `shared`, but called and not copied into its callers: for long code that most jobs never reach."""
    make_piece(function, "noinline")
    return function


@dataclass_transform(eq_default=False, kw_only_default=True, field_specifiers=(field,))
def record(cls: _Class) -> _Class:
    """A dataclass that shared code may read and change. `native` says what its fields may be."""
    return cast(_Class, dataclass(slots=True, eq=False, kw_only=True, repr=False)(cls))


def pack(*values: float | Floats) -> Floats:
    """A kernel's parameters. An array goes to the end, and its place holds the offset that `part` follows."""
    head: list[float] = []
    tail: list[float] = []
    for value in values:
        if isinstance(value, np.ndarray):
            head.append(len(values) + len(tail))
            tail.extend(value.ravel())
        else:
            head.append(value)
    return np.array(head + tail, dtype=np.float64)


def _part(parameters: Floats, place: int) -> Floats:
    return parameters[int(parameters[place]) :]


# Inlined, since compiled code that counts no references may not return a view.
part: Callable[[Floats, int], Floats] = numba.njit(inline="always")(_part)
"""`part(parameters, place)`: the array that `pack` was given at `place`, running on to the end of the parameters."""

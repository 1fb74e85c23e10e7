"""How code is compiled, and called by address.

A `kernel` is compiled whoever calls it. A `shared` function is plain Python when Python calls it and is
compiled into any kernel that does. Neither may allocate, so neither pays for reference counting.
"""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core.types.function_type import CompileResultWAP
from numba.extending import intrinsic, register_jitable
from numpy.typing import NDArray

from .cache import KernelCache

Floats: TypeAlias = NDArray[np.float64]
Record: TypeAlias = Any
"""One row of a structured array; compiled code reads and writes its fields as attributes."""

FLOAT = types.float64
FLOATS = types.float64[::1]
_OPTIONS = {"error_model": "numpy", "_nrt": False}
_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile `function` at its first use, once for each installation."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    if Path(function.__code__.co_filename).is_file():
        dispatcher._cache = KernelCache(function)
    return cast(_Function, dispatcher)


def shared(function: _Function) -> _Function:
    """Arithmetic written once for both engines."""
    return cast(_Function, register_jitable(forceinline=True, **_OPTIONS)(function))


class Signature:
    """The fixed signature of a family of kernels, which lets compiled code call any of them by address."""

    def __init__(self, result: Any, *arguments: Any) -> None:
        self.types = signature = result(*arguments)

        def call(_: Any, address: Any, values: Any) -> Any:
            def emit(context: Any, builder: Any, _: Any, given: Any) -> Any:
                shape = ir.FunctionType(context.get_value_type(result), list(map(context.get_value_type, arguments)))
                cast_values = [
                    context.cast(builder, builder.extract_value(given[1], place), values[place], wanted)
                    for place, wanted in enumerate(signature.args)
                ]
                return builder.call(builder.inttoptr(given[0], shape.as_pointer()), cast_values)

            return result(types.int64, values), emit

        self.call: Callable[[int, tuple[Any, ...]], float] = intrinsic(call)
        """In compiled code only: `call(address, (argument, ...))`."""

    def address(self, function: Any) -> int:
        """Where the compiled kernel lives in this process."""
        return _address(function, self.types)

    def direct(self, function: Any) -> Callable[..., float]:
        """The compiled kernel as a Python callable, without numba's choice among signatures."""
        return _direct(function, self.types)


@cache
def _address(function: Any, signature: Any) -> int:
    return int(CompileResultWAP(function.get_compile_result(signature)).address)


@cache
def _direct(function: Any, signature: Any) -> Callable[..., float]:
    return cast(Callable[..., float], function.get_compile_result(signature).entry_point)


def rows_of(dtype: np.dtype[Any]) -> Callable[[int, int], Record]:
    """For compiled code: `row(address, index)`, a record of the structured array that starts at `address`.

    Small functions can then share many tables through one record of addresses, at the cost of one argument.
    """
    record = numba.from_dtype(dtype)

    def row(_: Any, address: Any, index: Any) -> Any:
        def emit(context: Any, builder: Any, _: Any, given: Any) -> Any:
            offset = builder.mul(given[1], context.get_constant(types.int64, dtype.itemsize))
            return builder.inttoptr(builder.add(given[0], offset), context.get_value_type(record))

        return record(types.int64, types.int64), emit

    return cast(Callable[[int, int], Record], intrinsic(row))


def _floats_at(_: Any, address: Any, length: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, given: Any) -> Any:
        array = context.make_array(FLOATS)(context, builder)
        data, size = builder.inttoptr(given[0], array.data.type), context.get_constant(types.intp, 8)
        context.populate_array(array, data=data, shape=[given[1]], strides=[size], itemsize=size, meminfo=None)
        return array._getvalue()

    return FLOATS(types.int64, types.int64), emit


floats_at: Callable[[int, int], Floats] = intrinsic(_floats_at)
"""For compiled code: `floats_at(address, length)`, the float array that starts at `address`."""


def record_type(**fields: Any) -> np.dtype[Any]:
    """A structured dtype, aligned as compiled code expects."""
    return np.dtype(list(fields.items()), align=True)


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

"""Kernels: jit code that Python calls, or that a record names. Their machine code is kept on disk."""

import pickle
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast, get_type_hints

from llvmlite import binding
from numba import extending, types
from numba.core import cgutils
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.registry import CPUDispatcher
from numba.core.serialize import dumps

from ..cache import KernelFiles
from .pieces import OPTIONS, KernelCompiler, make_piece
from .records import type_of

_Function = TypeVar("_Function", bound=Callable[..., Any])
ADDRESSES: dict[Any, int] = {None: 0}
"""Of the machine code of each kernel that `direct` has given."""


class Kernel(CPUDispatcher):  # type: ignore[misc]
    """Python calls its machine code. To other jit code it is a piece."""

    def __init__(self, function: Any, *_: Any, **__: Any) -> None:
        super().__init__(function, {}, OPTIONS | {"nopython": True, "nogil": True}, KernelCompiler)
        make_piece(function, None)
        if Path(function.__code__.co_filename).is_file():
            self._cache = _Cache(KernelFiles(function))

    @property
    def _numba_type_(self) -> Any:
        return self.py_func._numba_type_


class _Cache(NullCache):  # type: ignore[misc]
    def __init__(self, files: KernelFiles) -> None:
        self._files = files

    def load_overload(self, signature: Any, context: Any) -> Any:
        data = self._files.load(repr((signature, context.codegen().magic_tuple())))
        return CompileResult._rebuild(context, *pickle.loads(data)) if data else None

    def save_overload(self, signature: Any, result: Any) -> None:
        if not (result.lifted or result.library.has_dynamic_globals):
            self._files.save(repr((signature, result.codegen.magic_tuple())), dumps(result._reduce()))


@cache
def direct(kernel: _Function) -> _Function:
    """A kernel compiled for its annotations. It is quicker to call, checks no types, and may stand in a record."""
    hints = get_type_hints(cast(Any, kernel).py_func, include_extras=True)
    result = type_of(hints.pop("return"))
    compiled = cast(Any, kernel).get_compile_result(result(*map(type_of, hints.values())))
    ADDRESSES[compiled.entry_point] = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
    return cast(_Function, compiled.entry_point)


def handle(kernel: Callable[..., Any]) -> float:
    """A number that stands for a kernel in this process, so that an array of parameters can name one."""
    return float(ADDRESSES[direct(kernel)])


def by_handle(hint: Any) -> Callable[[float], Any]:
    """For jit code: a function that turns a `handle` back into a kernel of the type `hint`."""
    kind = type_of(hint)

    def emit(context: Any, builder: Any, _: Any, given: Any) -> Any:
        return builder.inttoptr(builder.fptosi(given[0], cgutils.intp_t), context.get_value_type(kind))

    return cast(Callable[[float], Any], extending.intrinsic(lambda _, number: (kind(types.float64), emit)))


def _select(context: Any, builder: Any, _: Any, given: Any) -> Any:
    chosen = builder.select(*given)
    chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
    return chosen


either: Callable[[bool, int, int], int] = extending.intrinsic(
    lambda _, condition, one, other: (types.int64(types.boolean, types.int64, types.int64), _select)
)
"""For jit code: `one if condition else other`, with no branch, for a condition that cannot be predicted."""


def cython_function(module: str, name: str, floats: int) -> Callable[..., float]:
    """For jit code: a Cython function of floats. It takes a last argument of Cython's own, which is always 0."""
    binding.add_symbol(f"fleetsim_{name}", extending.get_cython_function_address(module, name))
    signature = types.float64(*[types.float64] * floats, types.intc)
    return cast(Callable[..., float], types.ExternalFunction(f"fleetsim_{name}", signature))

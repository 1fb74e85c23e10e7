"""Records and kernels in raw memory. No other module handles an address, or touches numba's private API.

A record is a dataclass. Python uses its instances as they are. `Memory` copies them to where jit code can use them,
by the same field names and methods. A field is annotated as one of:

- `int`, `float` or `bool`;
- a record, or `Record | None`, which jit code tests by its truth and never with `is None`;
- a list of ints, of floats or of records, whose length is fixed;
- `Floats`, or `Annotated[NDArray, dtype]`: an array that stays where it is, unless it is also marked `COPIED`;
- a `Callable`: a kernel, as `direct` gives it.
"""

import ctypes
import inspect
import operator
import pickle
import struct
from collections.abc import Callable
from dataclasses import fields
from functools import cache, partial
from types import UnionType
from typing import Annotated, Any, Generic, NamedTuple, TypeVar, Union, cast, get_args, get_origin, get_type_hints

import numba
import numpy as np
from llvmlite import binding
from numba import extending, types
from numba.core import cgutils, imputils
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from numba.core.typing.templates import AttributeTemplate
from numpy.typing import NDArray

from .cache import KernelFiles

OPTIONS = {"error_model": "numpy", "_nrt": False}
"""Compiled code allocates nothing, so it need not count references."""
COPIED = "copied"

_Record = TypeVar("_Record")
_Function = TypeVar("_Function", bound=Callable[..., Any])
_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean, None: types.none, type(None): types.none}
_CODES = {types.float64: "d", types.boolean: "?"}
_ADDRESS_AND_LENGTH = struct.Struct("qq")
_addresses: dict[Any, int] = {None: 0}
_methods: dict[str, inspect.Signature] = {}


class _Pointer(types.Type):  # type: ignore[misc]
    """The type of a record in compiled code."""

    def __init__(self, record: type) -> None:
        self.record = record
        super().__init__(f"{record.__module__}.{record.__qualname__}")


class _Kernel(types.Callable):  # type: ignore[misc]
    """The type of a kernel that compiled code knows only by its address."""

    def __init__(self, signature: Any) -> None:
        self.signature = signature
        super().__init__(f"kernel {signature}")

    def get_call_type(self, *_: Any) -> Any:
        return self.signature.replace(recvr=self)

    def get_call_signatures(self) -> tuple[list[Any], bool]:
        return [self.signature], False

    def get_impl_key(self, _: Any) -> type:
        return _Kernel


def _type_of(hint: Any) -> Any:
    """The numba type for an annotation."""
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is Callable:
        return _Kernel(_type_of(arguments[1])(*map(_type_of, arguments[0])))
    if origin is Annotated:
        return numba.from_dtype(arguments[1])[::1]
    if origin is tuple:
        return types.Tuple(list(map(_type_of, arguments)))
    if origin is list:
        return types.Array(_type_of(arguments[0]), 1, "C")
    if origin in (UnionType, Union):
        return _type_of(arguments[0])
    if hint == NDArray[np.float64]:
        return types.float64[::1]
    return _SCALARS.get(hint) or _Pointer(hint)


class _Field(NamedTuple):
    type: Any
    code: str
    """As `struct` knows it."""
    offset: int
    copied: bool


@cache
def _fields(record: Any) -> dict[str, _Field]:
    hints = get_type_hints(record, include_extras=True)
    found, codes = {}, ""
    for name in (each.name for each in fields(record)):
        kind = _type_of(hints[name])
        code = "0q16s" if isinstance(kind, types.Array) else _CODES.get(kind, "q")
        codes += code
        offset = struct.calcsize(codes) - struct.calcsize(code)
        found[name] = _Field(kind, code, offset, COPIED in get_args(hints[name]))
    return found


@cache
def _format(record: Any) -> struct.Struct:
    return struct.Struct("".join(each.code for each in _fields(record).values()))


# What numba must be told of a pointer: its form, how it comes from Python, its fields, its truth and its identity.
# And of a kernel: how it is called.

extending.register_model(_Pointer)(extending.models.OpaqueModel)
extending.register_model(_Kernel)(extending.models.OpaqueModel)


def _unbox(_: Any, view: Any, unboxer: Any) -> Any:
    return extending.NativeValue(unboxer.pyapi.long_as_voidptr(view))


class _Attributes(AttributeTemplate):  # type: ignore[misc]
    key = _Pointer

    def generic_resolve(self, pointer: _Pointer, name: str) -> Any:
        field = _fields(pointer.record).get(name)
        return field.type if field else None


def _place(context: Any, builder: Any, record: Any, offset: int, kind: Any) -> Any:
    return builder.bitcast(cgutils.gep_inbounds(builder, record, offset), context.get_data_type(kind).as_pointer())


def _get(context: Any, builder: Any, pointer: _Pointer, record: Any, name: str) -> Any:
    kind, _, offset, _ = _fields(pointer.record)[name]
    if not isinstance(kind, types.Array):
        return context.unpack_value(builder, kind, _place(context, builder, record, offset, kind))
    data = builder.load(_place(context, builder, record, offset, types.CPointer(kind.dtype)))
    length = builder.load(_place(context, builder, record, offset + 8, types.intp))
    size = context.get_constant(types.intp, context.get_abi_sizeof(context.get_data_type(kind.dtype)))
    array = context.make_array(kind)(context, builder)
    context.populate_array(array, data=data, shape=[length], strides=[size], itemsize=size, meminfo=None)
    return array._getvalue()


def _set(context: Any, builder: Any, signature: Any, given: Any, name: str) -> None:
    record, value = given
    kind, _, offset, _ = _fields(signature.args[0].record)[name]
    if isinstance(kind, types.Array):
        array = context.make_array(kind)(context, builder, value)
        builder.store(array.data, _place(context, builder, record, offset, types.CPointer(kind.dtype)))
        builder.store(array.nitems, _place(context, builder, record, offset + 8, types.intp))
    else:
        context.pack_value(builder, kind, value, _place(context, builder, record, offset, kind))


def _is_there(_: Any, pointer: Any) -> Any:
    return types.boolean(pointer), lambda context, builder, _, given: cgutils.is_not_null(builder, given[0])


def _is_same(context: Any, builder: Any, _: Any, given: Any) -> Any:
    return builder.icmp_unsigned("==", *given)


def _call(context: Any, builder: Any, signature: Any, given: Any) -> Any:
    result, arguments = signature.return_type, signature.args[1:]
    address = builder.bitcast(given[0], context.call_conv.get_function_type(result, arguments).as_pointer())
    status, value = context.call_conv.call_function(builder, address, result, arguments, given[1:])
    with cgutils.if_unlikely(builder, status.is_error):
        context.call_conv.return_status_propagate(builder, status)
    return value


imputils.lower_builtin(_Kernel, _Kernel, types.VarArg(types.Any))(_call)
extending.unbox(_Pointer)(_unbox)
extending.infer_getattr(_Attributes)
imputils.lower_getattr_generic(_Pointer)(_get)
imputils.lower_setattr_generic(_Pointer)(_set)
imputils.lower_builtin(operator.is_, _Pointer, _Pointer)(_is_same)
_there = extending.intrinsic(_is_there)
_inlined = {"jit_options": OPTIONS | {"forceinline": True}, "strict": False}
extending.overload(bool, **_inlined)(lambda x: (lambda x: _there(x)) if isinstance(x, _Pointer) else None)
extending.overload(operator.not_, **_inlined)(lambda x: (lambda x: not _there(x)) if isinstance(x, _Pointer) else None)


def compile_method(method: Callable[..., Any]) -> None:
    """Let jit code call a record's method. numba knows methods by name, so namesakes take the same arguments."""
    name, signature = method.__name__, inspect.signature(method)

    def choose(pointer: _Pointer, *_: Any) -> Any:
        return getattr(pointer.record, name, None)

    if name not in _methods:
        _methods[name] = cast(Any, choose).__signature__ = signature
        extending.overload_method(_Pointer, name, **_inlined)(choose)
    elif list(signature.parameters) != list(_methods[name].parameters):
        raise TypeError(f"{method.__qualname__} takes other arguments than another record's {name}; rename it")


@cache
def direct(kernel: _Function) -> _Function:
    """A kernel compiled for its annotations. It is quicker to call, checks no types, and may stand in a record."""
    hints = get_type_hints(cast(Any, kernel).py_func, include_extras=True)
    result = _type_of(hints.pop("return"))
    compiled = cast(Any, kernel).get_compile_result(result(*map(_type_of, hints.values())))
    _addresses[compiled.entry_point] = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
    return cast(_Function, compiled.entry_point)


def handle(kernel: Callable[..., Any]) -> float:
    """A number that stands for a kernel in this process, so that an array of parameters can name one."""
    return float(_addresses[direct(kernel)])


def by_handle(hint: Any) -> Callable[[float], Any]:
    """For jit code: a function that turns a `handle` back into a kernel of the type `hint`."""
    kind = _type_of(hint)

    def emit(context: Any, builder: Any, _: Any, given: Any) -> Any:
        return builder.inttoptr(builder.fptosi(given[0], cgutils.intp_t), context.get_value_type(kind))

    return cast(Callable[[float], Any], extending.intrinsic(lambda _, number: (kind(types.float64), emit)))


def cython_function(module: str, name: str, floats: int) -> Callable[..., float]:
    """For jit code: a Cython function of floats. It takes a last argument of Cython's own, which is always 0."""
    binding.add_symbol(f"fleetsim_{name}", extending.get_cython_function_address(module, name))
    signature = types.float64(*[types.float64] * floats, types.intc)
    return cast(Callable[..., float], types.ExternalFunction(f"fleetsim_{name}", signature))


def keep_compiled(kernel: Any) -> None:
    """Keep a kernel's compiled code in fleetsim's cache, in place of numba's own."""
    kernel._cache = _Cache(KernelFiles(kernel.py_func))


class _Cache(NullCache):  # type: ignore[misc]
    def __init__(self, files: KernelFiles) -> None:
        self._files = files

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        data = self._files.load(repr((signature, context.codegen().magic_tuple())))
        return CompileResult._rebuild(context, *pickle.loads(data)) if data else None

    def save_overload(self, signature: Any, result: Any) -> None:
        if not (result.lifted or result.library.has_dynamic_globals):
            self._files.save(repr((signature, result.codegen.magic_tuple())), dumps(result._reduce()))


class Memory(Generic[_Record]):
    """A copy of a record, and of all that it leads to, for jit code.

    `root` is a view of the copy. Python may read a view's fields, write into its arrays, and pass it to a `direct`
    kernel, for as long as the `Memory` lives.
    """

    def __init__(self, root: _Record) -> None:
        self._blocks: list[NDArray[np.uint8]] = []
        self._arrays: dict[int, NDArray[Any]] = {}
        self._written: dict[int, NDArray[Any]] = {}
        self._free = self._end = 0
        self._placed: dict[int, int] = {}
        self.root: _Record = _view(cast(Any, root).__class__)(self._address_of(root, type(root)))
        self._placed.clear()
        self._blocks[-1] = self._blocks[-1][: self._free - self._blocks[-1].ctypes.data]
        self._first = [block.copy() for block in self._blocks]

    def restore(self) -> None:
        """Put the copy back as it was made."""
        for block, first in zip(self._blocks, self._first, strict=True):
            block[:] = first

    def write(self, view: Any, **values: Any) -> None:
        """Change fields of a view until the next `restore`: numbers, and arrays that stay where they are."""
        if not view:
            raise ValueError(f"there is no {view.record.__name__} to write to")
        known = _fields(view.record)
        for name, value in values.items():
            _, code, offset, _ = known[name]
            if isinstance(value, np.ndarray):
                self._written[view + offset] = value
                data = _ADDRESS_AND_LENGTH.pack(value.__array_interface__["data"][0], len(value))
            else:
                data = struct.pack(code, value)
            ctypes.memmove(view + offset, data, len(data))

    def _reserve(self, size: int) -> int:
        size += -size % 8
        if self._free + size >= self._end:
            self._blocks.append(np.zeros(size + 2**18, np.uint8))
            self._free = self._blocks[-1].ctypes.data
            self._end = self._free + len(self._blocks[-1])
        self._free += size
        return self._free - size

    def _address_of(self, record: Any, declared: Any) -> int:
        """Each record is followed at once by those that it leads to, so what is used together lies together."""
        if record is None:
            return 0
        if type(record) is not declared:
            raise TypeError(f"{type(record).__name__} stands where {declared.__name__} is declared")
        address = self._placed.get(id(record))
        if address is None:
            layout, read, links = _copying(record.__class__)
            address = self._placed[id(record)] = self._reserve(layout.size)
            values = list(read(record)[:-1])
            for place, link, detail in links:
                values[place] = link(self, values[place], detail)
            ctypes.memmove(address, layout.pack(*values), layout.size)
        return address

    def _kernel(self, kernel: Any, _: None) -> int:
        return _addresses[kernel]

    def _records(self, records: list[Any], declared: type) -> bytes:
        return self._numbers([self._address_of(each, declared) for each in records], "q")

    def _numbers(self, numbers: list[Any], code: str) -> bytes:
        return self._own(struct.pack(f"{len(numbers)}{code}", *numbers), len(numbers))

    def _array(self, array: NDArray[Any], copied: bool) -> bytes:
        if copied:
            return self._own(array.tobytes(), len(array))
        if id(array) not in self._placed:
            self._arrays[id(array)], self._placed[id(array)] = array, array.ctypes.data
        return _ADDRESS_AND_LENGTH.pack(self._placed[id(array)], len(array))

    def _own(self, data: bytes, length: int) -> bytes:
        ctypes.memmove(address := self._reserve(len(data)), data, len(data))
        return _ADDRESS_AND_LENGTH.pack(address, length)


@cache
def _copying(record: Any) -> tuple[struct.Struct, Any, list[tuple[int, Any, Any]]]:
    """A record's format; what reads all its fields, and its class last; and how to copy each that is no number."""
    hints, links = get_type_hints(record), list[tuple[int, Any, Any]]()
    for place, (name, (kind, _, _, copied)) in enumerate(_fields(record).items()):
        if isinstance(kind, _Pointer):
            links.append((place, Memory._address_of, kind.record))
        elif isinstance(kind, _Kernel):
            links.append((place, Memory._kernel, None))
        elif get_origin(hints[name]) is list and isinstance(kind.dtype, _Pointer):
            links.append((place, Memory._records, kind.dtype.record))
        elif get_origin(hints[name]) is list:
            links.append((place, Memory._numbers, _CODES.get(kind.dtype, "q")))
        elif isinstance(kind, types.Array):
            links.append((place, Memory._array, copied))
    return _format(record), operator.attrgetter(*_fields(record), "__class__"), links


@cache
def _view(record: Any) -> Any:
    """The class of a record's views. A view is the record's address, so that of None is false."""
    properties = {name: property(_field_reader(each)) for name, each in _fields(record).items()}
    return type(record.__name__, (int,), properties | {"__slots__": (), "record": record})


def _field_reader(field: _Field) -> Callable[[int], Any]:
    kind, offset = field.type, field.offset
    number_at: Any = {"d": ctypes.c_double, "?": ctypes.c_bool}.get(field.code, ctypes.c_int64).from_address

    def items(view: int) -> Any:
        address, length = _ADDRESS_AND_LENGTH.unpack(ctypes.string_at(view + offset, _ADDRESS_AND_LENGTH.size))
        of_records = isinstance(kind.dtype, _Pointer)
        dtype = np.dtype(np.int64) if of_records else numba.np.numpy_support.as_dtype(kind.dtype)
        array = np.frombuffer((ctypes.c_char * (length * dtype.itemsize)).from_address(address), dtype)
        return list(map(_view(kind.dtype.record), array.tolist())) if of_records else array

    if isinstance(kind, _Pointer):
        return lambda view: _view(kind.record)(number_at(view + offset).value)
    return items if isinstance(kind, types.Array) else lambda view: number_at(view + offset).value


def reader(view: Any) -> Callable[[], tuple[Any, ...]]:
    """What reads all the fields of a view at once, where all are numbers."""
    layout = _format(view.record)
    return partial(layout.unpack, (ctypes.c_char * layout.size).from_address(view))

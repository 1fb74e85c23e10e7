"""What numba must be told of a record, and of a kernel that jit code knows only by its address."""

import operator
import struct
from collections.abc import Callable
from dataclasses import fields
from functools import cache
from types import UnionType
from typing import Annotated, Any, NamedTuple, Union, get_args, get_origin, get_type_hints

import numba
import numpy as np
from numba import extending, types
from numba.core import cgutils, imputils
from numba.core.typing.templates import AttributeTemplate
from numpy.typing import NDArray

from .pieces import Piece, mark_access

COPIED = "copied"
_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean, None: types.none, type(None): types.none}
CODES = {types.float64: "d", types.boolean: "?"}


class Pointer(types.Type):  # type: ignore[misc]
    """The type of a record in compiled code."""

    def __init__(self, record: type) -> None:
        self.record = record
        super().__init__(f"{record.__module__}.{record.__qualname__}")


class List(types.Array):  # type: ignore[misc]
    """The type of a record's list. It is never counted from its end, which spares each look a test."""


class KernelAddress(types.Callable):  # type: ignore[misc]
    """The type of a kernel that compiled code knows only by its address."""

    def __init__(self, signature: Any) -> None:
        self.signature = signature
        super().__init__(f"kernel {signature}")

    def get_call_type(self, *_: Any) -> Any:
        return self.signature.replace(recvr=self)

    def get_call_signatures(self) -> tuple[list[Any], bool]:
        return [self.signature], False

    def get_impl_key(self, _: Any) -> type:
        return KernelAddress


def type_of(hint: Any) -> Any:
    """The numba type for an annotation."""
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is Callable:
        return KernelAddress(type_of(arguments[1])(*map(type_of, arguments[0])))
    if origin is Annotated:
        return numba.from_dtype(arguments[1])[::1]
    if origin is tuple:
        return types.Tuple(list(map(type_of, arguments)))
    if origin is list:
        return List(type_of(arguments[0]), 1, "C")
    if origin in (UnionType, Union):
        return type_of(arguments[0])
    if hint == NDArray[np.float64]:
        return types.float64[::1]
    return _SCALARS.get(hint) or Pointer(hint)


class Field(NamedTuple):
    type: Any
    code: str
    """As `struct` knows it."""
    offset: int
    copied: bool


@cache
def fields_of(record: Any) -> dict[str, Field]:
    hints = get_type_hints(record, include_extras=True)
    found, codes = {}, ""
    for name in (each.name for each in fields(record)):
        kind = type_of(hints[name])
        code = "0q16s" if isinstance(kind, types.Array) else CODES.get(kind, "q")
        codes += code
        offset = struct.calcsize(codes) - struct.calcsize(code)
        found[name] = Field(kind, code, offset, COPIED in get_args(hints[name]))
    return found


extending.register_model(List)(extending.models.ArrayModel)
extending.register_model(Pointer)(extending.models.OpaqueModel)
extending.register_model(KernelAddress)(extending.models.OpaqueModel)


def _unbox(_: Any, view: Any, unboxer: Any) -> Any:
    return extending.NativeValue(unboxer.pyapi.long_as_voidptr(view))


class _Attributes(AttributeTemplate):  # type: ignore[misc]
    key = Pointer

    def generic_resolve(self, pointer: Pointer, name: str) -> Any:
        if field := fields_of(pointer.record).get(name):
            return field.type
        method = getattr(pointer.record, name, None)
        return Piece(method, pointer) if callable(method) else None


def _place(context: Any, builder: Any, record: Any, offset: int, kind: Any) -> Any:
    return builder.bitcast(cgutils.gep_inbounds(builder, record, offset), context.get_data_type(kind).as_pointer())


def _get(context: Any, builder: Any, pointer: Pointer, record: Any, name: str) -> Any:
    """A method stands as the record that it is bound to."""
    if name not in fields_of(pointer.record):
        return record
    kind, _, offset, _ = fields_of(pointer.record)[name]

    def load(offset: int, kind: Any) -> Any:
        data = mark_access(builder.load(_place(context, builder, record, offset, kind)), name)
        return context.data_model_manager[kind].from_data(builder, data)

    if not isinstance(kind, types.Array):
        return load(offset, kind)
    data, length = load(offset, types.CPointer(kind.dtype)), load(offset + 8, types.intp)
    size = context.get_constant(types.intp, context.get_abi_sizeof(context.get_data_type(kind.dtype)))
    array = context.make_array(kind)(context, builder)
    context.populate_array(array, data=data, shape=[length], strides=[size], itemsize=size, meminfo=None)
    return array._getvalue()


def _set(context: Any, builder: Any, signature: Any, given: Any, name: str) -> None:
    record, value = given
    kind, _, offset, _ = fields_of(signature.args[0].record)[name]

    def store(value: Any, offset: int, kind: Any) -> None:
        data = context.data_model_manager[kind].as_data(builder, value)
        mark_access(builder.store(data, _place(context, builder, record, offset, kind)), name)

    if isinstance(kind, types.Array):
        array = context.make_array(kind)(context, builder, value)
        store(array.data, offset, types.CPointer(kind.dtype))
        store(array.nitems, offset + 8, types.intp)
    else:
        store(value, offset, kind)


def _item(context: Any, builder: Any, signature: Any, given: Any) -> Any:
    kind, index = signature.args[:2]
    items = context.make_array(kind)(context, builder, given[0])
    place = builder.gep(items.data, [context.cast(builder, given[1], index, types.intp)], inbounds=True)
    return context.data_model_manager[kind.dtype].from_data(builder, builder.load(place))


def _is_same(context: Any, builder: Any, _: Any, given: Any) -> Any:
    return builder.icmp_unsigned("==", *given)


def _call(context: Any, builder: Any, signature: Any, given: Any) -> Any:
    result, arguments = signature.return_type, signature.args[1:]
    address = builder.bitcast(given[0], context.call_conv.get_function_type(result, arguments).as_pointer())
    status, value = context.call_conv.call_function(builder, address, result, arguments, given[1:])
    with cgutils.if_unlikely(builder, status.is_error):
        context.call_conv.return_status_propagate(builder, status)
    return value


imputils.lower_builtin(KernelAddress, KernelAddress, types.VarArg(types.Any))(_call)
extending.unbox(Pointer)(_unbox)
extending.infer_getattr(_Attributes)
imputils.lower_getattr_generic(Pointer)(_get)
imputils.lower_setattr_generic(Pointer)(_set)
imputils.lower_builtin(operator.getitem, List, types.Integer)(_item)
imputils.lower_builtin(operator.is_, Pointer, Pointer)(_is_same)
for _test, _lowered in ((bool, cgutils.is_not_null), (operator.not_, cgutils.is_null)):
    extending.type_callable(_test)(lambda _: lambda x: types.boolean if isinstance(x, Pointer) else None)
    imputils.lower_builtin(_test, Pointer)(lambda _, builder, __, given, test=_lowered: test(builder, given[0]))

"""Copies of records where jit code can use them, and Python's views of those."""

import ctypes
import mmap
import operator
import struct
import zlib
from collections.abc import Callable
from functools import cache, partial
from itertools import chain
from typing import Any, Generic, TypeVar, cast, get_origin, get_type_hints

import numba
import numpy as np
from numba import types
from numpy.typing import NDArray

from .kernels import ADDRESSES
from .records import CODES, Field, KernelAddress, Pointer, fields_of

_Record = TypeVar("_Record")
_ADDRESS_AND_LENGTH = struct.Struct("qq")
_PLAIN_BLOCKS = 64
"""Beyond so many, the blocks are kept compressed for `restore`. That is slower, and halves a huge fleet's memory."""


@cache
def _format(record: Any) -> struct.Struct:
    return struct.Struct("".join(each.code for each in fields_of(record).values()))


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
        self._first = [block.copy() for block in self._blocks[:_PLAIN_BLOCKS]]
        self._packed = [zlib.compress(block.data, 1) for block in self._blocks[_PLAIN_BLOCKS:]]

    def restore(self) -> None:
        """Put the copy back as it was made."""
        unpacked = (np.frombuffer(zlib.decompress(each), np.uint8) for each in self._packed)
        for block, first in zip(self._blocks, chain(self._first, unpacked), strict=True):
            block[:] = first

    def write(self, view: Any, **values: Any) -> None:
        """Change fields of a view until the next `restore`: numbers, and arrays that stay where they are."""
        if not view:
            raise ValueError(f"there is no {view.record.__name__} to write to")
        known = fields_of(view.record)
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
            # Mapped, so that it goes back to the system when it is freed.
            self._blocks.append(np.frombuffer(mmap.mmap(-1, size + 2**18, access=mmap.ACCESS_COPY), np.uint8))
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
        return ADDRESSES[kernel]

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
    for place, (name, (kind, _, _, copied)) in enumerate(fields_of(record).items()):
        if isinstance(kind, Pointer):
            links.append((place, Memory._address_of, kind.record))
        elif isinstance(kind, KernelAddress):
            links.append((place, Memory._kernel, None))
        elif get_origin(hints[name]) is list and isinstance(kind.dtype, Pointer):
            links.append((place, Memory._records, kind.dtype.record))
        elif get_origin(hints[name]) is list:
            links.append((place, Memory._numbers, CODES.get(kind.dtype, "q")))
        elif isinstance(kind, types.Array):
            links.append((place, Memory._array, copied))
    return _format(record), operator.attrgetter(*fields_of(record), "__class__"), links


@cache
def _view(record: Any) -> Any:
    """The class of a record's views. A view is the record's address, so that of None is false."""
    properties = {name: property(_field_reader(each)) for name, each in fields_of(record).items()}
    return type(record.__name__, (int,), properties | {"__slots__": (), "record": record})


def _field_reader(field: Field) -> Callable[[int], Any]:
    kind, offset = field.type, field.offset
    number_at: Any = {"d": ctypes.c_double, "?": ctypes.c_bool}.get(field.code, ctypes.c_int64).from_address

    def items(view: int) -> Any:
        address, length = _ADDRESS_AND_LENGTH.unpack(ctypes.string_at(view + offset, _ADDRESS_AND_LENGTH.size))
        of_records = isinstance(kind.dtype, Pointer)
        dtype = np.dtype(np.int64) if of_records else numba.np.numpy_support.as_dtype(kind.dtype)
        array = np.frombuffer((ctypes.c_char * (length * dtype.itemsize)).from_address(address), dtype)
        return list(map(_view(kind.dtype.record), array.tolist())) if of_records else array

    if isinstance(kind, Pointer):
        return lambda view: _view(kind.record)(number_at(view + offset).value)
    return items if isinstance(kind, types.Array) else lambda view: number_at(view + offset).value


def reader(view: Any) -> Callable[[], tuple[Any, ...]]:
    """What reads all the fields of a view at once, where all are numbers."""
    layout = _format(view.record)
    return partial(layout.unpack, (ctypes.c_char * layout.size).from_address(view))

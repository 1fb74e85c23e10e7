"""Records and kernels in raw memory, for jit code. No other folder handles an address, or touches numba's private API.

A record is a dataclass. Python uses its instances as they are. `Memory` copies them to where jit code can use them,
by the same field names and methods. A field is annotated as one of:

- `int`, `float` or `bool`;
- a record, or `Record | None`, which jit code tests by its truth and never with `is None`;
- a list of ints, of floats or of records, whose length is fixed, and which takes no index below 0;
- `Floats`, or `Annotated[NDArray, dtype]`: an array that stays where it is, unless it is also marked `COPIED`;
- a `Callable`: a kernel, as `direct` gives it.
"""

from .kernels import Kernel, by_handle, cython_function, direct, either, handle
from .memory import Memory, reader
from .pieces import make_piece
from .records import COPIED

__all__ = [
    "COPIED",
    "Kernel",
    "Memory",
    "by_handle",
    "cython_function",
    "direct",
    "either",
    "handle",
    "make_piece",
    "reader",
]

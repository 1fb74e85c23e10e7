"""scipy's special functions, callable from jit code and from its cache."""

from collections.abc import Callable
from typing import Any, cast

from llvmlite import binding
from numba import types
from numba.extending import get_cython_function_address
from scipy.special import cython_special


def _bind(name: str, arguments: int) -> Callable[..., float]:
    """The all-double variant of a Cython function. Its last argument is Cython's own, and is always 0."""
    exported: dict[str, Any] = cython_special.__pyx_capi__
    wanted = f'"double ({"double, " * arguments}int'
    variants = (name, f"__pyx_fuse_0{name}", f"__pyx_fuse_1{name}")
    symbol = next(each for each in variants if wanted in repr(exported.get(each)))
    binding.add_symbol(f"fleetsim_{name}", get_cython_function_address(cython_special.__name__, symbol))
    signature = types.float64(*[types.float64] * arguments, types.intc)
    return cast(Callable[..., float], types.ExternalFunction(f"fleetsim_{name}", signature))


betaincinv = _bind("betaincinv", 3)
gammainc = _bind("gammainc", 2)
gammaincc = _bind("gammaincc", 2)
gammaincinv = _bind("gammaincinv", 2)
gammainccinv = _bind("gammainccinv", 2)
log_ndtr = _bind("log_ndtr", 1)
ndtri = _bind("ndtri", 1)
ndtri_exp = _bind("ndtri_exp", 1)

"""scipy's special functions, callable from jit code and from its cache."""

from collections.abc import Callable

from scipy.special import cython_special

from .native import cython_function


def _bind(name: str, arguments: int) -> Callable[..., float]:
    """The variant of a Cython function whose arguments are all floats."""
    wanted = f'"double ({"double, " * arguments}int'
    variants = (name, f"__pyx_fuse_0{name}", f"__pyx_fuse_1{name}")
    symbol = next(each for each in variants if wanted in repr(cython_special.__pyx_capi__.get(each)))
    return cython_function(cython_special.__name__, symbol, arguments)


betaincinv = _bind("betaincinv", 3)
gammainc = _bind("gammainc", 2)
gammaincc = _bind("gammaincc", 2)
gammaincinv = _bind("gammaincinv", 2)
gammainccinv = _bind("gammainccinv", 2)
log_ndtr = _bind("log_ndtr", 1)
ndtri = _bind("ndtri", 1)
ndtri_exp = _bind("ndtri_exp", 1)

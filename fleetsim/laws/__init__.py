"""How a component wears. Each class takes the keys of its `kind` in a scenario file."""

from .exponential import Exponential
from .fixed import Fixed
from .gamma import Gamma
from .gompertz import Gompertz
from .lognormal import Lognormal
from .shares import Beta, Uniform
from .weibull import Weibull

__all__ = ["Beta", "Exponential", "Fixed", "Gamma", "Gompertz", "Lognormal", "Uniform", "Weibull"]

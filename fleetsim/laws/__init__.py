"""How a component wears. Each class takes the keys of its `kind` in a scenario file."""

from .bessel import Bessel
from .covariate_walk import CovariateWalk
from .estimates import Triangular, UniformTime
from .exponential import Exponential
from .fixed import Fixed
from .gamma import Gamma
from .gamma_process import GammaProcess
from .gompertz import Gompertz
from .lognormal import Lognormal
from .markov import Markov
from .markov_steps import MarkovSteps
from .random_slope import RandomSlope
from .shares import Beta, Uniform
from .shocks import Shocks
from .weibull import Weibull
from .wiener import Wiener

__all__ = [
    "Bessel",
    "Beta",
    "CovariateWalk",
    "Exponential",
    "Fixed",
    "Gamma",
    "GammaProcess",
    "Gompertz",
    "Lognormal",
    "Markov",
    "MarkovSteps",
    "RandomSlope",
    "Shocks",
    "Triangular",
    "Uniform",
    "UniformTime",
    "Weibull",
    "Wiener",
]

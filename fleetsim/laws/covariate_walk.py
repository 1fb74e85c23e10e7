"""Wear that rises and falls with a Markov environment (Zhao, Fouladirad, Bérenguer and Bordes)."""

import math
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field

from ..errors import KeyFault
from ..jit import Floats, kernel, pack, part, shared
from ..keys import DERIVED, NameIn, NonNegative, Positive
from ..streams import exponential
from .chain import jump, normalised, stay
from .environment import Environment
from .kernel import AGE, ENVIRONMENT, ENVIRONMENT_KEY, KEY, LIMIT, OWN, READING, TICK, USAGE, Kernels
from .variate import variate
from .wear import WearLaw, begin_wear, scale_wear

_STEPS, _NEXT, _CHANGES = range(OWN, OWN + 3)
"""Steps worn since the last repair; then the environment's next change and its count of them, which outlast a life."""
_STEP, _STATES, _INITIAL, _UP, _DOWN, _MATRIX, _LIMITS = range(7)
Weather = tuple[int, float, int]
Exponent = Annotated[float, Field(ge=-50, le=50)]


@shared
def _weather(p: Floats, s: Floats) -> Weather:
    if s[ENVIRONMENT] == 0:
        state = int(p[_INITIAL])
        return state, stay(part(p, _MATRIX), int(p[_STATES]), state, int(s[ENVIRONMENT_KEY]), 0), 0
    return int(s[ENVIRONMENT]), s[_NEXT], int(s[_CHANGES])


@shared
def _weather_at(p: Floats, s: Floats, weather: Weather, step: int) -> Weather:
    state, change, count = weather
    while change <= step:
        matrix, size, key = part(p, _MATRIX), int(p[_STATES]), int(s[ENVIRONMENT_KEY])
        state, count = jump(matrix, size, state, key, count), count + 1
        change += stay(matrix, size, state, key, count)
    return state, change, count


@shared
def _step_at(p: Floats, s: Floats, time: float) -> int:
    """The last step of the environment that has come by this calendar time."""
    return int(min((time + s[TICK] / s[USAGE] / 2) / p[_STEP] * (1 + 1e-15) + 1e-12, 1e17))


@shared
def _worn(p: Floats, s: Floats, wear: float, state: int, number: int) -> float:
    gain = p[int(p[_UP]) + state - 1] * exponential(int(s[KEY]), 2 * number)
    loss = p[int(p[_DOWN]) + state - 1] * exponential(int(s[KEY]), 2 * number + 1)
    return float(max(wear + s[USAGE] * (gain - loss), 0.0))


@kernel
def _begin(p: Floats, s: Floats, key: float, age: float, reading: float) -> float:
    begin_wear(s, part(p, _LIMITS), key, age, reading)
    s[_STEPS] = 0.0
    return 0.0


@kernel
def _ahead(p: Floats, s: Floats, span: float, now: float, _: float) -> float:
    weather, wear, first = _weather(p, s), s[READING], _step_at(p, s, now)
    for step in range(first, min(_step_at(p, s, now + span / s[USAGE]), first + 10**9)):
        weather = _weather_at(p, s, weather, step)
        wear = _worn(p, s, wear, weather[0], int(s[_STEPS]) + step - first)
        if wear >= s[LIMIT]:
            return float(((step + 1) * p[_STEP] - now) * s[USAGE])
    return math.inf


@kernel
def _run(p: Floats, s: Floats, elapsed: float, now: float, _: float) -> float:
    weather, last = _weather(p, s), _step_at(p, s, now)
    s[AGE] += elapsed
    for step in range(_step_at(p, s, now - elapsed / s[USAGE]), last):
        weather = _weather_at(p, s, weather, step)
        s[READING] = min(_worn(p, s, s[READING], weather[0], int(s[_STEPS])), s[LIMIT])
        s[_STEPS] += 1
    s[ENVIRONMENT], s[_NEXT], s[_CHANGES] = _weather_at(p, s, weather, last)
    return 0.0


@kernel
def _mend(p: Floats, s: Floats, keep: float, kijima: float, _: float) -> float:
    scale_wear(s, keep, kijima)
    s[_STEPS] = 0.0
    return 0.0


@dataclass(frozen=True, kw_only=True)
class CovariateWalk(WearLaw):
    """At each step of an environment, wear gains one exponential amount and loses another, and is floored at 0.

    Both amounts are scaled by the asset's `usage`.
    """

    environment: Annotated[str, NameIn("environments")]
    """The environment whose state z sets the means."""
    up: Positive
    """The mean gain is up × e^beta_up[z]."""
    down: NonNegative
    """The mean loss is down × e^beta_down[z]."""
    beta_up: tuple[Exponent, ...]
    """One for each state of the environment."""
    beta_down: tuple[Exponent, ...]
    """One for each state of the environment."""

    chain: Any = field(default=None, metadata=DERIVED, repr=False)

    kernels = Kernels(_begin, _ahead, _run, _mend)

    def within(self, chain: Environment) -> Self:
        for key, values in (("beta_up", self.beta_up), ("beta_down", self.beta_down)):
            if len(values) != len(chain.transitions):
                cure = f"give {len(chain.transitions)}, one for each state of {self.environment!r}"
                raise KeyFault(key, f"has {len(values)} entries; {cure}")
        return replace(self, chain=chain)

    @property
    def step(self) -> float:
        return float(self.chain.step)

    @property
    def moves_per_time(self) -> float:
        return 1 / self.step

    def means(self) -> tuple[Floats, Floats]:
        """The mean gain and the mean loss in each state."""
        return self.up * np.exp(self.beta_up), self.down * np.exp(self.beta_down)

    def parameters(self) -> Floats:
        matrix = normalised(self.chain.transitions)
        return pack(self.step, len(matrix), self.chain.initial, *self.means(), matrix, variate(self.limit))

"""Wear that rises and falls with a Markov environment (Zhao, Fouladirad, Bérenguer and Bordes)."""

import math
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field

from ..errors import KeyFault
from ..jit import Floats, kernel, part, shared
from ..keys import DERIVED, NameIn, NonNegative, Positive
from ..streams import exponential
from .chain import jump, normalised, stay
from .environment import Environment
from .kernel import AGE, ENVIRONMENT, ENVIRONMENT_KEY, KEY, LIMIT, OWN, READING, TICK, USAGE, Kernels
from .wear import FIRST, WearLaw, begin_wear, mend_wear

_STEPS, _NEXT, _CHANGES = range(OWN, OWN + 3)
"""Steps worn since the last repair; then the environment's next change and its count of them, which outlast a life."""
_STEP, _STATES, _INITIAL, _UP, _DOWN, _MATRIX = range(FIRST, FIRST + 6)
Weather = tuple[int, float, int]
Exponent = Annotated[float, Field(ge=-50, le=50)]


@shared
def _weather(law: Floats, state: Floats) -> Weather:
    if state[ENVIRONMENT] == 0:
        level = int(law[_INITIAL])
        return level, stay(part(law, _MATRIX), int(law[_STATES]), level, int(state[ENVIRONMENT_KEY]), 0), 0
    return int(state[ENVIRONMENT]), state[_NEXT], int(state[_CHANGES])


@shared
def _weather_at(law: Floats, state: Floats, weather: Weather, step: int) -> Weather:
    level, change, count = weather
    while change <= step:
        matrix, size, key = part(law, _MATRIX), int(law[_STATES]), int(state[ENVIRONMENT_KEY])
        level, count = jump(matrix, size, level, key, count), count + 1
        change += stay(matrix, size, level, key, count)
    return level, change, count


@shared
def _step_at(law: Floats, state: Floats, time: float) -> int:
    """The last step of the environment that has come by this calendar time."""
    return int(min((time + state[TICK] / state[USAGE] / 2) / law[_STEP] * (1 + 1e-15) + 1e-12, 1e17))


@shared
def _worn(law: Floats, state: Floats, wear: float, level: int, number: int) -> float:
    gain = law[int(law[_UP]) + level - 1] * exponential(int(state[KEY]), 2 * number)
    loss = law[int(law[_DOWN]) + level - 1] * exponential(int(state[KEY]), 2 * number + 1)
    return float(max(wear + state[USAGE] * (gain - loss), 0.0))


@kernel
def _restart(law: Floats, state: Floats) -> None:
    state[_STEPS] = 0.0


@kernel
def _ahead(law: Floats, state: Floats, span: float, now: float, _: float) -> float:
    weather, wear, first = _weather(law, state), state[READING], _step_at(law, state, now)
    for step in range(first, min(_step_at(law, state, now + span / state[USAGE]), first + 10**9)):
        weather = _weather_at(law, state, weather, step)
        wear = _worn(law, state, wear, weather[0], int(state[_STEPS]) + step - first)
        if wear >= state[LIMIT]:
            return float(((step + 1) * law[_STEP] - now) * state[USAGE])
    return math.inf


@kernel
def _run(law: Floats, state: Floats, elapsed: float, now: float, _: float) -> float:
    weather, last = _weather(law, state), _step_at(law, state, now)
    state[AGE] += elapsed
    for step in range(_step_at(law, state, now - elapsed / state[USAGE]), last):
        weather = _weather_at(law, state, weather, step)
        state[READING] = min(_worn(law, state, state[READING], weather[0], int(state[_STEPS])), state[LIMIT])
        state[_STEPS] += 1
    state[ENVIRONMENT], state[_NEXT], state[_CHANGES] = _weather_at(law, state, weather, last)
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

    kernels = Kernels(begin_wear, _ahead, _run, mend_wear)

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
        return self._packed(_restart, self.step, len(matrix), self.chain.initial, *self.means(), matrix)

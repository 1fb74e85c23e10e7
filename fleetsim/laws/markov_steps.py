"""Grades that change at fixed steps of running time (Bohlin, Ekman and Holst)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..errors import KeyFault
from ..jit import Floats, kernel, pack, shared
from ..keys import Matrix, Step
from .chain import jump, matrix_faults, normalised, stay
from .grades import GradeLaw, scale_grade
from .kernel import AGE, KEY, LIMIT, OWN, READING, TICK, Kernels, begin_life

_TIME, _NEXT, _CHANGES = range(OWN, OWN + 3)
"""Running time, counted from the last step before the latest repair; the step of the next change; and their count."""
_STEP, _STATES, _MATRIX = range(3)


@shared
def _change(law: Floats, state: Floats, grade: int, step: float, changes: int) -> tuple[int, float, int]:
    key, size = int(state[KEY]), int(state[LIMIT])
    grade = jump(law[_MATRIX:], size, grade, key, changes)
    return grade, step + stay(law[_MATRIX:], size, grade, key, changes + 1), changes + 1


@shared
def _reach(state: Floats, running: float) -> float:
    """A step is met on the nearest tick of the clock, which may lie just before it."""
    return float(running + state[TICK] / 2 + 1e-12 * running)


@shared
def _restart(law: Floats, state: Floats, running: float) -> None:
    """Steps keep their beat from the last renewal: what `running` holds of a step that is not complete stays."""
    state[_TIME] = running - law[_STEP] * math.floor(_reach(state, running) / law[_STEP])
    state[_CHANGES] = 0.0
    state[_NEXT] = stay(law[_MATRIX:], int(state[LIMIT]), int(state[READING]), int(state[KEY]), 0)


@kernel
def _begin(law: Floats, state: Floats, key: float, age: float, grade: float) -> float:
    begin_life(state, key, age, grade, law[_STATES])
    _restart(law, state, age)
    return 0.0


@kernel
def _ahead(law: Floats, state: Floats, span: float, _b: float, _c: float) -> float:
    grade, step, changes = int(state[READING]), state[_NEXT], int(state[_CHANGES])
    while step < math.inf and step * law[_STEP] - state[_TIME] <= span + 1e-9 * law[_STEP]:
        grade, following, changes = _change(law, state, grade, step, changes)
        if grade == state[LIMIT]:
            return float(max(step * law[_STEP] - state[_TIME], 0.0))
        step = following
    return math.inf


@kernel
def _run(law: Floats, state: Floats, elapsed: float, _b: float, _c: float) -> float:
    state[AGE] += elapsed
    state[_TIME] += elapsed
    while state[READING] < state[LIMIT] and state[_NEXT] * law[_STEP] <= _reach(state, state[_TIME]):
        state[READING], state[_NEXT], state[_CHANGES] = _change(
            law, state, int(state[READING]), state[_NEXT], int(state[_CHANGES])
        )
    return 0.0


@kernel
def _mend(law: Floats, state: Floats, keep: float, kijima: float, _: float) -> float:
    scale_grade(state, keep, kijima)
    _restart(law, state, state[_TIME])
    return 0.0


@dataclass(frozen=True, kw_only=True)
class MarkovSteps(GradeLaw):
    """A Markov chain of grades that moves at each step of running time since new. The last state is the failure."""

    transitions: Matrix
    """Row i holds the chances of each state one step after state i."""
    step: Step = 1.0
    """The running time between moves."""

    kernels = Kernels(_begin, _ahead, _run, _mend)

    def faults(self) -> Iterator[KeyFault]:
        faults = list(matrix_faults(self.transitions))
        yield from faults
        if not faults and len(self.transitions) < 2:
            yield KeyFault("transitions", "needs at least one working grade and the failure; add a state")
        elif not faults and self.transitions[-1][-1] < 1 - 1e-6:
            yield KeyFault(f"transitions.{len(self.transitions)}", "is the failure, which lasts; write [0, ..., 0, 1]")

    @property
    def grades(self) -> int:
        return len(self.transitions) - 1

    @property
    def certain(self) -> bool:
        return all(max(row) == 1 for row in self.transitions)

    @property
    def moves_per_time(self) -> float:
        return float(1 - np.diag(normalised(self.transitions)).min()) / self.step

    def parameters(self) -> Floats:
        return pack(self.step, self.grades + 1, *normalised(self.transitions).ravel())

    def mean_life(self) -> float:
        working = normalised(self.transitions)[:-1, :-1]
        reached = np.linalg.matrix_power(np.eye(self.grades) + working, self.grades)[0] > 0
        working = working[np.ix_(reached, reached)]
        if np.abs(np.linalg.eigvals(working)).max() > 1 - 1e-13:
            return math.inf
        return self.step * float(np.linalg.solve(np.eye(len(working)) - working, np.ones(len(working)))[0])

    def pieces(self, age: float) -> tuple[Floats, int]:
        return normalised(self.transitions)[:-1, :-1], math.floor(age / self.step * (1 + 1e-12))

    def evolve(self, time: float) -> tuple[Floats, Floats]:
        steps, size = math.floor(time / self.step + 1e-9), self.grades + 1
        # A power of [[P, I], [0, I]] holds P^n beside the sum of the lower powers.
        block = np.eye(2 * size, k=size) + np.eye(2 * size)
        block[:size, :size] = normalised(self.transitions)
        both = np.linalg.matrix_power(block, steps)
        after = both[:size, :size]
        return after, both[:size, size:] * self.step + after * max(time - steps * self.step, 0)

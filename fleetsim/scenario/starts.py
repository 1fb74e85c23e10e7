"""Warnings about starting states that a law gives little or no chance."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..laws.grades import GradeLaw
from ..laws.kernel import TRIES, KernelLaw
from ..laws.lifetime import Lifetime
from ..laws.survey import sample_lives
from .model import AssetType

_HARDLY, _RARELY = 1e-6, 5 / TRIES
"""A chance that suggests a mistake, and one below which drawing lives cannot be trusted to find a survivor."""
_UNIT = "check the age and its unit"


def start_warnings(kind: AssetType, place: int) -> Iterator[tuple[str, str]]:
    """The key at fault and the warning, for the type's component at `place`."""
    law: Any = kind.components[place].law
    states = kind.starts(place)
    if kind.listed:
        states = [
            state for state, each in zip(states, kind.listed, strict=True) if not (each.down and each.down[place])
        ]
    ages = [age for age, reading in states if age > 0 and reading is None]
    readings = [reading for _, reading in states if reading is not None]

    def some(values: Sequence[float], key: str) -> str:
        if not kind.listed:
            return f"{values[0]:g} is"
        return f"{len(values):,} asset(s) of the register, from the {key} {min(values):g} on, are"

    if ages and isinstance(law, Lifetime | GradeLaw):
        # Only the oldest is worked out, unless it is too old.
        if law.hazard_by(max(ages)) > -math.log(_HARDLY):
            old = np.array(ages)[law.hazard_by(np.array(ages)) > -math.log(_HARDLY)].tolist()
            if _none_lasts(law, max(old)):
                outcome = "fails at once" if isinstance(law, Lifetime) else "starts in the last grade"
                yield "age", f"{some(old, 'age')} beyond any life under this law, so it {outcome}; {_UNIT}"
            else:
                yield "age", f"{some(old, 'age')} beyond all but one life in a million; {_UNIT}"
    elif ages and isinstance(law, KernelLaw):
        longest = np.quantile(sample_lives(law, TRIES, max(ages), usage=kind.usage), 1 - _RARELY, method="lower")
        if old := [age for age in ages if age >= longest]:
            problem = "This law cannot tell the wear of such a survivor, so it may be put next to its failure"
            yield "age", f"{some(old, 'age')} beyond 99 % of lives. {problem}; give its reading, or {_UNIT}"
    if readings and isinstance(limit := getattr(law, "limit", None), Lifetime):
        highest = limit.distribution().isf(_RARELY)
        if high := [each for each in readings if each >= highest]:
            yield "reading", f"{some(high, 'reading')} above 99 % of limits, so it may fail at once; check the limit"


def _none_lasts(law: Lifetime | GradeLaw, age: float) -> bool:
    if isinstance(law, GradeLaw):
        return not law.survivor_grades(age).any()
    return bool(age >= law.distribution().support()[1])

"""An asset type's keys that may name a series."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..jit import Floats
from .builder import Builder, Place
from .document import join_path
from .model import AssetType
from .steps import Steps

_COSTS = ("downtime_cost", "shortfall_cost")


def with_series(builder: Builder, place: Place, kind: AssetType, series: Mapping[str, Steps]) -> AssetType:
    """Each name gives way to a number, as `AssetType.series` says."""
    names = {key: name for key in ("required", *_COSTS) if isinstance(name := getattr(kind, key), str)}
    named = {key: series[name] for key, name in names.items() if name in series}
    for key, steps in named.items():
        if key == "required":
            _check_whole(builder, (*place, key), steps)
        elif steps.mean < 0:
            builder.fault((*place, key), f"the series {steps.name} is below 0 on the whole; check its sign")
    # A series that could not be read has its own fault, and must cause no others.
    unread: dict[str, Any] = dict.fromkeys(names, 1)
    return following(replace(kind, **unread), named)


def following(kind: AssetType, named: Mapping[str, Steps]) -> AssetType:
    """With these series, by key."""
    series = dict(named)
    numbers: dict[str, Any] = {key: steps.mean for key, steps in series.items() if key in _COSTS}
    if required := series.get("required"):
        series["required"] = required.with_values(_rounded_up(required))
        numbers["required"] = int(series["required"].values.max())
    return replace(kind, series=series, **numbers)


def _rounded_up(steps: Steps) -> Floats:
    return np.asarray(np.ceil(steps.values.clip(0, 1e15) - 1e-9) + 0.0)


def refuse_rate(builder: Builder, place: Place, steps: Steps) -> None:
    if steps.is_rate:
        builder.fault(place, f"the series {steps.name} is an amount for a time unit, and this is none; drop its units")


def _check_whole(builder: Builder, place: Place, steps: Steps) -> None:
    refuse_rate(builder, place, steps)
    least, most = steps.values.min(), steps.values.max()
    if least < 0 or most > 1e15:
        problem = f"the series {steps.name} runs from {least:g} to {most:g}"
        builder.fault(place, f"{problem}, and must be a number of assets; mend it")
    if not np.allclose(_rounded_up(steps), steps.values, rtol=0, atol=1e-9):
        builder.notes.append(f"{join_path(*place)}: the series {steps.name} has fractions, which were rounded up")

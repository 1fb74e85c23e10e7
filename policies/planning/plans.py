"""What the solver is told of an asset, and the plans that it gives back."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fleetsim.jit import Floats

from .assets import Uses
from .occasions import Occasions
from .risk import Part, State
from .spans import COSTS, NONE, Openings, Spans

Known = tuple[float, tuple[State, ...], tuple[Openings, ...]]
"""An asset's usage; and for each of its components the state, and when it can be replaced."""


@dataclass(eq=False)
class AssetPlan:
    parts: list[Part]
    states: tuple[State, ...]
    paths: list[Spans]
    occasions: Occasions | None = None

    @cached_property
    def work(self) -> list[list[tuple[int, str, float]]]:
        """For each component: (step, task, chance that it is done), in time order."""
        if self.occasions:
            times, tasks = self.occasions.times.tolist(), ("inspect", "replace")
            return [
                [
                    (step, task, min(each, 1.0))
                    for step, row in zip(times, chances.tolist(), strict=True)
                    for task, each in zip(tasks, row, strict=True)
                    if each > 1e-9
                ]
                for chances in self._forecast[0]
            ]
        return [
            sorted(
                [(step, "inspect", 1.0) for step in path.inspection.tolist() if step != NONE]
                + [(step, "replace", 1.0) for step in path.end[:-1].tolist()]
            )
            for path in self.paths
        ]

    def load(self, uses: Uses) -> Floats:
        """What its work pours into the buckets, if all of it is done."""
        done = np.zeros((2, len(self.parts), self.parts[0].steps))
        for place, work in enumerate(self.work):
            for step, task, _ in work:
                done[int(task == "replace"), place, step] = 1
        return np.asarray(
            np.outer(uses.occasion, done[1].any(axis=0)) + uses.inspect.T @ done[0] + uses.replace.T @ done[1]
        )

    @cached_property
    def _forecast(self) -> tuple[list[Floats], dict[str, float]]:
        assert self.occasions is not None
        return self.occasions.forecast()

    @property
    def stops(self) -> set[int]:
        return {step for path in self.paths for step in path.end[:-1].tolist()}

    @cached_property
    def costs(self) -> dict[str, float]:
        if self.occasions:
            return self._forecast[1]
        sums = np.sum([path.costs.sum(axis=0) for path in self.paths], axis=0).tolist()
        return {"occasions": len(self.stops) * self.parts[0].occasion, **dict(zip(COSTS, sums, strict=True))}


@dataclass
class FleetPlan:
    assets: list[AssetPlan]
    bound: Callable[[], float]
    overflow: Floats
    interrupted: bool

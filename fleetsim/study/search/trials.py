"""Trials: the scenario at some values, simulated on common random numbers or put through its formula."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...errors import InputError, RunError
from ...formula import NotExact
from ...jit import Floats
from ...scenario.load import load
from ...scenario.model import Alternative, Scenario
from ..batch import Batch, EngineName, Subject
from ..cluster import Cluster
from ..exact import exact
from ..metrics import metric_names
from ..workers import Workers
from .space import Measure, Requirement, Space

COST, AVAILABILITY = Measure("cost_rate"), Measure("availability")


@dataclass
class Trial:
    values: tuple[float, ...] | None
    """None is the scenario as it was given."""
    samples: dict[str, Floats] = field(default_factory=dict)
    """Each metric in each replication. A formula's figures are samples of one, under their measures' names."""
    problem: str = ""
    """Why it has no figures."""

    @property
    def replications(self) -> int:
        return len(self.samples.get("cost_rate", ()))

    def figure(self, measure: Measure, first: int | None = None) -> float:
        if measure.level and measure.name in self.samples:
            return float(self.samples[measure.name][0])
        return measure.of(self.samples[measure.metric][:first]) if measure.metric in self.samples else math.nan


@dataclass(frozen=True)
class Goal:
    objective: Measure
    maximize: bool
    requirements: tuple[Requirement, ...]

    def loss(self, trial: Trial, first: int | None = None) -> float:
        return (-1 if self.maximize else 1) * trial.figure(self.objective, first)

    def unmet(self, trial: Trial) -> list[Requirement]:
        return [each for each in self.requirements if not each.shortfall(trial.figure(each.measure)) <= 0]

    def rank(self, trial: Trial) -> tuple[float, float]:
        """Lower is better: first by how far it falls short of the requirements, then by the objective."""
        short = sum(each.shortfall(trial.figure(each.measure)) / (abs(each.bound) or 1) for each in self.unmet(trial))
        return (math.inf, math.inf) if math.isnan(short + self.loss(trial)) else (short, self.loss(trial))


class Bench:
    """Runs trials, and keeps them. With no `workers` it uses the formula."""

    def __init__(
        self, scenario: Scenario, space: Space, workers: Workers | Cluster | None, engine: EngineName, seconds: float
    ) -> None:
        self.scenario, self.space, self.workers, self.engine, self.seconds = scenario, space, workers, engine, seconds
        self.trials: dict[tuple[float, ...], Trial] = {}
        self.count = 1 if workers is None else scenario._settings.replications
        self.advance: Callable[[int], None] = lambda steps: None

    def tried(self, points: Iterable[Sequence[float]]) -> list[Trial]:
        """The trial at each point; one already run is not run again."""
        keys = [tuple(map(float, point)) for point in points]
        for key in keys:
            if key not in self.trials:
                self.measure([trial := Trial(key)], range(1, self.count + 1))
                self.trials[key] = trial
                self.advance(1)
        return [self.trials[key] for key in keys]

    def scenario_at(self, values: tuple[float, ...] | None) -> Scenario:
        return self.scenario if values is None else load(self.scenario, set=self.space.changes(values))

    def measure(self, trials: list[Trial], replications: range) -> None:
        """Add these replications to each trial."""
        for trial in trials:
            try:
                (alternative,) = self.scenario_at(trial.values)._alternatives.values()
                found = (
                    formula_samples(alternative) if self.workers is None else self._simulate(alternative, replications)
                )
            except (InputError, NotExact, RunError) as error:
                if isinstance(error, RunError) and error.passing:
                    raise
                trial.problem, trial.samples = "; ".join(error.args).replace(f"{self.scenario.source}: ", ""), {}
            else:
                trial.samples = {name: np.append(trial.samples.get(name, ()), each) for name, each in found.items()}

    def _simulate(self, alternative: Alternative, replications: range) -> dict[str, Floats]:
        assert self.workers is not None
        subject, size = Subject(alternative, self.engine), math.ceil(len(replications) / self.workers.size)
        batches = [Batch(subject, replications[first : first + size]) for first in range(0, len(replications), size)]
        outcomes = dict(self.workers.run(batches, self.seconds))
        metrics = np.concatenate([outcomes[place].metrics for place in range(len(batches))])
        return dict(zip(metric_names(alternative), metrics.T, strict=True))


def formula_samples(alternative: Alternative) -> dict[str, Floats]:
    figures, window = exact(alternative), alternative.settings.horizon - alternative.settings.warmup
    ratios = figures.pop("uptime_per_cost", {})
    figures |= {"uptime_per_cost" if key == "mean" else f"uptime_per_cost.{key}": each for key, each in ratios.items()}
    if "cost_rate" in figures:
        figures |= {"total_cost": figures["cost_rate"] * window, "failures": figures.pop("failure_rate") * window}
    return {name: np.array([each]) for name, each in ({"cost_rate": figures["total_cost"] / window} | figures).items()}

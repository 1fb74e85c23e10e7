"""Trials: the scenario at some values, simulated on common random numbers or put through its formula."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..analysis.assemble import sample_of
from ..analysis.exact import exact
from ..analysis.statistics import TAIL, Estimate, Sample
from ..errors import InputError, RunError
from ..formula import NotExact
from ..jit import Floats
from ..scenario.load import load
from ..scenario.model import Alternative, Scenario
from ..workers.batch import Batch, EngineName, Outcome, Subject
from ..workers.cluster import Cluster
from ..workers.pool import Workers
from .measures import Measure, Requirement
from .space import Space

COST, AVAILABILITY = Measure("cost_rate"), Measure("availability")
_RESAMPLES = 500
_SURE = 0.005
"""The chance that one trial meets a requirement by luck alone. It is small, as a search looks at many."""


@dataclass
class Trial:
    values: tuple[float, ...] | None
    """None is the scenario as it was given."""
    sample: Sample = field(default_factory=lambda: Sample({}))
    """A formula's figures are samples of one, under their measures' names."""
    outcomes: list[Outcome] = field(default_factory=list)
    problem: str = ""
    """Why it has no figures."""
    refuted: bool = False
    """Whether it missed a requirement on fresh seeds."""
    passed_over: bool = False
    """Whether it is too like one that did."""

    @property
    def replications(self) -> int:
        return len(self.sample)

    def figure(self, measure: Measure, first: int | None = None) -> float:
        values = self.sample.values
        if measure.level and measure.name in values:
            return float(values[measure.name][0])
        if measure.metric not in values:
            return math.nan
        if measure.level:
            return measure.quantile(values[measure.metric][:first])
        return self.sample.mean(measure.metric, first)

    def estimate(self, measure: Measure, less: "Trial | None" = None, tail: float = TAIL) -> Estimate:
        """For a quantile the interval is the bootstrap's, over whole replications."""
        value = self.figure(measure) - (less.figure(measure) if less else 0)
        if self.replications < 2 or math.isnan(value):
            return Estimate(value, math.nan, math.nan)
        if measure.level is None:
            return self.sample.estimate(measure.metric, less.sample if less else None, tail)
        own = self.sample.values[measure.metric]
        other = less.sample.values[measure.metric] if less else np.zeros(len(own))
        generator = np.random.default_rng(0)
        draws = (generator.integers(len(own), size=len(own)) for _ in range(_RESAMPLES))
        figures = [measure.quantile(own[each]) - measure.quantile(other[each]) for each in draws]
        return Estimate(value, *np.quantile(figures, [tail, 1 - tail]).tolist())


@dataclass(frozen=True)
class Goal:
    objective: Measure
    maximize: bool
    requirements: tuple[Requirement, ...]

    @property
    def sign(self) -> int:
        """What turns the objective into a loss, and back."""
        return -1 if self.maximize else 1

    @property
    def measures(self) -> list[Measure]:
        return [self.objective, *(each.measure for each in self.requirements)]

    def loss(self, trial: Trial, first: int | None = None) -> float:
        return self.sign * trial.figure(self.objective, first)

    def shortfalls(self, trial: Trial, first: int | None = None) -> Floats:
        """For each requirement, above 0 where it is missed."""
        return np.array([each.shortfall(trial.figure(each.measure, first)) for each in self.requirements])

    def worst_shortfalls(self, trial: Trial) -> Floats:
        """The same, at the unfavourable end of each interval."""
        ends = [(each, trial.estimate(each.measure, tail=_SURE)) for each in self.requirements]
        worst = [each.shortfall(found.low if each.at_least else found.high) for each, found in ends]
        return np.asarray(np.fmax(worst, self.shortfalls(trial)))

    def missed_by(self, shortfalls: Floats) -> float:
        """0 if every requirement is met."""
        total = float((shortfalls.clip(0) / [abs(each.bound) or 1 for each in self.requirements]).sum())
        return math.inf if math.isnan(total) else total

    def unmet(self, trial: Trial) -> list[Requirement]:
        return [each for each, short in zip(self.requirements, self.shortfalls(trial), strict=True) if not short <= 0]

    def rank(self, trial: Trial) -> tuple[float, float]:
        """Lower is better: first by how far it falls short of the requirements, then by the objective."""
        short, loss = self.missed_by(self.shortfalls(trial)), self.loss(trial)
        return (math.inf, math.inf) if math.isinf(short) or math.isnan(loss) else (short, loss)

    def can_rank(self, trial: Trial) -> bool:
        """Whether it has a figure for every measure."""
        return math.isfinite(self.rank(trial)[0])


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
                self.trials[key] = self.measure(Trial(key), range(1, self.count + 1))
                self.advance(1)
        return [self.trials[key] for key in keys]

    def scenario_at(self, values: tuple[float, ...] | None) -> Scenario:
        return self.scenario if values is None else load(self.scenario, set=self.space.changes(values))

    def measure(self, trial: Trial, replications: range) -> Trial:
        """Add these replications to a trial, and give it back."""
        try:
            (alternative,) = self.scenario_at(trial.values)._alternatives.values()
            if self.workers is None:
                trial.sample = Sample(formula_samples(alternative))
            else:
                trial.outcomes += self._simulate(alternative, replications, self.workers)
                trial.sample = sample_of(alternative, trial.outcomes)
        except (InputError, NotExact, RunError) as error:
            if isinstance(error, RunError) and error.passing:
                raise
            trial.problem, trial.sample = "; ".join(error.args).replace(f"{self.scenario.source}: ", ""), Sample({})
        return trial

    def extend(self, trial: Trial, times: int) -> None:
        """Bring a trial to so many times the scenario's replications."""
        if not trial.problem and trial.replications < times * self.count:
            self.measure(trial, range(trial.replications + 1, times * self.count + 1))

    def _simulate(self, alternative: Alternative, replications: range, workers: Workers | Cluster) -> list[Outcome]:
        subject, size = Subject(alternative, self.engine), math.ceil(len(replications) / workers.size)
        pieces = [replications[first : first + size] for first in range(0, len(replications), size)]
        outcomes = dict(workers.run([Batch(subject, each, by_period=False) for each in pieces], self.seconds))
        return [each for _, each in sorted(outcomes.items())]


def formula_samples(alternative: Alternative) -> dict[str, Floats]:
    figures, window = exact(alternative), alternative.settings.horizon - alternative.settings.warmup
    figures.pop("assumes", None)
    ratios = figures.pop("uptime_per_cost", {})
    figures |= {"uptime_per_cost" if key == "mean" else f"uptime_per_cost.{key}": each for key, each in ratios.items()}
    if "cost_rate" in figures:
        figures |= {"total_cost": figures["cost_rate"] * window, "failures": figures.pop("failure_rate") * window}
    return {name: np.array([each]) for name, each in ({"cost_rate": figures["total_cost"] / window} | figures).items()}

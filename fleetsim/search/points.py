"""The points of a sweep: the scenario at some values, with every policy on the same luck."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import count

from ..analysis.assemble import sample_of
from ..analysis.statistics import Sample
from ..errors import InputError
from ..scenario.load import load
from ..scenario.model import Scenario
from ..study.checkpoint import Checkpoint
from ..study.simulate import batches_of, recalled, simulate
from ..workers.batch import Subject
from ..workers.choice import Choice
from ..workers.cluster import Cluster
from ..workers.pool import Workers
from .space import Space, why_idle

Values = tuple[float, ...]
_Case = tuple[str, tuple[float | None, ...]]
"""A policy, and those of a point's values that bear on it."""

_AT_ONCE, _BATCHES = 32, 64
"""Points that are loaded together, and about how many batches their work is cut into."""


@dataclass(frozen=True)
class Point:
    values: Values
    samples: dict[str, Sample] = field(default_factory=dict)
    problem: str = ""
    """Why it has no samples."""


@dataclass
class Points:
    """Simulates points. A policy is simulated once for all the points that differ only in keys idle under it."""

    scenario: Scenario
    space: Space
    choice: Choice
    workers: Workers | Cluster
    checkpoint: Checkpoint | None
    advance: Callable[[int], None] = lambda replications: None

    def __post_init__(self) -> None:
        self.bears = {
            name: [not why_idle(self.scenario, each.path, name) for each in self.space.variables]
            for name in self.scenario.policies
        }
        """For each policy, whether each key bears on it."""
        self.warnings: list[str] = []
        """What only some points gave cause for."""
        self._engines = {each.alternative.name: each.engine for each in self.choice.subjects}
        self._samples: dict[_Case, Sample] = {}
        self._numbers = count(1)

    def case(self, policy: str, values: Values) -> _Case:
        return policy, tuple(each if bears else None for each, bears in zip(values, self.bears[policy], strict=True))

    def at(self, grid: Sequence[Values]) -> Iterator[Point]:
        for first in range(0, len(grid), _AT_ONCE):
            subjects: dict[_Case, Subject] = {}
            problems = {values: self._load(values, subjects) for values in grid[first : first + _AT_ONCE]}
            if subjects:
                self._simulate(subjects)
            for values, problem in problems.items():
                cases = {} if problem else {name: self.case(name, values) for name in self.bears}
                yield Point(values, {name: self._samples[case] for name, case in cases.items()}, problem)
            self._samples = {case: each for case, each in self._samples.items() if None in case[1]}

    def _load(self, values: Values, subjects: dict[_Case, Subject]) -> str:
        """Add what a point still needs to `subjects`. Returns why its scenario is not valid, if it is not."""
        cases = {name: self.case(name, values) for name in self.bears}
        if not (new := [name for name, case in cases.items() if case not in self._samples and case not in subjects]):
            return ""
        try:
            scenario = load(self.scenario, set=self.space.changes(values), policies=new)
        except InputError as error:
            return "; ".join(error.args).replace(f"{self.scenario.source}: ", "")
        self.warnings += [line for line in scenario.warnings if line not in self.scenario.warnings]
        for name, alternative in scenario._alternatives.items():
            subjects[cases[name]] = Subject(alternative, self._engines[name], next(self._numbers))
        return ""

    def _simulate(self, subjects: dict[_Case, Subject]) -> None:
        batches = batches_of([*subjects.values()], max(_BATCHES // len(subjects), 1))
        batches = [replace(each, by_period=False) for each in batches]
        done = recalled(batches, self.checkpoint)
        self.advance(sum(len(batches[place].replications) for place in done))
        outcomes = simulate(batches, done, self.workers, self.checkpoint, self.choice.seconds, self.advance)
        for case, subject in subjects.items():
            own = [outcome for batch, outcome in zip(batches, outcomes, strict=True) if batch.subject is subject]
            self._samples[case] = sample_of(subject.alternative, own)
            self.warnings += [f"under {case[0]}, {line}" for line in own[0].warnings]

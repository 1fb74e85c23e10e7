"""What is drawn. Like all luck, a draw depends on the seed, the replication and a name, and on nothing else."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ...keys import Positive
from ...laws.lifetime import Lifetime
from ...streams import exponential, fold, name_key, normal, uniform

_Z = 1.645
"""The standard normal's 95 % point."""


@dataclass(frozen=True, kw_only=True)
class Range:
    """The doubt about one number. The scenario's own value is the median."""

    low: Positive
    """It is below this in one future of twenty. It may have the key's own unit."""
    high: Positive
    """It is above this in one future of twenty."""


@dataclass(frozen=True, kw_only=True)
class Input:
    path: str
    seed: int

    @cached_property
    def _stream(self) -> int:
        return name_key("uncertain", self.seed, self.path)

    def luck(self, replication: int) -> int:
        return fold(self._stream, replication)


@dataclass(frozen=True, kw_only=True)
class DoubtedNumber(Input):
    own: float
    """The scenario's value."""
    spread: Range | Lifetime
    ends: tuple[float, float]
    """Those of the key's range."""
    whole: bool

    def value(self, replication: int) -> float:
        luck, spread = self.luck(replication), self.spread
        if isinstance(spread, Range):
            steps = normal(luck, 0) / _Z
            drawn = self.own * (spread.high / self.own if steps > 0 else self.own / spread.low) ** steps
        else:
            drawn = spread.value_at(exponential(luck, 0))
        return self.held(drawn)

    def held(self, value: float) -> float:
        value = min(max(value, self.ends[0]), self.ends[1])
        return round(value) if self.whole else value

    def columns(self, replications: range) -> dict[str, list[Any]]:
        return {self.path: [float(self.value(each)) for each in replications]}


@dataclass(frozen=True, kw_only=True)
class DoubtedLaw(Input):
    fitted: Mapping[str, Any]
    """The law that fits best."""
    laws: tuple[Mapping[str, Any], ...]
    """Each as likely as the next. Like `fitted`, each has a `kind`, its keys, and perhaps a `keep`."""

    def choice(self, replication: int) -> int:
        return int(uniform(self.luck(replication), 0) * len(self.laws))

    def columns(self, replications: range) -> dict[str, list[Any]]:
        """A key that only some kinds have is None for the others."""
        flat = [dict(_entries(each)) for each in self.laws]
        drawn = [flat[self.choice(each)] for each in replications]
        keys = dict.fromkeys(key for each in flat for key in each)
        return {f"{self.path}.{key}": [each.get(key) for each in drawn] for key in keys}


def _entries(law: Mapping[str, Any]) -> list[tuple[str, Any]]:
    lists = {key: each for key, each in law.items() if isinstance(each, tuple)}
    numbered = [(f"{key}.{number}", each) for key in lists for number, each in enumerate(lists[key], 1)]
    return [*((key, each) for key, each in law.items() if key not in lists), *numbered]

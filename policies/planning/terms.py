"""What one asset's jobs take and cost in its fleet. With its state, this is all that its own plan rests on."""

from dataclasses import dataclass

from fleetsim import Component


@dataclass(frozen=True, kw_only=True)
class Work:
    """One task, in its first way. Times are means, and those of work are stretched by the weather."""

    way: tuple[tuple[str, int], ...] = ()
    travel: float = 0.0
    duration: float = 0.0
    pay: float = 0.0
    """What it costs beyond its `cost`: its crews' `rate`, and the rebuilding of the old part."""
    lasts: float = 0.0
    """From the start of the work to its end, if the crew sets out as a shift begins."""
    stop: float = 0.0
    """How much of that the asset stands."""
    outage: float = 0.0
    """From falling due at any hour to its end, if it finds the crew free."""


@dataclass(frozen=True, kw_only=True)
class Terms:
    components: tuple[Component, ...]
    """All that the asset has."""
    works: tuple[dict[str, Work], ...]
    """For each of them, by task."""
    planned: tuple[int, ...]
    """The places of those that are planned."""
    needs: int
    stop_price: float
    """For each time unit of a planned stop."""
    down_price: float
    """The same, after a failure, which cannot wait until a reserve is at hand."""
    together: bool = True
    """Whether the crews can replace all the planned components at once."""
    back_to_back: bool = True
    """Whether jobs in a row share an occasion. They do not if a journey lies between them."""
    duty: float = 1.0
    """The share of time for which it runs, and does not wait in reserve."""

    @property
    def occasion_cost(self) -> float:
        return self.components[0].occasion_cost

    @property
    def common_stop(self) -> float:
        """Where jobs overlap, the occasion bears the shortest stop, and each part only its excess."""
        return min(self.works[place]["replace"].stop for place in self.planned) if self.together else 0.0

"""Routine work on a whole asset. As in `scenario.model`, a field is a key and its docstring the reference."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal

from .component import Task
from .errors import KeyFault
from .keys import RUNNING, NonNegative, Time, When
from .laws.shares import Keep
from .slots import Slotted

_STRENGTH = {"inspect": 0, "repair": 1, "replace": 2}


@dataclass(frozen=True, kw_only=True)
class Deed:
    """A component's task that a service does."""

    task: Literal["inspect", "repair", "replace"]
    """Which one."""
    keep: Keep | None = None
    """For a repair: the share of virtual age and wear that it leaves."""
    kijima: Literal[1, 2] = 2
    """For a repair: 2 scales all the damage; 1 only that since the last repair."""

    def faults(self) -> Iterator[KeyFault]:
        if self.task == "repair" and self.keep is None:
            yield KeyFault("keep", "is missing; give the share of the damage that the repair leaves")
        if self.task != "repair" and self.keep is not None:
            yield KeyFault("keep", 'belongs to a repair; leave it out, or write task = "repair"')


@dataclass(frozen=True, kw_only=True)
class Service(Slotted, Task):
    """Routine work on the whole asset, such as an A, B or C service. It has the keys of any task, and these."""

    cost: NonNegative = 0.0
    """Charged when the work starts. It covers the services that this one includes."""
    every: Time | None = field(default=None, metadata=RUNNING)
    """Due after this much running since it last ended."""
    within: Time | None = None
    """Due after this much calendar time since it last ended, if that is sooner."""
    interval: Time | None = None
    """In their place: due on calendar slots this far apart."""
    first: When | None = None
    """The time or date at which `within` or `interval` first falls due; one period if left out."""
    stagger: bool = True
    """Spread the work: asset i of n is first due after i/n of the period, or (i - 1)/n of it after `first`."""
    includes: tuple[str, ...] = ()
    """The services that this one stands in for."""
    does: Mapping[str, Literal["inspect", "repair", "replace"] | Deed] = field(default_factory=dict)
    """By component, the task that takes effect at its end, as `{ valve = "inspect", oil = "replace" }`."""

    def faults(self) -> Iterator[KeyFault]:
        yield from Task.faults(self)
        for component in (name for name, task in self.does.items() if task == "repair"):
            yield KeyFault("does", f'a repair needs its keep; write {component} = {{ task = "repair", keep = 0.7 }}')
        if self.interval and (self.every or self.within):
            yield KeyFault("interval", "cannot stand beside every or within; give either fixed slots or those")
        elif not (self.interval or self.every or self.within):
            yield KeyFault("every", "is missing; say when the service is due, by every, within or interval")
        elif self.first is not None and not (self.interval or self.within):
            yield KeyFault("first", "is for within or interval; add one of them, or leave it out")

    def period(self, usage: float) -> float:
        """About how much calendar time lies between two."""
        return min(each for each in (self.interval, self.within, self.every and self.every / usage) if each)


def included(services: Mapping[str, Service], name: str) -> list[str]:
    """The services that one stands in for, with those that they include."""
    found = list(dict.fromkeys(services[name].includes))
    for each in found:
        found += [other for other in dict.fromkeys(services[each].includes) if other not in found]
    return found


def deeds_of(services: Mapping[str, Service], name: str) -> dict[str, Deed]:
    """By component, what a service and those that it includes do. Of two tasks, the one that does more stands."""
    deeds: dict[str, Deed] = {}
    for each in (name, *included(services, name)):
        for component, written in services[each].does.items():
            deed = written if isinstance(written, Deed) else Deed(task=written)
            if component not in deeds or _STRENGTH[deed.task] > _STRENGTH[deeds[component].task]:
                deeds[component] = deed
    return deeds

"""The tables of a scenario, typed and frozen. A field is a key of the file, and its docstring is the reference."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field

from .. import limits
from ..component import Component, Duration, Rebuild, Task
from ..errors import KeyFault
from ..keys import DERIVED, Count, NonNegative, Number, Rate, SeriesName, Time, TimeOrZero, Whole
from ..service import Service, deeds_of
from ..units import TICKS
from .sources import Sources
from .steps import Outline, Steps

FORMAT = 1
REPLICATIONS_IN_DOUBT = 1000
DEFAULT_START = dt.date(2001, 1, 1)
"""A Monday, for shifts in a scenario with no `start`."""

Priority = Annotated[int, Field(ge=-(10**6), le=10**6)]
Usage = Annotated[float, Field(ge=1e-6, le=1e6)]


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The keys at the top of the file."""

    format: Literal[1] = 1
    """The version of the file format."""
    name: str = ""
    """What results and their folders are called; the file's name if left out."""
    label: str = ""
    """The title of the report; `name` if left out."""
    about: str = ""
    """A sentence or two for the report's first screen: what the fleet is, and which figures are assumed."""
    time_unit: Literal["hour", "day", "week", "month", "year"]
    """The unit of every time written as a bare number, and of every rate."""
    horizon: Time
    """How long each replication lasts."""
    warmup: TimeOrZero = 0.0
    """Time at the start that no figure counts."""
    replications: Annotated[int, Field(ge=1, le=limits.REPLICATIONS)] = 30
    """How many times each policy is simulated. With `[uncertain]`, 1,000 if left out."""
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 0
    """The same seed gives the same figures."""
    start: dt.date | None = None
    """The date whose midnight is time 0. With it, logs, plans and reports speak in dates."""
    currency: str = ""
    """A label for money, such as "EUR"."""
    discount_rate: Annotated[float, Field(ge=0, le=1)] = 0.0
    """The effective yearly rate behind `present_cost`; 0.05 is 5 %."""
    investment: NonNegative = 0.0
    """Paid once, as the counted period begins. A policy gives its own through `set`."""

    @property
    def ticks(self) -> int:
        """Milliseconds in one `time_unit`."""
        return TICKS[self.time_unit]

    def faults(self) -> Iterator[KeyFault]:
        if round(self.warmup * self.ticks) >= round(self.horizon * self.ticks):
            yield KeyFault("warmup", f"{self.warmup:g} leaves nothing of the horizon ({self.horizon:g}); shorten it")
        years = self.horizon * self.ticks / TICKS["year"]
        if years > limits.YEARS:
            yield KeyFault("horizon", f"is {years:.3g} years, past the limit of {limits.YEARS:,}; shorten it")
        elif self.start and self.start.year + years > dt.MAXYEAR - 1:
            yield KeyFault("start", f"the horizon would end after the year {dt.MAXYEAR}; leave the date out")


@dataclass(frozen=True, kw_only=True)
class Hire:
    """The terms of a crew that is called when a job waits for it, and is paid only while it is there."""

    lead_time: Duration
    """From the call to its arrival."""
    period: Time
    """For how long it then takes jobs. It leaves once those in hand have ended."""
    fee: NonNegative = 0.0
    """Paid at each call."""


@dataclass(frozen=True, kw_only=True)
class Crew:
    """People who do jobs, one each at a time. Bays, boats and cranes are crews too."""

    size: Annotated[int, Field(ge=1, le=10**9)]
    """How many members are at work during a shift."""
    shifts: tuple[str, ...] | None = None
    """Such as `["Mon-Fri 08:00-16:00"]`; always on if left out."""
    holidays: tuple[dt.date, ...] = ()
    """Dates on which no shift starts."""
    travel: Duration = 0.0
    """Time spent once for each job, before the work. In a way of several crews the longest counts."""
    cost: Rate = 0.0
    """Wages, for each member and time unit on shift. A day is 24 hours, so write it as `"45 per hour"`."""
    salary: Rate = 0.0
    """For each member and unit of calendar time, as `"52000 per year"`."""
    rate: Rate = 0.0
    """For each member and time unit spent travelling or working: contractors, overtime."""
    after: TimeOrZero = 0.0
    """It takes only jobs that have been due for this long."""
    travel_again: bool = False
    """Whether the travel is made again after each pause in a job."""
    limits: Mapping[SeriesName, Number] = field(default_factory=dict, hash=False)
    """Such as `{ waves = 1.5 }`: it is open only while each of these series is at most this."""
    window: TimeOrZero = 0.0
    """It is open only in unbroken stretches, on shift and within its limits, that are at least this long."""
    hire: Hire | None = None
    """Its terms, if it is hired."""

    calms: tuple[Steps, ...] = field(default=(), metadata=DERIVED, repr=False)
    """For each of its limits, 1 while that is kept and 0 while it is not."""

    @property
    def years(self) -> int:
        """In how many years of its weather a replication may begin."""
        return max((len(each.beginnings) for each in self.calms), default=1)


@dataclass(frozen=True, kw_only=True)
class Spare:
    """A part kept on a shelf."""

    stock: Annotated[int, Field(ge=0, le=10**9)]
    """The level at time 0, and the level it is ordered up to."""
    reorder_at: Annotated[int, Field(ge=-1)] | None = None
    """Order when shelf + on order - waiting claims falls to this; `stock` - 1 if left out."""
    lead_time: Duration | None = None
    """From an order to its delivery."""
    holding_cost: Rate = 0.0
    """For each unit on the shelf and time unit."""
    rebuild: Rebuild | None = None
    """The part that comes off is rebuilt, and goes back on the shelf. Only one that is scrapped is ordered anew."""

    @property
    def reorder_point(self) -> int:
        return self.stock - 1 if self.reorder_at is None else self.reorder_at

    def faults(self) -> Iterator[KeyFault]:
        if self.lead_time is None and not self.rebuild:
            yield KeyFault("lead_time", "is missing; add it, or a rebuild if old parts are rebuilt")
        elif self.lead_time is None and self.rebuild and self.rebuild.scrap:
            yield KeyFault("lead_time", "is missing; a part that is scrapped is ordered anew, so add it")
        if self.rebuild and not self.stock:
            yield KeyFault("stock", "is 0, so no job could ever start and free a part to rebuild; give at least 1")
        elif self.rebuild and self.reorder_at is not None:
            yield KeyFault("reorder_at", "does not apply to a spare that is rebuilt; leave it out")
        elif self.reorder_point >= self.stock:
            yield KeyFault("reorder_at", f"must be below stock ({self.stock}); lower it, or raise the stock")


class Asset(NamedTuple):
    """One asset as it stands at time 0. `ages` and `readings` hold an entry for each component."""

    id: str
    usage: float
    priority: int
    ages: tuple[float, ...]
    readings: tuple[float | None, ...]
    down: tuple[bool, ...] = ()
    """Which components have failed; empty if none has."""
    aged: tuple[bool, ...] = ()
    """Which components have their age from a register; empty if none has."""


Column = str | Mapping[str, str]
Where = Mapping[str, int | float | str | tuple[int | float | str, ...]]


@dataclass(frozen=True, kw_only=True)
class Register:
    """A table with a row for each asset. A column with a usual heading needs no entry here; `""` switches one off."""

    file: str
    """A CSV, TSV or xlsx file, relative to the scenario. In Python, also a data frame."""
    id: str | None = None
    """The column of ids."""
    age: Column | None = None
    """The column of running time since new; or a table of columns, by component."""
    age_unit: str | None = None
    """The unit of `age`: a time unit, or that of the `meter`. If left out, that of its heading, or else `time_unit`."""
    in_service: Column | None = None
    """The column of in-service dates, in place of `age`. The age is the time to `start`, times the usage."""
    grade: Column | None = None
    """The column of last grades. The one after the last working grade means that the asset is down."""
    reading: Column | None = None
    """The column of last wear readings."""
    falling_from: Number | None = None
    """For a scale on which high is good: the grade or reading of a new component."""
    down: Column | None = None
    """The column that says whether the asset has failed and waits for corrective work, or which component has."""
    usage: str | None = None
    """The column of usage."""
    priority: str | None = None
    """The column of priorities."""
    where: Where | None = None
    """Only rows with this value, or one of these, in each column named."""
    repeated: Literal["refuse", "first", "last", "number"] = "refuse"
    """Rows that repeat an id: keep the first, keep the last, or number them and keep all."""
    blank: Literal["refuse", "drop", "default"] = "refuse"
    """Rows with a blank cell: drop them, or use the asset type's own value."""
    unreadable: Literal["refuse", "drop", "default"] = "refuse"
    """The same, for a cell that cannot be read or is out of range."""
    future: Literal["refuse", "drop", "new"] = "refuse"
    """Rows whose in-service date is after `start`."""
    sheet: str | None = None
    """The sheet of a workbook; the one that has the columns if left out."""
    encoding: str | None = None
    """Such as "cp1250", for a file that is neither Unicode nor Western Windows text."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark, where the file does not show it."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year, where the column does not show it."""


@dataclass(frozen=True, kw_only=True)
class AssetType:
    """Assets of one kind. The table also holds one component's keys, or `components.NAME` tables."""

    count: Annotated[int, Field(ge=1, le=limits.COMPONENTS)] = 0
    """How many there are."""
    register: str | Register | None = None
    """In place of `count`: the file that lists them, or a table that also maps its columns."""
    priority: Priority = 0
    """Higher is served first."""
    downtime_cost: float = field(default=0.0, metadata={"written": Rate | SeriesName})
    """For each asset and time unit down; or the name of a series."""
    ownership_cost: Rate = 0.0
    """For each asset in the fleet and time unit: a lease, or depreciation."""
    occasion_cost: NonNegative = 0.0
    """Charged once for jobs, other than inspections, that overlap or follow without a gap on one asset."""
    usage: Usage = 1.0
    """Running time for each unit of time up."""
    required: int = field(default=0, metadata={"written": Whole | SeriesName})
    """How many must be up; or the name of a series."""
    shortfall_cost: float = field(default=0.0, metadata={"written": Rate | SeriesName})
    """For each missing asset and time unit; or the name of a series."""
    standby: bool = False
    """Whether only the `required` number run. The others wait in reserve, and do not wear."""
    lives: Count | None = None
    """The asset leaves the fleet after this many replacements or renewing corrective jobs."""
    needs: Count | None = None
    """How many components must work; all if left out."""
    meter: str | None = None
    """Such as `"50 km per hour"` of running. This type's ages, lives and `every` may then be such as `"30000 km"`."""
    services: Mapping[str, Service] = field(default_factory=dict, hash=False)
    """Routine work on the whole asset, by name."""

    name: str = field(default="", metadata=DERIVED)
    components: tuple[Component, ...] = field(default=(), metadata=DERIVED)
    """In order of name."""
    listed: tuple[Asset, ...] = field(default=(), metadata=DERIVED, repr=False)
    """The assets of a register."""
    summary: Any = field(default=None, metadata=DERIVED, repr=False, compare=False)
    """What was read of the register."""
    overruled: frozenset[tuple[str, str]] = field(default=frozenset(), metadata=DERIVED, repr=False)
    """(component, key) for each key in whose place the register has a value for every asset. "" is the asset."""
    series: Mapping[str, Steps] = field(default_factory=dict, metadata=DERIVED, repr=False, hash=False)
    """By key, those that it names. The key's own field then holds the mean of a cost, or the most that are required."""

    usage_factor: float = field(default=1.0, metadata=DERIVED, repr=False)
    """In a world that was drawn: by how much every asset's true usage differs from the one that is known."""

    @property
    def has_standby(self) -> bool:
        """Whether any of its components is a standby."""
        return any(each.standby for each in self.components)

    def with_usage(self, usage: float) -> "AssetType":
        return replace(self, usage=usage, components=tuple(replace(each, usage=usage) for each in self.components))

    def starts(self, place: int) -> list[tuple[float, float | None]]:
        """The ages and readings at time 0 of the component at `place`: one pair for all, or one for each asset.

        An age that is drawn is given as one that only one asset in a hundred exceeds.
        """
        law = self.components[place].age_law
        drawn = float(law.distribution().isf(0.01)) if law else 0.0
        return [
            (drawn if self.draws_age(each, place) else each.ages[place], each.readings[place])
            for each in self.listed or replace(self, count=1).assets()
        ]

    def draws_age(self, asset: Asset, place: int) -> bool:
        return self.components[place].age_law is not None and not (asset.aged and asset.aged[place])

    def tasks(self) -> list[Task]:
        """Those of its components, and its services."""
        return [*(task for each in self.components for task in each.tasks), *self.services.values()]

    def serviced(self, component: str) -> set[str]:
        """The tasks of a component that services do."""
        every = (deeds_of(self.services, name) for name in self.services)
        return {deeds[component].task for deeds in every if component in deeds}

    def usages(self) -> Counter[float]:
        """How many assets have each usage."""
        return Counter(asset.usage for asset in self.listed) or Counter({self.usage: self.count})

    def assets(self) -> Sequence[Asset]:
        """In the order that breaks ties in a queue."""
        if self.listed:
            return self.listed
        ages = tuple(each.age for each in self.components)
        readings = tuple(each.first_reading for each in self.components)
        return [Asset(f"{self.name}-{n}", self.usage, self.priority, ages, readings) for n in range(1, self.count + 1)]


@dataclass(frozen=True, kw_only=True)
class Alternative:
    """One entry of `policies`: the whole fleet as that entry's `set` leaves it, and who decides its work."""

    name: str
    settings: Settings
    crews: Mapping[str, Crew]
    spares: Mapping[str, Spare]
    assets: Mapping[str, AssetType]
    """Like `crews`, `spares` and `series`, in order of name."""
    series: Mapping[str, Outline]
    rules: Mapping[tuple[str, str], Any]
    """The prepared policy or the planner of each (asset type, component); None where it runs to failure."""
    rules_by_usage: Mapping[tuple[str, str], Mapping[float, Any]] = field(default_factory=dict)
    """In their place, for the assets of a register whose own usage makes the policy prepare otherwise."""
    doubt: Any = None
    """Its `Doubt`, where any of its inputs is in `[uncertain]`. All else here has the scenario's own values."""

    def rule_for(self, kind: str, component: str, usage: float) -> Any:
        return self.rules_by_usage.get((kind, component), {}).get(usage, self.rules[kind, component])

    def courses(self) -> list[Steps]:
        """The series that its assets and its crews follow."""
        own = [each for kind in self.assets.values() for each in kind.series.values()]
        return [*own, *(each for crew in self.crews.values() for each in crew.calms)]

    def tasks(self) -> list[Task]:
        """All that may need a crew: the work on assets, and the rebuilding of spares."""
        on_assets = [task for kind in self.assets.values() for task in kind.tasks()]
        return [*on_assets, *(spare.rebuild for spare in self.spares.values() if spare.rebuild)]

    def parts(self) -> list[Any]:
        """All that may hold somebody's code: the components, with their laws, and the rules."""
        return [
            self.crews,
            self.spares,
            [(kind.components, kind.services) for kind in self.assets.values()],
            self.rules,
            self.rules_by_usage,
        ]


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """A scenario that has been read and checked. `fleetsim.load` makes one."""

    name: str
    """Its `name`, or else that of its file."""
    source: str
    """The file it came from."""
    warnings: tuple[str, ...]
    """Where it is valid, and may not mean what its author thinks."""
    _settings: Settings = field(repr=False)
    _alternatives: Mapping[str, Alternative] = field(repr=False)
    _document: Mapping[str, Any] = field(repr=False)
    _sources: Sources = field(repr=False, compare=False)
    _changes: tuple[str, ...] = field(default=(), repr=False)
    """How it differs from its source, as PATH=VALUE."""

    @property
    def policies(self) -> tuple[str, ...]:
        """The names of the alternatives, in the file's order."""
        return tuple(self._alternatives)

    @property
    def _inputs(self) -> dict[str, Any]:
        """Each `Input` that is in doubt, by its path."""
        doubts = [each.doubt for each in self._alternatives.values() if each.doubt]
        return dict(sorted({place.input.path: place.input for each in doubts for place in each.places}.items()))

    @property
    def _files(self) -> list[Path]:
        """The files that it was read from."""
        return [Path(self.source), *(self._sources.folder / name for name in self._sources.contents)]

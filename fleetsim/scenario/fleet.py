"""Read the tables that describe the fleet: environments, series, crews, spares and assets."""

from dataclasses import dataclass, replace
from typing import TypeVar

from .. import limits
from ..errors import InputError, KeyFault
from ..laws.environment import Environment
from .assets import read_asset_type
from .builder import Builder, Place
from .calendar import on_shift
from .demands import refuse_rate
from .model import DEFAULT_START, REPLICATIONS_IN_DOUBT, AssetType, Crew, Settings, Spare
from .paths import rebuilds_of, tasks_of
from .series import Series, timetable
from .steps import Steps
from .ways import staffing_faults

UNCERTAIN = "uncertain"
SECTIONS = ("environments", "series", "crews", "spares", "assets", "policies", UNCERTAIN)
_Entry = TypeVar("_Entry")


@dataclass(frozen=True)
class Fleet:
    """What could be read. An entry too faulty to build is left out."""

    settings: Settings | None
    crews: dict[str, Crew]
    spares: dict[str, Spare]
    assets: dict[str, AssetType]
    series: dict[str, Steps]
    unshaped: dict[str, tuple[Series, Steps]]
    """Each series' keys, and its steps before its `curve` and `factor`."""


def read_fleet(builder: Builder) -> Fleet:
    defaults = {"replications": REPLICATIONS_IN_DOUBT} if builder.document.get(UNCERTAIN) else {}
    settings = builder.build(Settings, defaults | dict(builder.document), (), others=SECTIONS)
    if settings and settings.start:
        builder.calendar = settings.start, settings.horizon
    environments = _section(builder, "environments", Environment)
    series, unshaped = _series(builder, settings) if settings else ({}, {})
    crews = {name: with_calms(crew, series) for name, crew in _section(builder, "crews", Crew).items()}
    for name, crew in crews.items():
        _check_crew(builder, ("crews", name), crew, settings)
        for limited in (each for each in crew.limits if each in series):
            refuse_rate(builder, ("crews", name, "limits"), series[limited])
    spares = _section(builder, "spares", Spare)
    tables = builder.table(builder.document.get("assets", {}), ("assets",))
    if not tables:
        builder.fault(("assets",), "the fleet is empty; add an [assets.NAME] table with a count and a law")
    built = {
        name: read_asset_type(builder, name, tables[name], environments, series, settings) for name in sorted(tables)
    }
    assets = {name: each for name, each in built.items() if each}
    size = sum(each.count * (len(each.components) + len(each.services)) for each in assets.values())
    size += sum(each.stock for each in spares.values() if each.rebuild)
    if size > limits.COMPONENTS:
        problem = f"{size:,} components and services are past the limit of {limits.COMPONENTS:,}"
        builder.fault(("assets",), f"{problem}, in which a rebuilt spare's stock counts too; use fewer")
    if settings and not builder.faults:
        on_assets = [each for kind in assets.values() for each in tasks_of(kind)]
        for place, task in (*on_assets, *rebuilds_of(spares)):
            for fault in staffing_faults(task, crews, settings):
                builder.fault(place, fault)
    return Fleet(settings, crews, spares, assets, series, unshaped)


def _section(builder: Builder, section: str, model: type[_Entry]) -> dict[str, _Entry]:
    tables = builder.table(builder.document.get(section, {}), (section,))
    built = {name: builder.build(model, tables[name], (section, name)) for name in sorted(tables)}
    return {name: each for name, each in built.items() if each is not None}


def _series(builder: Builder, settings: Settings) -> tuple[dict[str, Steps], dict[str, tuple[Series, Steps]]]:
    found, unshaped = {}, {}
    for name, keys in _section(builder, "series", Series).items():
        try:
            unshaped[name] = keys, _steps(builder, name, keys, settings)
            steps = keys.shaped(unshaped[name][1])
            steps = replace(steps, is_rate=keys.is_rate(builder.document["series"][name]))
        except (KeyFault, InputError) as error:
            for fault in error.faults if isinstance(error, InputError) else [error]:
                builder.fault(("series", name), fault)
            continue
        if steps.count_until(settings.horizon * settings.ticks) <= limits.SERIES_STEPS:
            found[name] = steps
        else:
            problem = f"changes more than {limits.SERIES_STEPS:,} times within the horizon"
            builder.fault(("series", name), f"{problem}; shorten that, or check the unit of its times")
    return found, unshaped


def _steps(builder: Builder, name: str, keys: Series, settings: Settings) -> Steps:
    if keys.weekly is not None:
        return timetable(name, keys.weekly, keys.otherwise, settings.start or DEFAULT_START)
    from .series_file import read_series

    steps, notes = read_series(name, keys, builder.sources, settings)
    builder.notes += notes
    return steps


def with_calms(crew: Crew, series: dict[str, Steps]) -> Crew:
    """A value that a `factor` has rounded to just above a limit is within it."""
    limited = [(series[name], limit + 1e-12 * abs(limit)) for name, limit in crew.limits.items() if name in series]
    return replace(
        crew, calms=tuple(steps.with_values((steps.values <= most).astype(float)) for steps, most in limited)
    )


def _check_crew(builder: Builder, place: Place, crew: Crew, settings: Settings | None) -> None:
    if crew.holidays and "start" not in builder.document:
        builder.fault((*place, "holidays"), "dates need a calendar; add a start date at the top of the file")
    try:
        on_shift(crew, settings or Settings(time_unit="year", horizon=1.0))
    except KeyFault as fault:
        builder.fault(place, fault)

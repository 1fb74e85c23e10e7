"""When the ways to staff a job are open, and which of them could never serve."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..component import Task, Way
from ..errors import KeyFault
from ..jit import Floats
from ..laws.variate import mean_of
from ..units import DAY, TICKS
from .calendar import ALWAYS, all_open, any_open, calendar_of, shifts_of, with_room_for, worked_by
from .document import inline
from .model import Crew, Settings, Spare


def mean_travel(way: Way, crews: Mapping[str, Crew]) -> float:
    return max((mean_of(crews[name].travel) for name in way), default=0.0)


def open_hours(way: Way, crews: Mapping[str, Crew], settings: Settings, beyond: int = 0, year: int = 1) -> Floats:
    """The calendar on which all its crews are open, up to so many ticks beyond the horizon.

    `year` is the number of a replication, which picks the year of the weather.
    """
    longer = replace(settings, horizon=settings.horizon + min(beyond, TICKS["year"]) / settings.ticks)
    return all_open(calendar_of(crews[name], longer, year) for name in way)


def years_of(crews: Iterable[Crew], settings: Settings) -> range:
    """The replications that meet each year of these crews' weather once."""
    return range(1, min(max((crew.years for crew in crews), default=1), settings.replications) + 1)


def open_share(ways: Sequence[Way], crews: Mapping[str, Crew], settings: Settings) -> float:
    """The share of time for which any of the ways is open."""
    horizon = round(settings.horizon * settings.ticks)
    years = years_of((crews[name] for way in ways for name in way), settings)
    calendars = (any_open([open_hours(way, crews, settings, 0, year) for way in ways]) for year in years)
    return max(sum(worked_by(each, horizon) for each in calendars), 1) / (horizon * len(years))


def resupply_time(spare: Spare, crews: Mapping[str, Crew], settings: Settings) -> float:
    """The mean time until a part that is used has been made up for, if its rebuild finds a crew free."""
    lead_time = mean_of(spare.lead_time or 0.0)
    if not (task := spare.rebuild):
        return lead_time
    work = (mean_of(task.duration) + mean_travel(task.way, crews)) / open_share([task.way], crews, settings)
    return task.scrap * lead_time + (1 - task.scrap) * work


def unbroken_starts(
    task: Task, way: Way, crews: Mapping[str, Crew], settings: Settings, beyond: int = 0, year: int = 1
) -> Floats:
    """The calendar on which a task can begin, so that its mean travel and duration fit before the way closes."""
    work = round(min((mean_travel(way, crews) + mean_of(task.duration)) * settings.ticks, 2.0**58))
    return with_room_for(open_hours(way, crews, settings, work + beyond, year), work)


def staffing_faults(task: Task, crews: Mapping[str, Crew], settings: Settings) -> Iterator[KeyFault]:
    for way in task.ways:
        for name, members in way.items():
            if members > crews[name].size:
                cure = f"ask for fewer, or raise crews.{name}.size"
                yield KeyFault("crew", f"asks for {members} of {name}, which has {crews[name].size}; {cure}")
        # A year in which the weather never allows the work is no fault, if there are others.
        fault = _timing_fault(task, way, crews, settings, 1)
        later = years_of((crews[name] for name in way), settings)[1:]
        if fault and all(_timing_fault(task, way, crews, settings, year) for year in later):
            yield fault


def _timing_fault(task: Task, way: Way, crews: Mapping[str, Crew], settings: Settings, year: int) -> KeyFault | None:
    travels_again = any(crews[name].travel_again for name in way)
    limited = any(crews[name].limits or crews[name].window for name in way)
    if len(way) == 1 and not (task.unbroken or travels_again or limited):
        return None
    if (calendar := open_hours(way, crews, settings, 14 * DAY, year)) is ALWAYS:
        return None
    who = " and ".join(way)
    longest = float(np.diff(shifts_of(calendar)[:-1]).max(initial=0))
    stretch = f"the longest stretch {'open' if limited else 'on shift'} of {who} is {longest / TICKS['hour']:.4g} hours"
    if not longest and limited:
        cure = "raise the limits, shorten the window, or change the shifts"
        return KeyFault("crew", f"the way {inline(way)} is never open; {cure}")
    if not longest:
        return KeyFault("crew", f"{who} are never on shift together; change their shifts, or drop {inline(way)}")
    if task.unbroken and len(shifts_of(unbroken_starts(task, way, crews, settings, 14 * DAY, year))) == 1:
        cure = "shorten the work, lengthen a shift, or let it pause"
        return KeyFault("unbroken", f"its mean travel and duration never fit, as {stretch}; {cure}")
    if travels_again and mean_travel(way, crews) * settings.ticks >= longest:
        cure = "shorten the travel, lengthen a shift, or drop travel_again"
        return KeyFault(
            "crew", f"the work could never end: travel is made again after each pause, and {stretch}; {cure}"
        )
    return None

"""The columns of time in records, as numbers in one unit. They may hold ages, readings of a meter, or dates."""

import datetime as dt
from dataclasses import dataclass, field

import polars as pl

from ..errors import InputError
from ..tables.date_text import ORDERS, parse_date, parse_period
from ..tables.dates import dates, looks_like_dates
from ..tables.numbers import Decimal, numbers, quantities, tidy
from ..tables.summary import Span, span_of
from ..tables.table import Table
from ..units import DAY, TICKS, parse_time
from .options import Options

KEYS = ("time", "start", "entry", "last_good")
EPOCH = dt.datetime(1970, 1, 1)
_YEARS, _DAY_NUMBERS, _SECONDS = (1800, 2100), (30_000, 55_000), (9e8, 2e9)
_STAND_INS = (9999.0, 99999.0, 999999.0, 9999999.0)


@dataclass
class Clock:
    dated: bool
    unit: str | None
    """A time unit, a meter's such as "km", or None if nothing says."""
    values: dict[str, pl.Series] = field(default_factory=dict)
    """Null where a cell is blank or cannot be read. Dates count from `EPOCH`."""
    blank: dict[str, pl.Series] = field(default_factory=dict)
    grain: float = 0.0
    """A year or a month, where times are given no more finely."""

    def span(self, values: pl.Series) -> Span | None:
        if not self.dated:
            return span_of(values, self.unit)
        return span_of((values * self.ticks).round().cast(pl.Int64).cast(pl.Datetime("ms")))

    @property
    def ticks(self) -> int:
        return TICKS[self.unit or ""]

    def of_date(self, moment: dt.datetime) -> float:
        return (moment - EPOCH) / dt.timedelta(milliseconds=1) / self.ticks

    def date(self, time: float) -> dt.date:
        return (EPOCH + dt.timedelta(milliseconds=round(time * self.ticks))).date()

    def shown(self, time: float) -> str:
        return str(self.date(time)) if self.dated else f"{time:g}"


def _all_within(table: Table, key: str, bounds: tuple[float, float], whole: bool = False) -> bool:
    if key not in table:
        return False
    values = numbers(table.cells[key].drop_nulls().head(1000), "point").drop_nulls()
    return bool(len(values) and values.is_between(*bounds).all() and not (whole and (values % 1 != 0).any()))


def _holds_years(table: Table, key: str) -> bool:
    return _all_within(table, key, _YEARS, whole=True)


def holds_dates(table: Table, options: Options) -> bool:
    if options.times:
        return options.times == "dates"
    heading, years = table.heading("time"), _holds_years(table, "time")
    starts = "start" in table and looks_like_dates(table.cells["start"])
    if looks_like_dates(table.cells["time"]) or (starts and (years or table.cells["time"].is_null().all())):
        if table.cells["time"].head(200).str.contains("^[0-9]{12,}").any():
            table.note(f"{table.name('time')} was read as a count since 1970; --times numbers says otherwise")
        return True
    if _all_within(table, "time", _SECONDS) and not heading.unit:
        table.note(f"{table.name('time')} was read as seconds since 1970; --times numbers says otherwise")
        return True
    if years and _holds_years(table, "start"):
        return False
    days = _all_within(table, "time", _DAY_NUMBERS)
    if (heading.dated and (years or days)) or (years and heading.unit == "year"):
        table.note(f"{table.name('time')} was read as dates; --times numbers says otherwise")
        return True
    if (years or days) and "start" not in table and not heading.unit:
        what = "calendar years" if years else "a spreadsheet's dates"
        table.note(f"the times were read as ages, though they could be {what}; if they are, give --times dates")
    return False


def doubt_start(table: Table) -> None:
    """A calendar year cannot be taken from a number of hours."""
    if (
        not _holds_years(table, "start")
        or table.heading("start").unit not in (None, "year")
        or _holds_years(table, "time")
    ):
        return
    if "start" in table.choice.guessed:
        table.pass_over("start", f"it holds calendar years, and {table.name('time')} does not")
    else:
        table.note(f"{table.name('start')} was taken from each time; if it holds calendar years, give --column start=")


def read_dates(table: Table, options: Options) -> Clock:
    clock = Clock(True, options.unit or ("year" if _holds_years(table, "time") else "day"))
    for key in (each for each in KEYS if each in table):
        found = dates(table, key, options.date_order, dt.date.today().year, "--date-order {}")
        clock.values[key] = found.values.dt.epoch("ms") / clock.ticks
        clock.blank[key] = tidy(table.cells[key]).is_null() | found.stand_ins
        clock.grain = max(clock.grain, 2 * float(found.reach.to_numpy().max(initial=0)) / clock.ticks)
        if found.stand_ins.any():
            table.note(
                f"{table.name(key)}: {table.rows_where(found.stand_ins, key)}: "
                "stands for no date, and was read as blank"
            )
    return clock


def read_numbers(table: Table, options: Options, mark: Decimal) -> Clock:
    read = {key: quantities(table, key, mark) for key in KEYS if key in table}
    stated = read["time"].unit
    in_years = stated in (None, "year") and _holds_years(table, "time") and _holds_years(table, "start")
    if in_years and (not options.unit or stated):
        stated = "year"
    own = stated if stated in TICKS else None
    clock = Clock(False, options.unit or ("hour" if own in ("second", "minute") else stated))
    if stated and not own and options.unit:
        table.note(f"{table.name('time')} is in {stated}, and each was taken as one {options.unit}, as --unit asks")
    for key, (values, unit, _) in read.items():
        unit = unit if unit in TICKS else own
        clock.values[key] = values * (TICKS[unit] / clock.ticks if unit and clock.unit in TICKS else 1)
        clock.blank[key] = tidy(table.cells[key]).is_null() if values.has_nulls() else values.is_null()
    clock.grain = TICKS["year"] / clock.ticks if in_years and own else 0.0
    times = read["time"].values
    if times.max() in _STAND_INS and (top := (times == times.max()).fill_null(False)).sum() > 1:
        table.note(f"{table.name('time')}: {table.rows_where(top, 'time')}: was believed, but often stands for no time")
    return clock


def until_of(clock: Clock, options: Options) -> float | None:
    until = options.until
    if until is None or (not clock.dated and isinstance(until, int | float)):
        return until
    if not clock.dated:
        try:
            if clock.unit not in TICKS and any(each.isalpha() and each not in "eE" for each in str(until)):
                raise ValueError("say what the file's times are in with --unit")
            return parse_time(str(until), clock.unit if clock.unit in TICKS else "day")
        except ValueError as error:
            raise InputError(f"--until {until}: the file's times are numbers, so give a number; {error}") from None
    year = dt.date.today().year
    if period := parse_period(str(until), year):
        return clock.of_date(period[1])
    found = {parse_date(str(until), order, year) for order in ([options.date_order] if options.date_order else ORDERS)}
    if len(found := found - {None}) != 1 or (moment := found.pop()) is None:
        raise InputError(f"--until {until}: the file's times are dates, so give a plain date, such as 2024-12-31")
    return clock.of_date(moment)


def with_its_day(clock: Clock, until: float | None) -> float | None:
    """A plain date takes in the records of that day, where they have a time of day."""
    if until is None or not clock.dated or round(until * clock.ticks) % DAY:
        return until
    end = until + DAY / clock.ticks
    within = clock.values["time"].filter(clock.values["time"].is_between(until, end, closed="none"))
    return float(within.to_numpy().max()) if len(within) else until

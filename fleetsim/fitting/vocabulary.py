"""The columns and the events of records, and what people call them."""

from collections.abc import Mapping

import polars as pl

from ..errors import InputError, nearest
from ..tables.headings import ASSET, NEW_SINCE, Role, plain_name
from ..tables.table import Table

BETWEEN = "between failures, time between failures, tbf, interarrival, interarrival time, since last failure"
ROLES = {
    "asset": ASSET,
    "start": Role(NEW_SINCE, hints="start date, start, since, from, purchase date", measured=True),
    "entry": Role("entry, entry age, age entry, entry time, watched from", measured=True),
    "last_good": Role("last good, last ok, last seen good, last known good", measured=True),
    "cost": Role("cost, total cost, repair cost, actual cost", measured=True),
    "duration": Role(
        "duration, repair time, repair hours, time to repair, ttr",
        hints="downtime, labour hours, labor hours",
        measured=True,
    ),
    "time": Role(
        "time, date, hours, age, life, lifetime, operating hours, running hours, run hours, service hours, "
        "operating time, running time, failure date, failure time, failure hours, age failure, failed date, "
        "event date, event time, inspection date, time to failure, to failure, ttf, end date, removed, removal date, "
        f"mileage, odometer, {BETWEEN}",
        hints="failed, end, exit, completed, finished",
        measured=True,
    ),
    "event": Role(
        "event, event type, status, outcome, state, type, result", hints="censored, failed, failure, code, order type"
    ),
    "count": Role("count, frequency", hints="quantity, qty, number, n, units"),
    "grade": Role("grade, condition grade", hints="condition, rating, condition rating"),
    "reading": Role(
        "reading, wear", hints="thickness, wall thickness, measurement, degradation, crack length", measured=True
    ),
}
MEANINGS = {
    "asset": "the asset",
    "start": "when each asset was new",
    "event": "the events",
    "count": "how many each row stands for",
}
"""The columns whose absence, or wrong choice, changes a law without any error."""
GROUPS = ("mode", "group")
MEASURES, EXTRAS = ("count", "grade", "reading"), ("cost", "duration")
"""The columns of numbers, beside the times: those that bear on the law, and those that do not."""

EVENTS = ("failure", "found", "replacement", "censored", "retired", "inspection", "ignore")
FAILURES = ("failure", "found")
_WORDS = {
    "failure": "failed, fail, failures, breakdown, broken, corrective",
    "replacement": "replaced, replace, renewal, renewed, installed, new",
    "censored": "suspended, suspension, survived, in service, running, working, right censored",
    "retired": "sold, scrapped, decommissioned",
    "inspection": "inspected, inspect",
}
_USUAL = {word: event for event, words in _WORDS.items() for word in words.split(", ")}


def events_of(table: Table, codes: Mapping[str, str]) -> pl.Series:
    """Each row's event; null where its cell is blank or its code is unknown."""
    for code, event in codes.items():
        if event not in EVENTS:
            raise InputError(f"--event {code}={event}: is not an event; {nearest(event, EVENTS)}")
    watched = "grade" in table or "reading" in table
    if "event" in table:
        given = {plain_name(code): event for code, event in codes.items()}
        own = {each: each for each in EVENTS} | ({"": "inspection"} if watched else {}) | given
        text = table.cells["event"].fill_null("")
        names = {each: plain_name(each) for each in text.unique(maintain_order=True)}
        meanings = {each: own.get(name) or own.get("*") or _USUAL.get(name) for each, name in names.items()}
        if "event" in table.choice.guessed and not codes and not any(meanings[each] for each in meanings if each):
            table.pass_over("event", f"{next(filter(None, meanings), '')[:40]!r} is no event that fleetsim knows")
        else:
            _note_codes(table, given, names, meanings)
            return text.replace_strict(meanings, return_dtype=pl.String)
    if codes:
        raise InputError(table.missing("event", "say which holds the codes with --column event=NAME"))
    if not watched:
        table.note("there is no event column, so every row with a time was taken as a failure")
    return pl.repeat("inspection" if watched else "failure", len(table.cells), eager=True).alias("event")


def _note_codes(table: Table, given: dict[str, str], names: dict[str, str], meanings: dict[str, str | None]) -> None:
    for code in sorted(given.keys() - {"*", *names.values()}):
        table.note(f"no row has the code {code!r} of --event; {nearest(code, filter(None, names))[:300]}")
    own = {*EVENTS, *given}
    usual = [f"{each!r} as {meanings[each]}" for each, name in names.items() if name in _USUAL and name not in own]
    if usual and "*" not in given:
        table.note(f"{table.name('event')}: read {', '.join(usual[:12])}; --event CODE=EVENT says otherwise")

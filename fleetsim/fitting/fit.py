"""From maintenance records to a law."""

import datetime as dt
import os
from collections.abc import Mapping
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any, Literal

import polars as pl

from .. import limits, plugins
from ..errors import InputError
from ..files import read_bytes, write_json, write_text
from ..folders.outputs import add_page, drafting
from ..tables.date_text import Order
from ..tables.frames import as_csv, is_frame
from ..tables.numbers import Decimal
from ..tables.summary import summary_of
from . import jobs
from .doubt import sample_laws
from .groups import names_of, with_groups
from .likelihood import Fitted, NoFit
from .options import LAWS, Options
from .reading import read_records
from .records import Records
from .result import Fit, Today
from .work import work_of

_NOT_OF_RECORDS = ("file", "column", "event", "scenario", "out", "overwrite")


def fit(
    file: str | os.PathLike[str] | Any,
    *,
    law: str | None = None,
    columns: Mapping[str, str] | None = None,
    events: Mapping[str, str] | None = None,
    column: Mapping[str, str] | None = None,
    event: Mapping[str, str] | None = None,
    where: Mapping[str, object] | None = None,
    by: str | None = None,
    parts: bool = False,
    until: float | str | dt.date | None = None,
    gaps: bool | None = None,
    falling: bool = False,
    keep: float | None = None,
    kijima: Literal[1, 2] | None = None,
    limit: float | None = None,
    failed_grade: int | None = None,
    unit: str | None = None,
    times: Literal["numbers", "dates"] | None = None,
    blank: Literal["refuse", "drop"] | None = None,
    unreadable: Literal["refuse", "drop"] | None = None,
    future: Literal["refuse", "drop"] | None = None,
    repeated: Literal["refuse", "first", "last"] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: Decimal | None = None,
    date_order: Order | None = None,
    scenario: str | os.PathLike[str] | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
) -> Fit:
    """Fit a law by maximum likelihood; with no `law`, fit all that suit the records and rank them by AIC.

    `file` is a path, or a polars or other Arrow frame. `columns` maps our column names to the file's, `events` the
    file's codes to our events, and `where` a column to the value, or the list of them, that rows must have. A failure
    renews, unless `keep` says what its repair leaves or `kijima` asks for that to be estimated. `scenario` is a file
    to write a draft scenario to, and `out` a folder for the law and its page. `column` and `event` are other names
    for `columns` and `events`, and the other arguments are the options of `fleetsim fit`.
    """
    given = {name: value for name, value in locals().items() if name not in _NOT_OF_RECORDS and value is not None}
    given["columns"] = {**(columns or {}), **(column or {})}
    given["events"] = {str(code): each for code, each in {**(events or {}), **(event or {})}.items()}
    options = Options(**given)
    with drafting(out, overwrite, [Path(file)] if isinstance(file, str | os.PathLike) else []) as output:
        found = _fit(file, options)
        if output:
            write_text(output.draft / "law.toml", found.to_toml() + "\n")
            write_text(output.draft / "doubt.toml", found._doubt_toml() + "\n")
            write_json(output.draft / "fit.json", found.to_dict())
            output.publish()
            add_page(output.folder, partial(plugins.find("reports").write_fit, found))
    if scenario:
        found.write_scenario(scenario, overwrite=overwrite)
    return found


def _fit(file: Any, options: Options) -> Fit:
    if is_frame(file):
        path, data = Path("the frame"), as_csv(file)
    elif isinstance(file, str | os.PathLike):
        path, data = Path(file), read_bytes(Path(file), limits.TABLE_BYTES)
    else:
        raise InputError(
            f"a {type(file).__name__} holds no records that can be read; give a path, or a polars or Arrow frame"
        )
    records = with_groups(read_records(path, data, options))
    del data
    needs = _column_to_fit(records)
    try:
        whole = _fit_of(records, records, needs)
    except NoFit as problem:
        raise InputError(*(f"{path}: {each}" for each in problem.args), *records.table.notes) from None
    return _with_groups(whole, records, needs)


def _column_to_fit(records: Records) -> str:
    options, table = records.options, records.table
    present = [each for each in ("reading", "grade") if each in table and not (options.keep or options.kijima)]
    needs = LAWS[options.law] if options.law else [*present, "event"][0]
    if needs != "event" and needs not in table:
        raise InputError(table.missing(needs, f"say which holds it with {table.likely_option(needs)}"))
    for name, given, serves in (
        ("keep", options.keep is not None, ["event"]),
        ("kijima", options.kijima, ["event"]),
        ("limit", options.limit is not None, ["reading"]),
        ("failed-grade", options.failed_grade is not None, ["grade"]),
        ("falling", options.falling, ["grade", "reading"]),
        ("column mode", "mode" in records.frame.columns, ["event"]),
    ):
        if given and needs not in serves:
            cure = f"leave it out, or give {table.option(serves[0])}"
            raise InputError(f"--{name} is for laws fitted to {serves[0]}s, and this one is fitted to {needs}s; {cure}")
    if options.parts and "mode" not in records.frame.columns:
        raise InputError("--parts is for modes of failure; leave it out, or give --column mode=NAME")
    if needs == "event" and "event" not in table:
        for key in ("grade", "reading"):
            for name in table.choice.hints.get(key, ()):
                table.note(f"{name} may hold {key}s, and was not used; if so, give {table.option(key, name)}")
    return needs


def _with_groups(whole: Fit, records: Records, needs: str) -> Fit:
    groups, warnings, frame = {}, [], records.frame
    modes = "mode" in frame.columns
    key = "mode" if modes else "group"
    for name in names_of(records):
        try:
            part = records.part(frame if modes and not records.by_part else frame.filter(pl.col(key) == name))
            groups[name] = _fit_of(part, records, needs, name if modes else None)
            warnings += [f"{name}: {line}" for line in groups[name].warnings if line not in records.table.notes]
        except NoFit as problem:
            warnings += [f"{name}: {line}" for line in problem.args]
    if not warnings and not groups:
        return whole
    left_out = tuple(name for name in names_of(records) if name not in groups)
    today = replace(whole._today, modes=modes, parts=records.options.parts or records.by_part, left_out=left_out)
    return replace(whole, groups=groups, warnings=(*records.table.notes, *warnings), _today=today)


def _fit_of(records: Records, every: Records, needs: str, mode: str | None = None) -> Fit:
    """Raises NoFit, with a reason in each argument."""
    options, table = records.options, records.table
    keep, kijima = options.keep, options.kijima or 2
    if keep is None and options.kijima is None:
        keep = 0.0
    try:
        if needs == "event":
            job = jobs.lifetimes(records, keep, kijima, mode)
        elif needs == "reading":
            job = jobs.wear(records)
        else:
            job = jobs.grades(records, every.frame)
    except NoFit as problem:
        raise NoFit(f"no law: {problem}") from None
    found, reasons = _ranked(job, options.law)
    best = found[0]
    keep = best.parameters["keep"][0] if "keep" in best.parameters else keep or None
    close = [
        f"{each.kind} fits about as well (within 2 of AIC); the doubt covers both"
        for each in found[1:]
        if each.aic < best.aic + 2
    ]
    parameters = [(name, *each) for name, each in best.parameters.items()]
    ranking = [(each.kind, each.log_likelihood, each.aic) for each in found]
    clock, ignored = records.clock, int((records.frame["event"] == "ignore").sum())
    if ignored and needs == "event":
        table.note(f"{ignored:,} ignored row(s) show only that their assets were in service")
    return Fit(
        law=jobs.law_keys(best) | job.keys,
        keep=keep,
        kijima=None if keep is None else kijima,
        log_likelihood=best.log_likelihood,
        parameters=pl.DataFrame(parameters, ["parameter", "estimate", "low", "high"], orient="row").fill_nan(None),
        ranking=pl.DataFrame(ranking, ["law", "log_likelihood", "aic"], orient="row"),
        basis=job.basis,
        warnings=(*table.notes, *job.warnings(found), *best.remarks, *close, *reasons),
        _summary=summary_of(table, counts=job.counts, unit=clock.unit, ranges=records.ranges),
        _sampled=cache(partial(sample_laws, found, keep)),
        _picture=partial(job.picture, found),
        _today=Today(
            fleet=partial(job.fleet, best),
            work=partial(work_of, records, mode, ties_count_once=keep != 1),
            date=clock.date(records.today) if clock.dated and records.today is not None else None,
            offset=job.offset,
            source=table.path,
        ),
    )


def _ranked(job: jobs.Job, law: str | None) -> tuple[list[Fitted], list[str]]:
    """The laws that could be fitted, best first, and why the others could not."""
    found, failed = [], dict[str, list[str]]()
    for kind in [law] if law else job.fits:
        try:
            found.append(job.fits[kind]())
        except NoFit as problem:
            failed.setdefault(str(problem), []).append(kind)
    reasons = [f"no {', '.join(kinds)} law: {problem}" for problem, kinds in failed.items()]
    if not found:
        raise NoFit(*reasons)
    return sorted(found, key=lambda each: each.aic), reasons

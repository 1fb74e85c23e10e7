"""From maintenance records to a law."""

import datetime as dt
import math
import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Literal

import polars as pl

from .. import plugins
from ..errors import InputError, nearest
from ..tables.dates import ORDERS, Order
from ..tables.numbers import Decimal
from ..units import TICKS
from . import pictures, wear
from .lifetimes import FAMILIES, fit_lifetime, histories
from .likelihood import Fitted, NoFit
from .reading import Options, Records, read_records
from .result import Fit

_NEEDS = dict.fromkeys(FAMILIES, "event") | {"wiener": "reading", "gamma_process": "reading", "markov": "grade"}
_FEW = 20


@dataclass(frozen=True)
class _Job:
    """The fits that suit some records."""

    fits: dict[str, Callable[[], Fitted]]
    basis: str
    picture: Callable[[list[Fitted]], pictures.Picture]
    warnings: Callable[[list[Fitted]], Iterator[str]] = lambda _: iter(())


def fit(
    file: str | os.PathLike[str],
    *,
    law: str | None = None,
    columns: Mapping[str, str] | None = None,
    events: Mapping[str, str] | None = None,
    until: float | str | dt.date | None = None,
    keep: float | None = None,
    kijima: Literal[1, 2] | None = None,
    limit: float | None = None,
    failed_grade: int | None = None,
    unit: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: Decimal | None = None,
    date_order: Order | None = None,
) -> Fit:
    """Fit a law by maximum likelihood; with no `law`, fit all that suit the records and rank them by AIC.

    `columns` maps our column names to the file's, and `events` the file's codes to our events. A failure renews,
    unless `keep` says what its repair leaves or `kijima` asks for that to be estimated.
    """
    chosen: dict[str, tuple[Any, Any]] = {"law": (law, _NEEDS), "unit": (unit, TICKS), "kijima": (kijima, (1, 2))}
    for name, (value, known) in (
        chosen | {"decimal": (decimal, ("point", "comma")), "date-order": (date_order, ORDERS)}
    ).items():
        if value is not None and value not in known:
            raise InputError(f"--{name} {value}: is not a valid choice; {nearest(str(value), map(str, known))}")
    if (keep is not None and not 0 <= keep <= 1) or (limit is not None and not 0 < limit < math.inf):
        raise InputError("--keep must be from 0 to 1, and --limit above 0; mend the one given")
    reading = {
        "until": until,
        "unit": unit,
        "sheet": sheet,
        "encoding": encoding,
        "decimal": decimal,
        "date_order": date_order,
    }
    records = read_records(Path(file), Options(columns=columns or {}, events=events or {}, **reading))  # type: ignore[arg-type]
    present = records.frame.columns
    needs = (
        _NEEDS[law]
        if law
        else "event"
        if keep or kijima
        else next(n for n in ("reading", "grade", "event") if n in present)
    )
    if needs not in present:
        raise InputError(records.table.missing(needs, f"say which holds it with --column {needs}=NAME"))
    for name, given, serves in (
        ("keep", keep, "event"),
        ("kijima", kijima, "event"),
        ("limit", limit, "reading"),
        ("failed-grade", failed_grade, "grade"),
    ):
        if given is not None and needs != serves:
            raise InputError(
                f"--{name} is for laws fitted to {serves}s, and this one is fitted to {needs}s; leave it out"
            )
    share = 0.0 if keep is None and kijima is None else keep
    try:
        job = (
            _lifetimes(records, share, kijima or 2)
            if needs == "event"
            else _wear(records, limit)
            if needs == "reading"
            else _grades(records, failed_grade)
        )
    except NoFit as problem:
        raise InputError(f"{file}: no law: {problem}") from None
    return _result(records, job, law, share, kijima or 2, limit)


def _keys(found: Fitted) -> dict[str, Any]:
    values = {name: each[0] for name, each in found.parameters.items() if name != "keep"}
    return {"kind": found.kind, **({"rates": list(values.values())} if found.kind == "markov" else values)}


def _lifetimes(records: Records, keep: float | None, kijima: int) -> _Job:
    data = histories(records, each_counts=keep == 1)
    failures = int(data.failures.sum())
    if keep is None and not data.frame.select((~pl.col("first") & (pl.col("failures").shift() > 0)).any()).item():
        raise NoFit("no asset is followed after a failure, so nothing shows what a repair leaves; leave out --kijima")

    def picture(found: list[Fitted]) -> pictures.Picture:
        # Each law has its own keep, and so its own virtual ages.
        shown = found[:1] if keep is None else found
        laws = {
            each.kind: plugins.find("laws", each.kind)(**{k: v for k, v in _keys(each).items() if k != "kind"})
            for each in shown
        }
        return pictures.lifetime_picture(data, laws, found[0].parameters.get("keep", (keep or 0.0,))[0], kijima)

    def warnings(found: list[Fitted]) -> Iterator[str]:
        if failures < _FEW:
            yield f"there are only {failures} failure(s), so the intervals are wide and themselves rough"
        shapes = [each.parameters["shape"] for each in found if "shape" in each.parameters]
        try:
            shape, low, _ = shapes[0] if shapes else fit_lifetime(data, "weibull", keep, kijima).parameters["shape"]
        except NoFit:
            shape = low = math.inf
        if shape <= 1 or found[0].kind == "exponential":
            yield "the hazard does not rise with age, so planned replacement cannot pay"
        elif low <= 1:
            yield f"the hazard may not rise with age (the shape could be {low:.2f}), so replacement may not pay"

    assets = int(data.frame.filter("first")["weight"].sum())
    fits = {kind: partial(fit_lifetime, data, kind, keep, kijima) for kind in FAMILIES}
    return _Job(dict(fits), f"{failures:,} failures of {assets:,} assets", picture, warnings)


def _wear(records: Records, limit: float | None) -> _Job:
    seen = wear.observations(records, "reading")
    pairs = wear.changes(records, seen, "reading")

    def warnings(_: list[Fitted]) -> Iterator[str]:
        if limit is None:
            yield "readings do not show the wear at which it fails; add limit to the law, or give --limit"
        if len(new := seen.filter(time=0)["value"]) and (start := float(new.to_numpy().mean())):
            yield f"new assets read about {start:.4g}, and a law's wear starts at 0; take that off its limit"
        if len(pairs) < _FEW:
            yield f"there are only {len(pairs)} changes of reading, so the intervals are wide and themselves rough"

    fits = {"wiener": lambda: wear.fit_wiener(pairs), "gamma_process": lambda: wear.fit_gamma_process(records, pairs)}
    basis = f"{len(seen):,} readings of {seen['asset'].n_unique():,} assets"
    return _Job(fits, basis, lambda found: pictures.wear_picture(seen, _keys(found[0])), warnings)


def _grades(records: Records, failed: int | None) -> _Job:
    seen = wear.observations(records, "grade")
    pairs, worst = wear.changes(records, seen, "grade"), int(seen["value"].to_numpy().max())
    if failed is None:
        records.table.notes.append(
            f"grade {worst}, the worst in the file, was taken as the failure; --failed-grade names another"
        )
    fits = {"markov": lambda: wear.fit_markov(records, pairs, worst if failed is None else failed)}
    basis = f"{len(seen):,} grades of {seen['asset'].n_unique():,} assets"
    return _Job(fits, basis, lambda found: pictures.grade_picture(pairs, _keys(found[0])["rates"]))


def _result(records: Records, job: _Job, law: str | None, keep: float | None, kijima: int, limit: float | None) -> Fit:
    found, failed = [], dict[str, list[str]]()
    for kind in [law] if law else job.fits:
        try:
            found.append(job.fits[kind]())
        except NoFit as problem:
            failed.setdefault(str(problem), []).append(kind)
    reasons = [f"no {', '.join(kinds)} law: {problem}" for problem, kinds in failed.items()]
    if not found:
        raise InputError(*(f"{records.table.path}: {each}" for each in reasons))
    found.sort(key=lambda each: each.aic)
    best = found[0]
    keep = best.parameters["keep"][0] if "keep" in best.parameters else keep or None
    close = [
        f"{each.kind} fits about as well (within 2 of AIC); try both" for each in found[1:] if each.aic < best.aic + 2
    ]
    rows = [(name, *each) for name, each in best.parameters.items()]
    return Fit(
        law=_keys(best) | ({} if limit is None else {"limit": float(limit)}),
        keep=keep,
        kijima=None if keep is None else kijima,
        log_likelihood=best.log_likelihood,
        parameters=pl.DataFrame(rows, ["parameter", "estimate", "low", "high"], orient="row").fill_nan(None),
        ranking=pl.DataFrame(
            [(e.kind, e.log_likelihood, e.aic) for e in found], ["law", "log_likelihood", "aic"], orient="row"
        ),
        basis=job.basis,
        warnings=(*job.warnings(found), *best.remarks, *close, *records.table.notes, *reasons),
        _source=records.table.path.name,
        _unit=records.unit,
        _picture=partial(job.picture, found),
    )

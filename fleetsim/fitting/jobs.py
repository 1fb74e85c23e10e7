"""The three kinds of fit: to failures, to readings of wear, and to grades."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import polars as pl

from .. import limits
from ..units import TICKS
from . import pictures
from .claims import FEW, lifetime_warnings
from .families import FAMILIES
from .grades import fit_markov
from .histories import histories
from .lifetimes import fit_lifetime
from .likelihood import Fitted, NoFit
from .observations import SEEN, changes, latest_states, observations, without_improvements
from .records import FAILS, Records
from .vocabulary import FAILURES
from .wear import fit_gamma_process, fit_wiener


@dataclass(frozen=True)
class Job:
    """The fits that suit some records."""

    fits: dict[str, Callable[[], Fitted]]
    basis: str
    counts: dict[str, float]
    picture: Callable[[list[Fitted]], pictures.Picture]
    fleet: Callable[[Fitted], pl.DataFrame]
    """The assets in service at the end: `asset`, `age`, `weight`, and perhaps a `grade` or a `reading`."""
    warnings: Callable[[list[Fitted]], Iterator[str]] = lambda _: iter(())
    keys: dict[str, float] = field(default_factory=dict)
    """Those of the law that are given, and not fitted."""
    offset: float = 0.0
    """What a new asset reads, where the law's `limit` still holds that."""


def law_keys(found: Fitted) -> dict[str, Any]:
    values = {name: each[0] for name, each in found.parameters.items() if name != "keep"}
    return {"kind": found.kind, **({"rates": list(values.values())} if found.kind == "markov" else values)}


def lifetimes(records: Records, keep: float | None, kijima: int, mode: str | None) -> Job:
    """With `keep` None it is estimated."""
    data = histories(records, each_counts=keep == 1, mode=mode)
    if keep is None and not data.follows_failures:
        raise NoFit("no asset is followed after a failure, so nothing shows what a repair leaves; leave out --kijima")

    def keep_of(found: Fitted) -> float:
        return found.parameters.get("keep", (keep or 0.0,))[0]

    def picture(found: list[Fitted]) -> pictures.Picture:
        # Each law has its own keep, and so its own virtual ages.
        return pictures.lifetime_picture(data, found[:1] if keep is None else found, keep_of(found[0]), kijima)

    frame = data.frame
    if records.has_assets:
        assets = records.frame["asset" if records.by_part else "number"].n_unique()
    else:
        assets = int(frame.filter("first")["weight"].sum())
    failures, watched = int(data.failures.sum()), float(frame["gap"].dot(frame["weight"]) or 0)
    _note_repair_time(records, watched)
    return Job(
        {kind: partial(fit_lifetime, data, kind, keep, kijima) for kind in FAMILIES},
        f"{failures:,} failures of {assets:,} assets",
        {"assets": assets, "failures": failures, "time_watched": watched},
        picture,
        lambda found: data.fleet(keep_of(found), kijima),
        lambda found: lifetime_warnings(data, found, keep, kijima),
    )


def _note_repair_time(records: Records, watched: float) -> None:
    if records.clock.dated and "duration" in records.frame.columns:
        unit = records.units["duration"] if records.units["duration"] in TICKS else "hour"
        down = float(records.frame.filter("renewed")["duration"].sum()) * TICKS[unit or ""] / records.clock.ticks
        if down > 0.02 * watched > 0:
            records.table.note(
                f"{records.table.name('duration')} adds up to {100 * down / watched:.0f} % of the time watched, and "
                "counts as time running, which makes lives that much long; a column of running hours would not"
            )


def _counts(seen: pl.DataFrame, pairs: pl.DataFrame, failures: int) -> dict[str, float]:
    return {"assets": seen["number"].n_unique(), "failures": failures, "time_watched": float(pairs["gap"].sum())}


def wear(records: Records) -> Job:
    options, table, readings = records.options, records.table, records.frame["reading"].drop_nulls()
    at_start = records.frame.filter(time=0)["reading"].drop_nulls()
    new, limit = float(at_start.to_numpy().mean()) if len(at_start) else 0.0, options.limit
    if options.falling and len(readings):
        new = new if len(at_start) else float(readings.to_numpy().max())
        source = "the mean at time 0" if len(at_start) else "the highest in the file"
        table.note(
            f"wear is the fall below {new:.6g}, {source}"
            + ("" if limit is None else f", so its limit is {new - limit:.6g}")
            + ("; an asset that reads more counts as new" if (readings > new).any() else "")
        )
        if limit is not None and (limit := new - limit) <= 0:
            raise NoFit(f"with --falling, --limit is the reading at which it fails, so it must be below {new:.6g}")
    seen = observations(records, "reading", new - pl.col("reading") if options.falling else pl.col("reading"))
    pairs, offset = changes(records, seen, "reading"), 0.0 if options.falling else new
    failures = int(records.frame["event"].is_in(FAILURES).sum())

    def warnings(_: list[Fitted]) -> Iterator[str]:
        if limit is None:
            yield "readings do not show the wear at which it fails; add limit to the law, or give --limit"
        if offset:
            yield f"new assets read about {offset:.4g}, and a law's wear starts at 0; take that off its limit"
        if len(pairs) < FEW:
            yield f"there are only {len(pairs)} changes of reading, so the intervals are wide and themselves rough"
        if failures:
            yield f"{failures:,} failure(s) only end a life here; to fit a law to their times, give --law weibull"

    # A register takes wear somewhat past the limit as down, and wear far past it as a wrong scale.
    wear_today = (pl.col("value") - offset).clip(0, None if limit is None else 1.25 * max(limit - offset, 0))
    return Job(
        {"wiener": lambda: fit_wiener(pairs), "gamma_process": lambda: fit_gamma_process(records, pairs)},
        f"{len(seen):,} readings of {seen['number'].n_unique():,} assets",
        _counts(seen, pairs, failures),
        lambda found: pictures.wear_picture(seen, law_keys(found[0])),
        lambda _: latest_states(records, seen).with_columns(reading=wear_today).drop("value"),
        warnings,
        {} if limit is None else {"limit": float(limit)},
        offset,
    )


def grades(records: Records, scale: pl.DataFrame) -> Job:
    """`scale` holds all the records, so that every group has the same grades."""
    options, table, written = records.options, records.table, scale["grade"].drop_nulls().to_numpy()
    if not len(written):
        raise NoFit(f"{table.name('grade')} is blank throughout")
    top = int(written.max())

    def turned(grade: Any) -> Any:
        """From the file's scale to ours, or back."""
        return top + 1 - grade if options.falling else grade

    failed = _failed_grade(records, scale.with_columns(value=turned(pl.col("grade"))), turned)
    if not 2 <= failed <= limits.STATES:
        raise NoFit(
            f"the failure would be grade {turned(failed)}, which leaves no working grade or too many; "
            "give --failed-grade"
        )
    if options.falling:
        table.note(
            f"{top}, the highest in the file, is the law's grade 1, and {turned(failed - 1)} its grade {failed - 1}"
        )
    seen = observations(records, "grade", turned(pl.col("grade")), failed)
    pairs = without_improvements(records, changes(records, seen, "grade"))
    logged = int(seen["event"].is_in(FAILURES).sum()) - int(pairs["event"].is_in(FAILURES).sum())
    if logged:
        table.dropped["a failure with no grade before it in that life"] += logged
    grade_today = pl.col("value").clip(1, failed).cast(pl.Int64)
    return Job(
        {"markov": lambda: fit_markov(pairs, failed, [turned(each) for each in range(1, failed)])},
        f"{len(seen.filter(kind=SEEN)):,} grades of {seen['number'].n_unique():,} assets",
        _counts(seen, pairs, len(pairs.filter(pl.col("before") < failed, pl.col("value") >= failed))),
        lambda found: pictures.grade_picture(pairs.filter(kind=SEEN), law_keys(found[0])["rates"]),
        lambda _: latest_states(records, seen).with_columns(grade=grade_today).drop("value"),
    )


def _failed_grade(records: Records, frame: pl.DataFrame, turned: Callable[[int], int]) -> int:
    if records.options.failed_grade is not None:
        return turned(records.options.failed_grade)
    worst, failures = int(frame["value"].drop_nulls().to_numpy().max()), frame.filter(FAILS)
    # Where failures have rows of their own, the worst grade is a working one, unless only failures have it.
    working = frame.filter(~FAILS, value=worst)
    if len(failures) and len(working) and not (failures["value"] == worst).fill_null(False).all():
        said, worst = f"the failure was taken to follow grade {turned(worst)}, the worst in the file", worst + 1
    else:
        said = f"grade {turned(worst)}, the worst in the file, was taken as the failure"
    records.table.note(f"{said}; --failed-grade names another")
    return worst

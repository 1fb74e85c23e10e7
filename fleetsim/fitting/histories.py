"""Records as stretches of running, each ended by a failure or by something else."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from ..jit import Floats, kernel
from ..laws.kernel import kept
from ..tables.table import ROW
from .likelihood import SAMPLE_ROWS
from .records import ENDS_WATCH, FAILS, FIRST_OF_SPELL, LAST_OF_SPELL, RENEWS, Records

_FAILURE, _OTHER_FAILURE, _REPLACEMENT, _SEEN = range(4)
"""How a stretch ends, in the order that they take at one time."""
_COLUMNS = ("spell", "time", "entry", "code", "found", "count", "until", "today", "asset", "in_service", ROW)


@kernel
def _virtual_ages(
    first: Any, unseen: Floats, gap: Floats, code: Any, keep: float, kijima: int, ages: Floats, left: Floats
) -> None:
    """Fills in the virtual age at which each stretch starts, and that which its end leaves."""
    age = base = 0.0
    for row in range(len(gap)):
        if first[row]:
            age = base = 0.0
        ages[row] = age + unseen[row]
        age = ages[row] + gap[row]
        if code[row] == _REPLACEMENT:
            age = base = 0.0
        elif code[row] != _SEEN:
            age = base = kept(age, base, keep, kijima)
        left[row] = age


@dataclass(frozen=True)
class Histories:
    """A row for each stretch, in order of spell and time. `weight` assets ran it, after `unseen` time unwatched.

    Where it is `found`, its failure came at some time within it.
    """

    frame: pl.DataFrame

    @cached_property
    def failures(self) -> Floats:
        return self.frame["failures"].to_numpy()

    @cached_property
    def typical_life(self) -> float:
        return float(np.average(self.ages(0.0, 2)[1], weights=self.failures))

    @cached_property
    def sample(self) -> "Histories":
        """Whole spells, evenly spread, so that a file sorted by event gives a fair sample."""
        every = len(self.frame) // SAMPLE_ROWS + 1
        sample = Histories(self.frame.filter((pl.col("first").cum_sum() - 1) % every == 0))
        return sample if every > 1 and sample.failures.sum() >= 100 else self

    @property
    def follows_failures(self) -> bool:
        """Whether any asset is watched after a failure, which shows what a repair leaves."""
        return bool(self.frame.select((~pl.col("first") & (pl.col("code").shift() <= _OTHER_FAILURE)).any()).item())

    def _walk(self, keep: float, kijima: int) -> tuple[Floats, Floats]:
        columns = (self.frame[name].to_numpy(writable=True) for name in ("first", "unseen", "gap", "code"))
        first, unseen, gap, code = columns
        starts, left = np.empty(len(gap)), np.empty(len(gap))
        _virtual_ages(first, unseen, gap, code, float(keep), kijima, starts, left)
        return starts, left

    @cached_property
    def _renewed(self) -> Floats:
        return self._walk(0.0, 2)[0]

    def ages(self, keep: float, kijima: int) -> tuple[Floats, Floats]:
        """At each stretch's start and end."""
        starts = self._renewed if keep == 0 else self._walk(keep, kijima)[0]
        return starts, starts + self.frame["gap"].to_numpy()

    def fleet(self, keep: float, kijima: int) -> pl.DataFrame:
        """The assets in service at the end of the records: `asset`, its virtual `age`, and a `weight`."""
        since = (pl.col("today") - pl.col("time")).fill_null(0.0).clip(0)
        ends = self.frame.with_columns(age=since + pl.Series(self._walk(keep, kijima)[1])).filter(
            LAST_OF_SPELL, "in_service"
        )
        return ends.select("asset", "age", "weight")


def histories(records: Records, each_counts: bool, mode: str | None = None) -> Histories:
    """`each_counts` says whether failures of one asset at one time count apart, as they do under minimal repair.

    With a `mode`, only its failures count as such.
    """
    table = records.table
    other = pl.lit(False) if mode is None else (pl.col("mode") != mode).fill_null(False)
    # A row of another part, like one that is ignored, shows that the asset ran, and not that this part worked.
    aside = (other & records.options.parts) | (pl.col("event") == "ignore")
    frame = records.frame.with_columns(code=_codes(other, aside), found=pl.col("event") == "found", aside=aside)
    frame = _with_last_good(_without_ignored(frame))
    if frame.select((pl.col("found") & (pl.col("code") <= _OTHER_FAILURE)).any()).item():
        frame = _between_looks(records, frame)
    else:
        frame = _cut_at_until(records, frame)
    frame = _watched_on(frame.select(*_COLUMNS, "goes_on")).sort("spell", "time", "code", ROW)
    if records.has_assets:
        frame = _merge_ties(frame, each_counts, table.notes)
    else:
        frame = frame.with_columns(weight="count", failures=pl.col("count") * (pl.col("code") == _FAILURE))
    before = pl.when(FIRST_OF_SPELL).then(0.0).otherwise(pl.col("time").shift())
    watched_from = pl.max_horizontal(before, "entry")
    frame = frame.with_columns(first=FIRST_OF_SPELL, unseen=watched_from - before, gap=pl.col("time") - watched_from)
    frame = _with_rivals_found(frame, table.notes)
    frame = frame.with_columns(found=pl.col("found") & (pl.col("code") == _FAILURE) & (pl.col("gap") > 0))
    problem = "a failure at the very start of a life fits no law; give its true time, or delete the row"
    records.refuse(frame.filter(pl.col("code") == _FAILURE, pl.col("time") == 0), problem, "time")
    if breaks := frame.select((~pl.col("first") & (pl.col("unseen") > 0)).sum()).item():
        table.note(
            f"{breaks:,} row(s) enter after their asset's last row; it aged unwatched meanwhile, and was not renewed"
        )
    return Histories(frame.drop("entry", "count", "until", ROW))


def _codes(other: pl.Expr, aside: pl.Expr) -> pl.Expr:
    replaced = pl.col("event") == "replacement"
    code = pl.when(aside).then(_SEEN).when(FAILS & other).then(_OTHER_FAILURE)
    return code.when(FAILS).then(_FAILURE).when(replaced).then(_REPLACEMENT).otherwise(_SEEN).cast(pl.Int64)


def _without_ignored(frame: pl.DataFrame) -> pl.DataFrame:
    """An ignored row is kept only where it is the last sign that its asset was in service."""
    ignored = pl.col("event") == "ignore"
    if frame.select(ignored.any()).item():
        frame = frame.filter(~ignored | LAST_OF_SPELL)
        frame = frame.filter(~ignored | FIRST_OF_SPELL | ~ENDS_WATCH.shift(fill_value=False))
    goes_on = pl.col("latest") & ~ENDS_WATCH & (pl.col("renewed") | ~RENEWS)
    # Where the units in service have no end date, one that has an end date has left.
    working = pl.when(pl.col("running").any()).then("running").otherwise(pl.col("event") == "censored")
    in_service = goes_on | (pl.col("latest") & working)
    return frame.with_columns(
        goes_on=goes_on & pl.col("renewed") & LAST_OF_SPELL, in_service=in_service.last().over("spell")
    )


def _cut_at_until(records: Records, frame: pl.DataFrame) -> pl.DataFrame:
    late = (pl.col("time") > pl.col("until")).fill_null(False)
    if not (beyond := frame.select(late.sum()).item()):
        return frame
    records.table.note(f"{beyond:,} record(s) come after --until; their assets were watched only until then")
    frame = frame.with_columns(
        code=pl.when(late).then(_SEEN).otherwise("code"),
        time=pl.min_horizontal("time", "until"),
        in_service=pl.col("in_service") | late.any().over("spell"),
    )
    return frame.filter(pl.col("time") >= pl.col("entry"))


def _with_last_good(frame: pl.DataFrame) -> pl.DataFrame:
    """A `last_good` time stands for an inspection then, after which the failure came."""
    if "last_good" not in frame.columns:
        return frame
    bracketed = ((pl.col("code") <= _OTHER_FAILURE) & (pl.col("last_good") < pl.col("time"))).fill_null(False)
    looks = frame.filter(bracketed, pl.col("last_good") > pl.col("entry"))
    looks = looks.with_columns(time="last_good", code=pl.lit(_SEEN, pl.Int64), found=False, goes_on=False)
    return pl.concat([frame.with_columns(found=pl.col("found") | bracketed), looks])


def _between_looks(records: Records, frame: pl.DataFrame) -> pl.DataFrame:
    """Where failures are found later, only a look shows that a component was still working."""
    table = records.table
    frame = frame.sort("spell", "time", ROW)
    only_found = frame.filter(pl.col("code") <= _OTHER_FAILURE)["found"].all()
    own = ~pl.col("aside")
    found_next = pl.when(own).then("found").backward_fill().over("spell").fill_null(False)
    last_look = pl.when(own).then("time").forward_fill().over("spell").fill_null(pl.col("entry"))
    if frame.select((pl.col("until") != pl.col("time")).any()).item():
        table.note(
            "failures are found at inspections, so --until leaves out no row"
            + (" and adds no time watched" if only_found else "; any that are not yet found make lives long")
        )
    if frame["running"].any():
        table.note("failures are found at inspections; any that are not yet found in those in service make lives long")
    return frame.with_columns(
        time=pl.when(pl.col("aside") & (found_next | only_found)).then(last_look).otherwise("time"),
        goes_on=pl.col("goes_on") & (not only_found),
    )


def _with_rivals_found(frame: pl.DataFrame, notes: list[str]) -> pl.DataFrame:
    """Another mode's failure that was found later ended this mode's running at some time within its stretch."""
    rival = pl.col("found") & (pl.col("code") == _OTHER_FAILURE)
    if count := frame.filter(rival)["weight"].sum():
        notes.append(
            f"{count:,.0f} failure(s) of other modes were found later, and were put midway between their two looks; "
            "that is rough where looks are far apart"
        )
    return frame.with_columns(gap=pl.when(rival).then(pl.col("gap") / 2).otherwise("gap"))


def _watched_on(frame: pl.DataFrame) -> pl.DataFrame:
    more = frame.filter("goes_on", pl.col("until") > pl.col("time"))
    more = more.with_columns(time="until", code=pl.lit(_SEEN, pl.Int64), found=False)
    return pl.concat([frame, more]).drop("goes_on")


def _merge_ties(frame: pl.DataFrame, each_counts: bool, notes: list[str]) -> pl.DataFrame:
    new = pl.any_horizontal(pl.col(name) != pl.col(name).shift() for name in ("spell", "time", "code")).fill_null(True)
    failures = (pl.col("count") * (pl.col("code") == _FAILURE)).cum_sum()
    kept_rows = frame.with_columns(so_far=failures).filter(new.shift(-1, fill_value=True))
    merged = kept_rows.with_columns(failures=pl.col("so_far") - pl.col("so_far").shift(fill_value=0), weight=1.0)
    if ties := int((merged["failures"] - 1).clip(0).sum()):
        outcome = (
            "each was counted, and --repeated first counts one" if each_counts else "each such group was counted as one"
        )
        notes.append(f"{ties:,} failure(s) came at the same time as another of the same asset; {outcome}")
    once = pl.col("found") | (not each_counts)
    return merged.drop("so_far").with_columns(
        failures=pl.when(once).then(pl.col("failures").clip(0, 1)).otherwise("failures")
    )

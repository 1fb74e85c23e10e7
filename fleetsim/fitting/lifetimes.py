"""Lifetime laws from failures, with right censoring, late entry, grouped counts and imperfect repair."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from scipy.special import expit, gammaincc, gammaln, log_ndtr, logit

from ..jit import Floats, kernel
from ..laws.kernel import kept
from ..tables.table import ROW
from .likelihood import SAMPLE_ROWS, Fitted, NoFit, Top, climb, rough_top
from .reading import Records

_FAILURE, _REPLACEMENT, _CENSORED = range(3)
_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


class Family(NamedTuple):
    """The formulas take free parameters x, times t in units of a typical life, and log t."""

    start: tuple[float, ...]
    log_density: Callable[[Floats, Floats, Floats], Floats]
    log_survival: Callable[[Floats, Floats, Floats], Floats]
    natural: dict[str, Callable[[float, float], float]]
    """Each key, from its free parameter and the typical life."""


def _time(x: float, life: float) -> float:
    return math.exp(x) * life


def _rate(x: float, life: float) -> float:
    return math.exp(x) / life


def _plain(x: float, life: float) -> float:
    return math.exp(x)


def _weibull(x: Floats, t: Floats, log: Floats) -> Any:
    return -np.exp(np.exp(x[0]) * (log - x[1]))


def _gompertz(x: Floats, t: Floats, log: Floats) -> Any:
    return -np.exp(x[0] - x[1]) * np.expm1(np.exp(x[1]) * t)


FAMILIES = {
    "weibull": Family(
        (0, 0),
        lambda x, t, log: x[0] - log + np.exp(x[0]) * (log - x[1]) + _weibull(x, t, log),
        _weibull,
        {"shape": _plain, "scale": _time},
    ),
    "exponential": Family(
        (0,), lambda x, t, log: -x[0] - t * np.exp(-x[0]), lambda x, t, log: -t * np.exp(-x[0]), {"mean": _time}
    ),
    "gamma": Family(
        (0, 0),
        lambda x, t, log: np.exp(x[0]) * (log - x[1]) - log - t * np.exp(-x[1]) - gammaln(np.exp(x[0])),
        lambda x, t, log: np.log(gammaincc(np.exp(x[0]), t * np.exp(-x[1]))),
        {"shape": _plain, "scale": _time},
    ),
    "lognormal": Family(
        (0, 0),
        lambda x, t, log: -(((log - x[0]) * np.exp(-x[1])) ** 2) / 2 - log - x[1] - _LOG_ROOT_TWO_PI,
        lambda x, t, log: log_ndtr((x[0] - log) * np.exp(-x[1])),
        {"mu": lambda x, life: x + math.log(life), "sigma": _plain},
    ),
    "gompertz": Family(
        (-1, 0),
        lambda x, t, log: x[0] + np.exp(x[1]) * t + _gompertz(x, t, log),
        _gompertz,
        {"rate": _rate, "growth": _rate},
    ),
}


@kernel
def _virtual_ages(first: Any, entry: Floats, gap: Floats, event: Any, keep: float, kijima: int, ages: Floats) -> None:
    """Fills in the virtual age at which each stretch of running starts."""
    age = base = 0.0
    for row in range(len(gap)):
        if first[row]:
            age, base = entry[row], 0.0
        ages[row] = age
        age += gap[row]
        if event[row] == _REPLACEMENT:
            age = base = 0.0
        elif event[row] == _FAILURE:
            age = base = kept(age, base, keep, kijima)


@dataclass(frozen=True)
class Histories:
    """A row for each stretch of running, in order of asset and time. `weight` assets ran it."""

    frame: pl.DataFrame

    @cached_property
    def failures(self) -> Floats:
        return self.frame["failures"].to_numpy()

    @cached_property
    def typical_life(self) -> float:
        ends = self.ages(0.0, 2)[1]
        return float(np.average(ends, weights=self.failures))

    def ages(self, keep: float, kijima: int) -> tuple[Floats, Floats]:
        first, entry, gap, event = (
            self.frame[name].to_numpy(writable=True) for name in ("first", "entry", "gap", "code")
        )
        _virtual_ages(first, entry, gap, event, float(keep), kijima, starts := np.empty(len(gap)))
        return starts, starts + gap

    def log_likelihood(self, family: Family, life: float, keep: float, kijima: int) -> Callable[[Floats], float]:
        (starts, ends), weight = self.ages(keep, kijima), self.frame["weight"].to_numpy()
        # A failure's density holds its survival once. Where one stretch starts as the last ended, the two cancel.
        survived, entered = weight - self.failures, weight.copy()
        joined = np.flatnonzero(starts[1:] == ends[:-1])
        survived[joined], entered[joined + 1] = survived[joined] - entered[joined + 1], 0
        terms = []
        for formula, times, counts in (
            (family.log_density, ends, self.failures),
            (family.log_survival, np.append(ends, starts), np.append(survived, -entered)),
        ):
            used = (counts != 0) & (times > 0)
            terms.append((formula, times[used] / life, np.log(times[used] / life), counts[used]))
        constant = self.failures.sum() * math.log(life)
        return lambda x: float(sum((formula(x, t, log) * counts).sum() for formula, t, log, counts in terms) - constant)


def histories(records: Records, each_counts: bool) -> Histories:
    """`each_counts` says whether failures of one asset at one time count apart, as they do under minimal repair."""
    notes, late = records.table.notes, (pl.col("time") > pl.col("until")).fill_null(False)
    code = pl.col("event").replace_strict(
        {"failure": _FAILURE, "replacement": _REPLACEMENT}, default=_CENSORED, return_dtype=pl.Int64
    )
    frame = records.frame.with_columns(
        code=code, ended=pl.col("event") == "censored", asset=pl.col("asset").rank("dense")
    )
    if beyond := frame.select(late.sum()).item():
        notes.append(f"{beyond:,} record(s) come after --until; their assets were watched only until then")
    frame = frame.with_columns(
        code=pl.when(late).then(_CENSORED).otherwise("code"), time=pl.min_horizontal("time", "until")
    )
    frame = frame.filter(pl.col("time") >= pl.col("entry")).sort("asset", "time", "code", ROW)
    if records.has_assets:
        frame = _merge_ties(_watched_until(frame), each_counts, notes)
    else:
        frame = frame.with_columns(weight="count", failures=pl.col("count") * (pl.col("code") == _FAILURE))
    first = (pl.col("asset") != pl.col("asset").shift()).fill_null(True)
    frame = frame.with_columns(
        first=first, gap=pl.col("time") - pl.when(first).then("entry").otherwise(pl.col("time").shift())
    )
    problem = "a failure at the very start of a life fits no law; give its true time, or delete the row"
    records.refuse(frame.filter(pl.col("code") == _FAILURE, pl.col("time") == 0), problem, "time")
    return Histories(frame.select("first", "entry", "gap", "code", "weight", "failures"))


def _watched_until(frame: pl.DataFrame) -> pl.DataFrame:
    """With `until`, an asset is watched on after its last record, unless that says `censored`."""
    last = (pl.col("asset") != pl.col("asset").shift(-1)).fill_null(True)
    more = frame.filter(last, ~pl.col("ended"), pl.col("until") > pl.col("time"))
    more = more.with_columns(time="until", code=pl.lit(_CENSORED, pl.Int64))
    return pl.concat([frame, more]).sort("asset", "time", "code", ROW) if len(more) else frame


def _merge_ties(frame: pl.DataFrame, each_counts: bool, notes: list[str]) -> pl.DataFrame:
    new = pl.any_horizontal(pl.col(name) != pl.col(name).shift() for name in ("asset", "time", "code")).fill_null(True)
    failures = (pl.col("count") * (pl.col("code") == _FAILURE)).cum_sum()
    kept_rows = frame.with_columns(so_far=failures).filter(new.shift(-1, fill_value=True))
    merged = kept_rows.with_columns(failures=pl.col("so_far") - pl.col("so_far").shift(fill_value=0), weight=1.0)
    if ties := int((merged["failures"] - 1).clip(0).sum()):
        outcome = "each was counted" if each_counts else "each such group was counted as one"
        notes.append(f"{ties:,} failure(s) came at the same time as another of the same asset; {outcome}")
    return merged if each_counts else merged.with_columns(pl.col("failures").clip(0, 1))


def fit_lifetime(data: Histories, kind: str, keep: float | None, kijima: int) -> Fitted:
    """With `keep` None it is estimated too."""
    if not data.failures.any():
        raise NoFit("there are no failures, so the records show only that lives are longer than the times seen")
    family, life = FAMILIES[kind], data.typical_life
    # Whole assets, evenly spread, so that a file sorted by event gives a fair sample.
    every = len(data.frame) // SAMPLE_ROWS + 1
    sample = Histories(data.frame.filter((pl.col("first").cum_sum() - 1) % every == 0))
    sample = sample if sample.failures.sum() >= 100 else data

    def at(share: float) -> Top:
        start = rough_top(sample.log_likelihood(family, life, share, kijima), family.start)
        return climb(data.log_likelihood(family, life, share, kijima), start)

    def described(top: Top) -> Fitted:
        names = enumerate(family.natural.items())
        return Fitted(kind, {key: top.interval(n, lambda x, f=f: f(x, life)) for n, (key, f) in names}, top.height)  # type: ignore[misc]

    if keep is not None:
        return described(at(keep))
    if kind == "exponential":
        return replace(
            described(at(0.0)), remarks=["with a constant hazard, repairs make no difference, so keep has no value"]
        )

    def free(rows: Histories) -> Callable[[Floats], float]:
        return lambda x: rows.log_likelihood(family, life, float(expit(x[-1])), kijima)(x[:-1])

    starts = [rough_top(free(sample), (*family.start, logit(share))) for share in (0.1, 0.5, 0.9)]
    best = max(starts, key=lambda x: np.nan_to_num(free(sample)(x), nan=-np.inf))
    if abs(best[-1]) > 9:
        edge = float(best[-1] > 0)
        found, remark = described(at(edge)), f"keep lies at the edge of its range, {edge:g}, so it has no interval"
        return replace(found, parameters=found.parameters | {"keep": (edge, math.nan, math.nan)}, remarks=[remark])
    found = described(top := climb(free(data), best))
    return replace(found, parameters=found.parameters | {"keep": top.interval(-1, lambda x: float(expit(x)))})

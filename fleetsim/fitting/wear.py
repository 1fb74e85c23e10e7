"""Wear laws from readings, and Markov rates from grades seen at irregular times."""

import math

import numpy as np
import polars as pl
from scipy.linalg import expm
from scipy.special import gammaln

from .. import limits
from ..jit import Floats
from ..tables.table import ROW
from .likelihood import SAMPLE_ROWS, Fitted, LogLikelihood, NoFit, climb, rough_top
from .reading import Records

_KNOTS = 300


def observations(records: Records, column: str) -> pl.DataFrame:
    """In order of asset and time, with a number for each `life`. A failure or a replacement starts a new one."""
    if not records.has_assets:
        raise NoFit(f"a {column} means nothing without its asset; add --column asset=NAME")
    frame = records.frame.filter((pl.col("time") <= pl.col("until")).fill_null(True)).with_columns(value=column)
    renews, other = pl.col("event").is_in(["failure", "replacement"]), pl.col("asset") != pl.col("asset").shift()
    # A value on the row of a renewal is what was found, unless it is lower than the last: then it is what was left.
    left = renews & (pl.col("value") < pl.col("value").forward_fill().shift()).fill_null(False)
    life = (other | left | (renews & ~left).shift()).fill_null(True).cum_sum()
    return frame.sort("asset", "time", ROW).with_columns(life=life).drop_nulls("value")


def changes(records: Records, seen: pl.DataFrame, column: str) -> pl.DataFrame:
    """Each observation beside the one before it. A life's first is taken as given."""
    pairs = seen.with_columns(before=pl.col("value").shift(), gap=pl.col("time").diff()).filter(
        pl.col("life").diff() == 0
    )
    clash = pairs.filter(pl.col("gap") == 0, pl.col("value") != pl.col("before"))
    records.refuse(clash, f"the asset has another {column} at the same time; delete one", column)
    if repeats := int((pairs["gap"] == 0).sum()):
        records.table.notes.append(f"{repeats:,} row(s) repeat another, and were counted once")
    if (pairs := pairs.filter(pl.col("gap") > 0)).is_empty():
        raise NoFit(f"no asset has more than one {column}, so nothing shows how fast it changes")
    return pairs


def fit_wiener(pairs: pl.DataFrame) -> Fitted:
    gaps, gains = pairs["gap"].to_numpy(), (pairs["value"] - pairs["before"]).to_numpy()
    drift, count = float(gains.sum() / gaps.sum()), len(gaps)
    sigma = math.sqrt(np.mean((gains - drift * gaps) ** 2 / gaps))
    if drift <= 0:
        raise NoFit(
            "the readings do not rise on average, so they never reach a limit; if wear lowers them, reverse the scale"
        )
    if sigma <= 1e-9 * drift * math.sqrt(gaps.mean()):
        raise NoFit("the readings lie on one straight line, with no spread to fit; use random_slope with a fixed slope")
    margin, factor = 1.959964 * sigma / math.sqrt(gaps.sum()), math.exp(1.959964 / math.sqrt(2 * count))
    height = -count / 2 * (math.log(2 * math.pi * sigma**2) + 1) - float(np.log(gaps).sum()) / 2
    return Fitted(
        "wiener",
        {"drift": (drift, drift - margin, drift + margin), "sigma": (sigma, sigma / factor, sigma * factor)},
        height,
    )


def fit_gamma_process(records: Records, pairs: pl.DataFrame) -> Fitted:
    if len(stalls := pairs.filter(pl.col("value") <= pl.col("before"))):
        raise NoFit(
            f"its wear always rises, but the reading does not in {records.table.rows(stalls.sort(ROW))}; try wiener"
        )
    gaps, gains = pairs["gap"].to_numpy(), (pairs["value"] - pairs["before"]).to_numpy()
    gap, gain = gaps.mean(), gains.mean()

    def on(rows: slice) -> LogLikelihood:
        spans, counts = np.unique(gaps[rows] / gap, return_counts=True)
        logs, whole = np.log(gains[rows] / gain), counts @ spans
        weighted, plain, total = gaps[rows] @ logs / gap, np.log(gains[rows]).sum(), gains[rows].sum() / gain
        return lambda x: float(
            np.exp(x[0]) * (weighted - x[1] * whole)
            - plain
            - total * np.exp(-x[1])
            - counts @ gammaln(np.exp(x[0]) * spans)
        )

    top = climb(on(slice(None)), rough_top(on(slice(None, None, len(gaps) // SAMPLE_ROWS + 1)), (0, 0)))
    found = {
        "shape_rate": top.interval(0, lambda x: math.exp(x) / gap),
        "scale": top.interval(1, lambda x: math.exp(x) * gain),
    }
    return Fitted("gamma_process", found, top.height)


def grade_chances(rates: Floats, gaps: Floats) -> Floats:
    """[gap, from, to]."""
    return np.asarray(expm((np.diag(rates, 1) - np.diag([*rates, 0])) * gaps[:, None, None]))


def _tallies(gaps: Floats, before: Floats, after: Floats, size: int) -> tuple[Floats, Floats]:
    """Knots, and [knot, from, to] weights whose product with the log chances at the knots is the log-likelihood.

    With few distinct gaps those are the knots. With many, each is shared among four by cubic interpolation in log time.
    """
    cells = ((before - 1) * size + after - 1).astype(int)
    knots, places = np.unique(gaps, return_inverse=True)
    shares: list[tuple[int, Floats | None]] = [(0, None)]
    if len(knots) > _KNOTS:
        spacing = math.log(knots[-1] / knots[0]) / (_KNOTS - 1)
        position, knots = np.log(gaps / knots[0]) / spacing, np.geomspace(knots[0], knots[-1], _KNOTS)
        places = (position.astype(int) - 1).clip(0, _KNOTS - 4)
        u = position - places
        shares = [(n, np.prod([(u - m) / (n - m) for m in range(4) if m != n], axis=0)) for n in range(4)]
    weights = sum(np.bincount((places + n) * size**2 + cells, share, len(knots) * size**2) for n, share in shares)
    return knots, np.reshape(weights, (len(knots), size, size))


def fit_markov(records: Records, pairs: pl.DataFrame, failed: int) -> Fitted:
    problem = (
        "the grade improves; grades rise with damage, so mend it, or add a row with the event replacement before it"
    )
    records.refuse(pairs.filter(pl.col("value") < pl.col("before")), problem, "grade")
    if not 2 <= failed <= limits.STATES:
        raise NoFit(
            f"the failure would be grade {failed}; it must be from 2 to {limits.STATES}, so give --failed-grade"
        )
    gaps, before, after = (
        pairs["gap"].to_numpy(),
        *(pairs[name].clip(1, failed).to_numpy() for name in ("before", "value")),
    )
    left = np.array([np.sum((before <= grade) & (after > grade)) for grade in range(1, failed)])
    if not left.all():
        raise NoFit(
            f"no asset is seen to leave grade {left.argmin() + 1}, so its rate is unknown; merge it with another grade"
        )
    exposure = np.array([gaps[(before <= grade) & (after >= grade)].sum() for grade in range(1, failed)])
    knots, weights = _tallies(gaps, before, after, failed)
    used, crude = weights != 0, left / exposure

    def height(x: Floats) -> float:
        return float(weights[used] @ np.log(grade_chances(crude * np.exp(x), knots)[used].clip(1e-300)))

    top = climb(height, rough_top(height, [0.0] * len(crude)))
    bounds = crude[:, None] * [top.interval(n, math.exp) for n in range(len(crude))]
    rates = {f"rates.{n}": (rate, low, high) for n, (rate, low, high) in enumerate(bounds.tolist(), 1)}
    few = [
        f"only {count} asset(s) left grade {n}, so its rate is uncertain"
        for n, count in enumerate(left, 1)
        if count < 10
    ]
    return Fitted("markov", rates, top.height, few)

"""Lifetime laws from failures: censored, entered late, grouped, found later, or after imperfect repair."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.linalg import block_diag
from scipy.special import expit, log_expit, logit

from ..jit import Floats
from .families import FAMILIES, Family
from .histories import Histories
from .likelihood import Fitted, LogLikelihood, NoFit, Support, Top, climb, rough_top

_GRID = 4000


def log_likelihood(
    data: Histories, family: Family, life: float, keep: float, kijima: int, coarse: bool = False
) -> LogLikelihood:
    """With `coarse`, many times give way to a grid of them, which is far quicker and hardly different."""
    (starts, ends), weight = data.ages(keep, kijima), data.frame["weight"].to_numpy()
    found = data.frame["found"].to_numpy()
    exact, bracketed = data.failures * ~found, data.failures[found]
    # A failure's density holds its survival once. Where one stretch starts as the last ended, the two cancel.
    survived, entered = (weight - exact) * ~found, weight * ~found
    joined = np.flatnonzero(starts[1:] == ends[:-1])
    survived[joined], entered[joined + 1] = survived[joined] - entered[joined + 1], 0
    terms = []
    for formula, times, counts in (
        (family.log_density, ends, exact),
        (family.log_survival, np.append(ends, starts), np.append(survived, -entered)),
    ):
        used = (counts != 0) & (times > 0)
        logs, counts = np.log(times[used] / life), counts[used]
        if coarse and len(logs) > _GRID:
            logs, counts = _on_grid(logs, counts)
            terms.append((formula, np.exp(logs), logs, counts))
        else:
            terms.append((formula, times[used] / life, logs, counts))
    with np.errstate(divide="ignore"):
        bounds = [(each[found] / life, np.log(each[found] / life)) for each in (starts, ends)]
    constant = exact.sum() * math.log(life)

    def height(x: Floats) -> float:
        before, after = (family.log_survival(x, *each) for each in bounds)
        within = (np.log(-np.expm1(after - before)) * bracketed).sum()
        return float(sum((formula(x, t, log) * counts).sum() for formula, t, log, counts in terms) + within - constant)

    return height


def _on_grid(logs: Floats, counts: Floats) -> tuple[Floats, Floats]:
    """Each count is shared between the two points beside it."""
    grid = np.linspace(logs.min(), logs.max() + 1e-9, _GRID)
    below, share = np.divmod((logs - grid[0]) / (grid[1] - grid[0]), 1)
    places = np.append(below, below + 1).astype(int).clip(0, _GRID - 1)
    shared = np.bincount(places, np.append(counts * (1 - share), counts * share), _GRID)
    return grid[shared != 0], shared[shared != 0]


def fit_lifetime(data: Histories, kind: str, keep: float | None, kijima: int) -> Fitted:
    """With `keep` None it is estimated too."""
    if not data.failures.any():
        raise NoFit("there are no failures, so the records show only that lives are longer than the times seen")
    family, life = FAMILIES[kind], data.typical_life
    sample = data.sample

    def at(share: float) -> Top:
        start = rough_top(log_likelihood(sample, family, life, share, kijima), family.start)
        return climb(log_likelihood(data, family, life, share, kijima), start)

    def keys(x: Floats) -> dict[str, float]:
        own = {
            key: natural(each, life) for each, (key, natural) in zip(x.tolist(), family.natural.items(), strict=False)
        }
        return own | ({"keep": float(expit(x[-1]))} if len(x) > len(own) else {})

    def supported(share: float | None) -> LogLikelihood:
        """Any `keep` is as likely as another."""
        if share is None:
            return lambda x: free(data)(x) + family.prior(x) + log_expit(x[-1]) + log_expit(-x[-1])
        height = log_likelihood(data, family, life, share, kijima, coarse=True)
        return lambda x: height(x) + family.prior(x)

    def free(rows: Histories) -> Callable[[Floats], float]:
        return lambda x: log_likelihood(rows, family, life, float(expit(x[-1])), kijima)(x[:-1])

    def described(top: Top, share: float | None) -> Fitted:
        names = enumerate(family.natural.items())
        parameters = {key: top.interval(n, lambda x, f=f: f(x, life)) for n, (key, f) in names}  # type: ignore[misc]

        def hazard_by(ages: Floats) -> Floats:
            with np.errstate(divide="ignore"):
                return -family.log_survival(top.point, ages / life, np.log(ages / life))

        quick = (len(data.frame) if share is None else data.frame["found"].sum()) <= 2 * _GRID
        support = Support(top.point, top.covariance, partial(supported, share) if quick else None, keys)
        return Fitted(kind, parameters, top.height, support, hazard_by=hazard_by)

    if keep is not None:
        return described(at(keep), keep)
    if kind == "exponential":
        remark = "with a constant hazard, repairs make no difference, so keep has no value"
        return replace(described(at(0.0), 0.0), remarks=[remark])

    starts = [rough_top(free(sample), (*family.start, logit(share))) for share in (0.1, 0.5, 0.9)]
    best = max(starts, key=lambda x: np.nan_to_num(free(sample)(x), nan=-np.inf))
    if abs(best[-1]) > 9:
        edge = float(best[-1] > 0)
        top = at(edge)
        found = described(top, None)
        if found.support.height:
            centre, covariance = np.append(top.point, 4 * edge - 2), block_diag(top.covariance, 2.0)
            found = replace(found, support=replace(found.support, centre=centre, covariance=covariance))
        remark = f"keep lies at the edge of its range, {edge:g}, so it has no interval"
        return replace(found, parameters=found.parameters | {"keep": (edge, math.nan, math.nan)}, remarks=[remark])
    top = climb(free(data), best)
    found = described(top, None)
    return replace(found, parameters=found.parameters | {"keep": top.interval(-1, lambda x: float(expit(x)))})

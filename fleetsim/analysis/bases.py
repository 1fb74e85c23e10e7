"""The smooth curves that an outcome is fitted by, as a function of one input that was drawn."""

from collections.abc import Iterator
from itertools import combinations_with_replacement

import numpy as np
import polars as pl

from ..jit import Floats

_KNOTS = (0.05, 0.275, 0.5, 0.725, 0.95)
_DRAWS_A_TERM = 12


def basis_of(drawn: pl.DataFrame, most: int) -> Floats:
    """Columns that have mean 0 and length 1, and are at right angles. A number is given at `most` so many."""
    curves = _of_laws(drawn) if drawn.dtypes[0] == pl.String else list(_of_number(drawn.to_series().to_numpy()))[:most]
    columns = [each - each.mean() for each in curves if np.ptp(each) > 1e-12 * np.abs(each).max()]
    if not columns:
        return np.zeros((len(drawn), 0))
    directions, sizes, _ = np.linalg.svd(np.column_stack([each / each.std() for each in columns]), full_matrices=False)
    return np.asarray(directions[:, sizes > 1e-6 * sizes[0]])


def _of_number(values: Floats) -> Iterator[Floats]:
    """Costs go with a price, and against a life, however far out in the tail. A natural spline takes up the rest."""
    yield values
    if values.min() > 1e-9 * values.max() > 0:
        yield 1 / values
        yield (values := np.log(values))
    knots = np.unique(np.quantile(values, _KNOTS))
    cubes = [np.maximum(values - knot, 0) ** 3 for knot in knots]
    bends = [(cube - cubes[-1]) / (knots[-1] - knot) for cube, knot in zip(cubes[:-1], knots[:-1], strict=True)]
    yield from (each - bends[-1] for each in bends[:-1])


def _of_laws(drawn: pl.DataFrame) -> list[Floats]:
    """For each kind, a polynomial in the logarithms of its keys, of the highest degree that its draws bear."""
    curves, kinds = [], drawn.to_series().to_numpy()
    for kind in np.unique(kinds):
        own = kinds == kind
        keys = [each for each in (column.to_numpy()[own] for column in drawn[:, 1:]) if np.nan_to_num(np.ptp(each))]
        keys = [np.log(each) if each.min() > 0 else each for each in keys]
        keys = [(each - each.mean()) / each.std() for each in keys]
        terms: list[Floats] = [np.ones(own.sum())]
        for degree in (1, 2, 3, 4):
            higher = [np.prod(each, axis=0) for each in combinations_with_replacement(keys, degree)]
            if _DRAWS_A_TERM * (len(terms) + len(higher)) > own.sum():
                break
            terms += higher
        for term in terms:
            curves.append(np.zeros(len(kinds)))
            curves[-1][own] = term
    return curves

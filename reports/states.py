"""How many assets are up as time goes by, from the event log."""

from typing import Any

import numpy as np
import polars as pl

from fleetsim.jit import Floats


def change_in_up() -> pl.Expr:
    """For each row of a log that has only `down`, `up` and `left` among the rows of assets."""
    is_up = (pl.col("event") == "up").cast(pl.Int64)
    change = is_up - is_up.shift(fill_value=1).over("asset_type", "asset")
    return pl.when(pl.col("asset").is_null()).then(0).otherwise(change)


def summed(times: Floats, levels: Any, edges: Any) -> Floats:
    """The integral between each two `edges`, of levels that each hold from one of `times` to the next."""
    ends = np.append(times, max(times[-1], edges[-1]))
    so_far: Floats = np.interp(edges, ends, np.append(0, np.cumsum(np.diff(ends) * levels)))
    return np.diff(so_far)

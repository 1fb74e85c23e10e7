"""A million rows of each kind of record, with every law that suits them, start-up and page included."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

from .measure import Line, command

_ASSETS, _EACH = 100_000, 10


def run() -> Iterator[Line]:
    generator = np.random.default_rng(0)
    gaps = 100 * generator.weibull(2, (_ASSETS, _EACH))
    times = gaps.cumsum(axis=1)
    base = pl.DataFrame({"asset": np.repeat(np.arange(_ASSETS), _EACH), "time": times.ravel()})
    changes = generator.exponential([300, 200, 250], (_ASSETS, 3)).cumsum(axis=1)
    columns = {
        "event": np.where(generator.random(gaps.size) < 0.7, "failure", "replacement"),
        "reading": generator.gamma(1 + gaps / 50).cumsum(axis=1).ravel(),
        "grade": 1 + (changes[:, None, :] < times[:, :, None]).sum(axis=2).ravel(),
    }
    for name, values in columns.items():
        with tempfile.TemporaryDirectory() as folder:
            base.with_columns(pl.Series(name, values)).write_csv(file := Path(folder, "records.csv"))
            used = command("fit", file, "--out", Path(folder, "fit"))
        met = used.seconds < 10 and used.megabytes < 1000
        yield Line(f"fit to a million {name}s", f"{used.seconds:.1f} s, {used.megabytes:.0f} MB", "10 s, 1 GB", met)

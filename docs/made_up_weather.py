"""Makes the year of weather of the ready `wind-farm`. It is invented, to be about as rough as an open northern sea."""

import datetime as dt
from pathlib import Path
from typing import Any

import numpy as np
from scipy.signal import lfilter
from scipy.special import ndtr

_HOURS, _ROWS = 3, 2920


def _spells(generator: np.random.Generator, hours: float) -> Any:
    """Standard normal noise that forgets itself in about so many hours."""
    kept = np.exp(-_HOURS / hours)
    noise = lfilter([1], [1, -kept], generator.standard_normal(_ROWS))
    return (noise - noise.mean()) / noise.std()


def table() -> str:
    generator = np.random.default_rng(0)
    winter = np.cos(2 * np.pi * (np.arange(_ROWS) / _ROWS - 0.03))
    storms = _spells(generator, 36)
    wind = (11.5 + 2.5 * winter) * (-np.log(ndtr(-storms))) ** (1 / 2.3)
    waves = np.exp(0.25 + 0.35 * winter + 0.42 * storms + 0.25 * _spells(generator, 48))
    times = (dt.datetime(2001, 1, 1) + dt.timedelta(hours=_HOURS * row) for row in range(_ROWS))
    rows = (
        f"{time:%Y-%m-%d %H:%M},{speed:.1f},{height:.2f}"
        for time, speed, height in zip(times, wind, waves, strict=True)
    )
    return "\n".join(["Made-up weather: it was never measured anywhere", "time,wind (m/s),waves (m)", *rows, ""])


if __name__ == "__main__":
    (Path(__file__).parents[1] / "scenarios" / "made-up-weather.csv").write_text(table(), encoding="utf-8")

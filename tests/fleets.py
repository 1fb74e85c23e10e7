"""Small scenarios, and ways to read their results."""

from pathlib import Path

import polars as pl
import pytest

import fleetsim

KNOWN = Path(__file__).parent / "known"


def fixed(life):
    return {"kind": "fixed", "life": life}


def exponential(mean):
    return {"kind": "exponential", "mean": mean}


def weibull(shape, scale):
    return {"kind": "weibull", "shape": shape, "scale": scale}


def fleet(asset, policy=None, **top):
    """One asset type called pump under one policy called p, for 100 days unless `top` says otherwise."""
    return {
        "time_unit": "day",
        "horizon": 100,
        "replications": 1,
        "assets": {"pump": {"count": 1, **asset}},
        "policies": {"p": {"pump": policy} if policy else {}},
        **top,
    }


def log_of(scenario, **options):
    return fleetsim.run(scenario, **options).events()


def times(log, event, **where):
    """When an event happened, to the nearest ten-thousandth of the time unit."""
    return log.filter(event=event, **where)["time"].round(4).to_list()


def mean(result, metric, policy=None):
    return result.summary.filter(policy=policy or result.policies[0], metric=metric)["mean"].item()


def assert_covers(result, metric, right, policy=None):
    """The right value lies within four standard errors, and those are small enough to mean something."""
    values = result.totals.filter(pl.col("policy") == (policy or result.policies[0]))[metric]
    error = values.std() / len(values) ** 0.5
    assert values.mean() == pytest.approx(right, abs=4 * error, rel=1e-9)
    assert error < 0.02 * abs(right)


def faults_of(scenario, **options):
    with pytest.raises(fleetsim.InputError) as raised:
        fleetsim.load(scenario, **options)
    return str(raised.value)

"""Small scenarios, and ways to read their results."""

from pathlib import Path

import polars as pl
import pytest

import fleetsim
from fleetsim import Order, Schedule
from fleetsim.analysis.exact import exact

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


def markov(*means):
    return {"kind": "markov", "mean_sojourn": list(means)}


def exact_of(scenario, policy=None, **options):
    loaded = fleetsim.load(scenario, **options)
    return exact(loaded._alternatives[policy or loaded.policies[0]])


WEATHER = {"load": {"transitions": [[0.9, 0.1], [0.3, 0.7]], "shared": False, "initial": 2}}
STEPS = {
    "kind": "markov_steps",
    "transitions": [[0.8, 0.15, 0.04, 0.01], [0.1, 0.6, 0.2, 0.1], [0, 0, 0.7, 0.3], [0, 0, 0, 1]],
}
WEAR_LAWS = {
    "wiener": {"kind": "wiener", "drift": 0.8, "sigma": 1.1, "limit": 10},
    "gamma_process": {"kind": "gamma_process", "shape_rate": 0.4, "scale": 2, "limit": 10},
    "fine_gamma_process": {"kind": "gamma_process", "shape_rate": 16, "scale": 0.05, "limit": 10},
    "shocks": {"kind": "shocks", "rate": 0.5, "size": exponential(2), "limit": 10},
    "random_slope": {
        "kind": "random_slope",
        "slope": {"kind": "gamma", "shape": 9, "scale": 0.01},
        "power": 2,
        "limit": 10,
    },
    "bessel": {"kind": "bessel", "dimensions": 3, "drift": 0.7, "limit": 10},
    "covariate_walk": {
        "kind": "covariate_walk",
        "environment": "load",
        "up": 0.8,
        "down": 0.3,
        "limit": 10,
        "beta_up": [0, 0.7],
        "beta_down": [0.2, 0],
    },
}


class Staggered:
    """A user's planner: one asset a day, from ten days after it is asked."""

    def plan(self, fleet):
        orders = {(asset, "pump"): [Order.replace(at_time=fleet.time + 10 + n)] for n, asset in enumerate(fleet.assets)}
        return Schedule(orders=orders, until=fleet.time + 50)


COVARIATE_CASES = {
    "I": ((10, 60, 250), [(18, 18, 22), (22, 54, 24), (20, 26, 26), (18, 14, 24)], [2.868, 1.122, 1.932, 4.016, 2.577]),
    "II": (
        (10, 100, 250),
        [(20, 18, 24), (22, 52, 26), (24, 30, 26), (22, 16, 24)],
        [3.854, 1.578, 2.702, 5.612, 3.581],
    ),
    "IV": (
        (10, 60, 100),
        [(18, 20, 26), (20, 54, 24), (20, 32, 26), (20, 14, 24)],
        [2.645, 1.063, 1.808, 3.857, 2.419],
    ),
}


def covariate_costs(inspect, replace, downtime):
    unit = {"count": 1, "inspect.cost": inspect, "replace.cost": replace, "downtime_cost": downtime}
    return {f"assets.unit.{key}": value for key, value in unit.items()}

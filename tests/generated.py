"""Random scenarios for the property tests: one for each seed."""

import random

from fleets import exponential, fixed, weibull


def _duration(pick):
    return pick.choice([0, 0, 1, 2.5, exponential(1), {"kind": "gamma", "shape": 3, "scale": 0.7}])


def _law(pick):
    return pick.choice(
        [
            fixed(pick.choice([6, 12, 15])),
            exponential(12),
            weibull(2.5, 14),
            {"kind": "gamma", "shape": 3, "scale": 5},
            {"kind": "lognormal", "mu": 2.4, "sigma": 0.4},
            {"kind": "gompertz", "rate": 0.02, "growth": 0.15},
        ]
    )


def _policy(pick, law):
    time = pick.choice([3, 6, 7.3, 12])
    return pick.choice(
        [
            {"kind": "run_to_failure"},
            {"kind": "age_replacement", "age": time},
            {"kind": "age_replacement", "age": time, "within": 8},
            {"kind": "block_replacement", "interval": time},
            {"kind": "periodic_screening", "interval": time / 2},
        ]
    )


def _task(pick, crews):
    task = {"cost": pick.choice([0, 3, 20]), "duration": _duration(pick), "stops": pick.random() < 0.7}
    if crew := pick.choice([None, *crews, *crews]):
        task["crew"] = crew
    return task


def _component(pick, crews):
    component = {"law": _law(pick), "failure": pick.choice(["evident", "evident", "hidden"]), "failure_cost": 11}
    component |= {name: _task(pick, crews) for name in ("inspect", "repair", "replace", "corrective")}
    component["corrective"] |= pick.choice([{}, {}, {"keep": 0.5}, {"keep": 0.3, "kijima": 1, "duration": 1}])
    return component


def scenario_for(seed):
    pick = random.Random(seed)
    crews = {name: {"size": pick.randint(1, 3)} for name in ("fitters", "inspectors")[: pick.randint(0, 2)]}
    assets, rules = {}, {}
    for name in ("pump", "fan", "valve")[: pick.randint(1, 3)]:
        component = _component(pick, crews)
        assets[name] = {"count": pick.randint(1, 6), "priority": pick.randint(0, 1), "downtime_cost": 4, **component}
        rules[name] = _policy(pick, component["law"])
    return {
        "time_unit": "day",
        "horizon": pick.choice([60, 120, 150.5]),
        "warmup": pick.choice([0, 0, 12, 20.25]),
        "replications": 1,
        "seed": seed,
        "crews": crews,
        "assets": assets,
        "policies": {"p": rules},
    }

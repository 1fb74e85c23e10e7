"""The evaluators: against figures computed apart from them, and against the simulation."""

import numpy as np
import pytest
from fleets import (
    COVARIATE_CASES,
    KNOWN,
    STEPS,
    WEAR_LAWS,
    WEATHER,
    assert_covers,
    covariate_costs,
    exact_of,
    exponential,
    fleet,
    markov,
    weibull,
)

import fleetsim
from fleetsim.laws.bessel_formulas import first_hit, last_exit, mean_hit

ONE_ITEM = {"assets.item.count": 1}


@pytest.mark.parametrize(
    ("policy", "first", "interval", "cost"),
    [("screening", 7, 7.75, 18_213.64), ("screening", 6.76661, 7.1718, 18_213.50), ("never", 7, 7.75, 21_678.99)],
)
def test_the_screening_example(policy, first, interval, cost):
    schedule = {"policies.screening.item.first": first, "policies.screening.item.interval": interval}
    assert exact_of("screening", policy, set=ONE_ITEM | schedule)["total_cost"] == pytest.approx(cost, abs=0.01)


def rule(threshold, longest, reach):
    return {"threshold": threshold, "interval": {"shape": "linear", "longest": longest, "reach": reach}}


# Costs of an inspection, a replacement and downtime; the paper's rules for the chain and for z = 1, 2, 3; our costs.
@pytest.mark.parametrize("case", COVARIATE_CASES)
@pytest.mark.slow
def test_the_covariate_table(case):
    costs, rules, right = COVARIATE_CASES[case]
    tables = [rule(*each) for each in rules]
    adaptive = {key: [each[key] for each in tables[1:]] for key in ("threshold", "interval")}
    found = []
    for state, table in enumerate([*tables, adaptive]):
        changes = covariate_costs(*costs) | {"policies.global.unit": {"kind": "adaptive_threshold", **table}}
        if state in (1, 2, 3):
            changes["environments.load"] = {"transitions": np.eye(3).tolist(), "initial": state}
        found.append(exact_of("covariates", set=changes, policies=["global"])["cost_rate"])
    assert found == pytest.approx(right, abs=0.001)


def test_the_kijima_example():
    assert exact_of("kijima", "paper")["uptime_per_cost"]["p10"] == pytest.approx(0.96254, abs=1e-5)
    assert exact_of("kijima", "deep_repair")["uptime_per_cost"]["p10"] == pytest.approx(1.41136, abs=1e-5)
    assert exact_of("kijima", set={"assets.device.lives": None})["cost_rate"] == pytest.approx(0.356797, abs=1e-6)


def test_the_law_of_time_over_cost_is_what_the_simulation_finds():
    ratios, result = exact_of("kijima")["uptime_per_cost"], fleetsim.run("kijima", policies=["paper"])
    assert_covers(result, "uptime_per_cost", ratios["mean"])
    for name, level in (("p10", 0.1), ("p50", 0.5), ("p90", 0.9)):
        below = (result.totals["uptime_per_cost"] < ratios[name]).mean()
        assert below == pytest.approx(level, abs=4 * (level * (1 - level) / 2000) ** 0.5)


def test_the_last_exit_example():
    assert exact_of("last-exit", set={"assets.system.count": 1})["cost_rate"] == pytest.approx(34.675, abs=0.001)
    assert last_exit(3, 2, 3, 1.6) == pytest.approx(0.640201, abs=1e-6)
    assert first_hit(3, 2, np.array([3.0]), 1.6)[0] == pytest.approx([0.796901], abs=1e-6)
    assert mean_hit(3, 2, 12) == pytest.approx(5.75)
    assert_covers(fleetsim.run("last-exit", policies=["accumulating"], replications=10), "cost_rate", 5 * 167.4)


@pytest.mark.parametrize(("risk", "level", "reading"), [(0.1, 8, 6.0788), (0.5, 9.5, 6.0692), (0.9, 11, 6.0055)])
def test_the_reading_above_which_the_last_exit_rule_repairs(risk, level, reading):
    scenario = fleetsim.load(
        "last-exit", set={"policies.paper.system.risk": risk, "policies.paper.system.level": level}
    )
    assert scenario._alternatives["paper"].rules["system", "system"].switches == pytest.approx([reading], abs=1e-4)


COSTS = {"inspect": {"cost": 2}, "repair": {"cost": 6}, "replace": {"cost": 10}, "corrective": {"cost": 50}}
ERRING = {"inspect": {"cost": 2, "sensitivity": 0.6, "false_alarm": 0.1, "false_alarm_cost": 5}}
SLOW = {"replace": {"cost": 10, "duration": 1}, "corrective": {"cost": 50, "duration": exponential(2)}}
HIDDEN = {"failure": "hidden"}
GAMMA = {"kind": "gamma", "shape": 3, "scale": 5}
SCREENING = {"kind": "periodic_screening", "interval": 3, "first": 5}
SHAPED = {"shape": "concave", "longest": 6, "reach": 9}


def restarting(dimensions, **more):
    return {"kind": "bessel", "dimensions": dimensions, "drift": 0.9, "limit": 9, "memory": "last_interval", **more}


def last_exit_rule(interval):
    return {"kind": "last_exit", "interval": interval, "level": 7, "risk": 0.4, "keep": 0.5}


UNSEEN_CASES = {
    "equal rates": ({"law": markov(4, 4, 4)} | ERRING | SLOW, SCREENING),
    "five grades, partial repair": (
        {"law": markov(4, 3, 3, 2, 2), "repair": {"cost": {"by_grade": [0, 1, 5, 9, 20]}}} | ERRING | HIDDEN,
        SCREENING | {"threshold": 3, "keep": 0.5},
    ),
    "screening in steps": ({"law": STEPS} | HIDDEN, SCREENING),
    "one life": ({"law": markov(300, 4, 4), "lives": 1, "count": 500} | ERRING | HIDDEN, SCREENING | {"interval": 40}),
    "two dimensions": ({"law": restarting(2)}, last_exit_rule(3)),
    "five dimensions": ({"law": restarting(5, sigma=0.8), "usage": 0.9}, last_exit_rule(SHAPED)),
    "another chain": (
        {"law": WEAR_LAWS["covariate_walk"]} | HIDDEN,
        {"kind": "adaptive_threshold", "threshold": [7, 5], "interval": [SHAPED, 2]},
    ),
    "confirmations, evident": (
        {"law": WEAR_LAWS["covariate_walk"]},
        {"kind": "adaptive_threshold", "threshold": 5, "interval": 2, "confirmations": [1, 0]},
    ),
    "thresholds on grades": ({"law": STEPS}, {"kind": "adaptive_threshold", "threshold": 2, "interval": 2}),
    "gamma life, partial repair": (
        {"law": GAMMA, "repair": {"cost": {"fixed": 1, "per_unit": 1, "power": 0.5}, "duration": 0.5}} | SLOW,
        {"kind": "kijima_repair", "age": 9, "keep": 0.4},
    ),
    "gamma life, minimal repair": (
        {"law": GAMMA, "usage": 0.8, "corrective": {"cost": 50, "keep": 1}},
        {"kind": "kijima_repair", "interval": 5, "keep": 0.6},
    ),
    "age, hidden": ({"law": weibull(2, 12), "usage": 1.5} | HIDDEN | SLOW, {"kind": "age_replacement", "age": 9}),
    "age on grades": ({"law": markov(4, 4), "occasion_cost": 3} | SLOW, {"kind": "age_replacement", "age": 5}),
    "proof tests": ({"law": weibull(1.5, 12)} | HIDDEN | ERRING | SLOW, SCREENING),
    "to failure": ({"law": WEAR_LAWS["gamma_process"] | {"limit": weibull(4, 9)}} | SLOW, None),
}


@pytest.mark.parametrize("case", UNSEEN_CASES)
@pytest.mark.slow
def test_simulation_and_evaluator_agree(case):
    asset, policy = UNSEEN_CASES[case]
    asset = {"count": 6, "downtime_cost": 7, "failure_cost": 9} | COSTS | asset
    warmup = 0 if "lives" in asset else 202.5
    scenario = fleet(asset, policy, horizon=1202.5, warmup=warmup, replications=16, environments=WEATHER)
    figures, result = exact_of(scenario), fleetsim.run(scenario, log=0)
    for metric in {"cost_rate", "total_cost", "availability"} & set(figures):
        assert_covers(result, metric, figures[metric])


@pytest.mark.parametrize(
    ("file", "change", "assumption"),
    [
        ("backlog.toml", "seed=1", "nobody queues"),
        ("bessel-accumulating.toml", "seed=1", 'memory = "last_interval"'),
        ("block-replacement.toml", "seed=1", "no formula for block_replacement"),
        ("hidden-failure.toml", "assets.valve.inspect.duration=1", "inspect jobs take no time"),
        ("kijima-minimal.toml", "policies.partial.device.kijima=1", "Kijima II"),
        ("covariates.toml", "assets.unit.inspect.noise=1", "no noise"),
        ("age-replacement.toml", "assets.pump.corrective.keep=0.5", "renews the component"),
    ],
)
def test_outside_its_assumptions_exact_names_the_one_that_fails(cli, file, change, assumption):
    done = cli("exact", KNOWN / file, "--set", change)
    assert (done.code, done.out) == (2, "")
    assert assumption in done.err
    assert "fleetsim run" in done.err


def test_run_prints_the_promise_beside_what_the_fleet_delivered(cli):
    changes = ("--set", "assets.pump.count=55", "--set", "crews.mechanics.cost=30")
    changes += ("--set", "policies.by_age.pump.age=59")  # The textbook's best age.
    promised = cli("exact", KNOWN / "backlog.toml", *changes, "--textbook", "--json").json()["policies"]["by_age"]
    assert promised["cost_rate"] == pytest.approx(251, abs=0.5)
    line = next(each for each in cli("run", KNOWN / "backlog.toml", *changes).out.splitlines() if "jobs wait" in each)
    assert float(line.split()[-1].rstrip("×")) == pytest.approx(420 / 251, rel=0.05)

import gc
import math

import numpy as np
import pytest
from fleets import STEPS, WEAR_LAWS, WEATHER, exponential, faults_of, fixed, fleet, log_of, markov, times, weibull
from polars.testing import assert_frame_equal
from scipy import stats

import fleetsim
from fleetsim import Order
from fleetsim.jit import Floats, kernel
from fleetsim.laws.kernel import KernelCondition, blank_condition
from fleetsim.laws.survey import conditions, sample_lives, time_left
from fleetsim.native import Memory, direct
from fleetsim.streams import fold

LAWS = WEAR_LAWS | {"markov": markov(5, 4, 3), "markov_steps": STEPS}


def law_of(table):
    scenario = fleetsim.load(fleet({"law": table}, environments=WEATHER))
    return scenario._alternatives["p"].assets["pump"].components[0].law


@kernel
def _draw_lives(condition: KernelCondition, lives: Floats) -> None:
    for number in range(len(lives)):
        condition.begin(fold(1, number), 0.0, math.nan)
        lives[number] = condition.ahead(math.inf, 0.0)


def bessel(dimensions, drift, limit, sigma=1):
    return {"kind": "bessel", "dimensions": dimensions, "drift": drift, "limit": limit, "sigma": sigma}


@pytest.mark.parametrize(
    ("table", "life", "count"),
    [
        (LAWS["wiener"], 10 / 0.8, 1_000_000),
        (LAWS["wiener"] | {"limit": weibull(3, 10)}, 10 * math.gamma(4 / 3) / 0.8, 2_000_000),
        (LAWS["gamma_process"] | {"limit": 20}, (10 + 0.5) / 0.4, 1_000_000),
        (LAWS["fine_gamma_process"], (200 + 0.5) / 16, 100_000),
        (LAWS["shocks"], (1 + 5) / 0.5, 2_000_000),
        (LAWS["random_slope"], (10 / 0.01) ** 0.5 * math.gamma(8.5) / math.gamma(9), 200_000),
        (bessel(3, 2, 12), 5.75, 200_000),
        (bessel(2, 0, 6, sigma=2), 36 / (2 * 4), 2_500_000),
        (LAWS["markov"], 12, 2_000_000),
        (STEPS | {"transitions": [[0.5, 0.5, 0], [0, 0.75, 0.25], [0, 0, 1]], "step": 2}, 12, 2_000_000),
    ],
)
@pytest.mark.slow
def test_mean_lives_are_within_a_fifth_of_a_per_cent(table, life, count):
    law = law_of(table)
    memory, lives = Memory(blank_condition(law.bind())), np.empty(count)
    direct(_draw_lives)(memory.root, lives)
    assert law.mean_life() == pytest.approx(life, rel=1e-5)
    assert lives.mean() == pytest.approx(life, rel=0.002)
    assert stats.sem(lives) < 0.0005 * life


@pytest.mark.parametrize(
    ("table", "distribution"),
    [
        (LAWS["wiener"], stats.norm(0.8 * 1.3, 1.1 * 1.3**0.5)),
        (LAWS["gamma_process"] | {"limit": 50}, stats.gamma(0.4 * 1.3, scale=2)),
        (LAWS["fine_gamma_process"], stats.gamma(16 * 1.3, scale=0.05)),
        (bessel(2, 0.7, 10), stats.rice(0.7 * 1.3**0.5, scale=1.3**0.5)),
    ],
)
def test_readings_between_grid_points_have_the_right_law(table, distribution):
    readings = []
    for condition in conditions(law_of(table), 4000):
        condition.run(1.3)
        readings.append(condition.reading)
    assert stats.kstest(readings, distribution.cdf).pvalue > 0.001


@pytest.mark.parametrize("name", LAWS)
def test_inspections_that_lead_to_nothing_change_no_failure_time_and_no_reading(name):
    def log(interval):
        policy = interval and {"kind": "periodic_screening", "interval": interval, "threshold": 1000}
        asset = {"count": 5, "law": LAWS[name], "corrective": {"duration": exponential(1)}}
        return log_of(fleet(asset, policy, environments=WEATHER))

    never, seldom, often = log(None), log(2.5), log(0.5)
    for watched in (seldom, often):
        assert_frame_equal(never.filter(event="failure"), watched.filter(event="failure"), check_exact=True)
    both = seldom.filter(event="end").join(often.filter(event="end"), on=["asset", "time", "task"])
    assert len(both) == len(seldom.filter(event="end")) > 100
    assert both["value"].to_list() == pytest.approx(both["value_right"].to_list(), abs=1e-5)


def test_a_policy_cannot_reach_the_hidden_state():
    class Spy:
        def __init__(self):
            self.views = []

        def decide(self, seen):
            self.views.append(seen)
            return Order.inspect(at_time=seen.time + 5)

    def views(life):
        spy = Spy()
        log = log_of(fleet({"law": fixed(life), "failure": "hidden", "inspect": {"sensitivity": 0}}, spy), jobs=1)
        assert times(log, "failure") == [life]
        return spy.views

    seen = views(12)
    # It holds numbers and text alone, so nothing leads back to the law or the engine.
    held = {type(each) for view in seen for each in (*view, *gc.get_referents(view))}
    assert held <= {float, int, str, type(None), type}
    # Two worlds in which it fails at different times look the same, as long as inspections miss the failure.
    assert views(77) == seen
    assert len(seen) == 20


def test_a_start_from_a_grade_a_reading_or_an_age():
    def mean_life(table, **start):
        return sample_lives(law_of(table), 5000, math.inf, **start).mean()

    assert mean_life(markov(5, 4, 3), reading=2.0) == pytest.approx(7, rel=0.04)
    assert mean_life(LAWS["wiener"], reading=6.0) == pytest.approx(4 / 0.8, rel=0.04)
    # An Erlang(2) life of rate 1 that has lasted t has (2 + t) / (1 + t) left.
    assert mean_life(markov(1, 1), age=2.0) == pytest.approx(4 / 3, rel=0.05)
    assert mean_life({"kind": "gamma", "shape": 2, "scale": 1}, age=2.0) == pytest.approx(4 / 3, rel=0.05)
    slope = {"kind": "random_slope", "slope": exponential(1), "limit": 10}
    assert times(log_of(fleet({"law": slope, "age": 20, "reading": 4, "lives": 1})), "failure") == [30]


def test_a_repair_of_a_random_slope_sets_the_virtual_age_to_match():
    law = {"kind": "random_slope", "slope": 0.01, "power": 2, "limit": 100}
    cost = {"fixed": 1, "per_unit": 2}
    log = log_of(fleet({"law": law, "repair": {"cost": cost}}, {"kind": "kijima_repair", "age": 40, "keep": 0.25}))
    assert times(log, "start") == [40, 60, 80]
    assert log.filter(event="start")["cost"].to_list() == pytest.approx([1 + 2 * 12] * 3)


@pytest.mark.parametrize(("shared", "patterns"), [(True, 1), (False, 4)])
def test_an_environment_is_shared_or_each_assets_own(shared, patterns):
    policy = {"kind": "adaptive_threshold", "threshold": 1e6, "interval": [2, 3]}
    law = LAWS["covariate_walk"] | {"limit": 1e5}
    log = log_of(fleet({"count": 4, "law": law}, policy, environments={"load": WEATHER["load"] | {"shared": shared}}))
    assert len({tuple(times(log, "start", asset=f"pump-{n}")) for n in range(1, 5)}) == patterns


def test_a_walk_gains_nothing_at_steps_that_pass_while_it_is_stopped():
    policy = {"kind": "periodic_screening", "interval": 10, "threshold": 1e6}

    def readings(inspect, horizon):
        asset = {
            "law": LAWS["covariate_walk"] | {"limit": 1e5, "beta_up": [0, 0], "beta_down": [0, 0]},
            "inspect": inspect,
        }
        return log_of(fleet(asset, policy, environments=WEATHER, horizon=horizon)).filter(event="end")["value"]

    # Stopped for every second ten days, it reads at 20, 40, ... what it would have read at 10, 20, ...
    assert readings({"stops": True, "duration": 10}, 101).to_list() == readings({}, 51).to_list()


def test_inspections_err_at_their_stated_rates():
    policy = {"kind": "periodic_screening", "interval": 0.02, "threshold": 1e6}
    errors = {"sensitivity": 0.7, "false_alarm": 0.1, "false_alarm_cost": 2}
    bad = log_of(fleet({"law": markov(1, 1e9), "grade": 2, "inspect": errors}, policy))
    good = log_of(fleet({"law": markov(1e9, 1), "inspect": errors}, policy))
    law = {"kind": "random_slope", "slope": 1e-9, "limit": 5}
    noisy = log_of(fleet({"law": law, "inspect": {"noise": 0.5}}, policy)).filter(event="end")["value"]
    assert stats.binomtest(len(bad.filter(event="end", value=2)), 4999, 0.7).pvalue > 0.001
    assert stats.binomtest(len(good.filter(event="false_alarm", cost=2)), 4999, 0.1).pvalue > 0.001
    assert times(bad, "false_alarm") == []
    assert stats.kstest(noisy, stats.norm(0, 0.5).cdf).pvalue > 0.001


@pytest.mark.parametrize(
    ("keep", "distribution"),
    [
        ({"kind": "beta", "a": 2, "b": 5}, stats.beta(2, 5)),
        ({"kind": "uniform", "low": 0.2, "high": 0.6}, stats.uniform(0.2, 0.4)),
    ],
)
def test_keep_may_be_random(keep, distribution):
    log = log_of(fleet({"law": fixed(50)}, {"kind": "kijima_repair", "age": 0.1, "keep": keep})).filter(event="start")
    assert stats.kstest(log["value"], distribution.cdf).pvalue > 0.001
    assert np.diff(log["time"]) == pytest.approx(0.1 * (1 - log["value"].to_numpy()[:-1]), abs=1e-7)


def test_lives_count_renewals_but_never_repairs():
    result = fleetsim.run(fleet({"law": fixed(30), "lives": 2, "downtime_cost": 1, "corrective": {"duration": 10}}))
    assert times(result.events(), "left") == [80]
    assert result.totals["availability"].item() == pytest.approx(60 / 80)
    repaired = log_of(fleet({"law": fixed(30), "lives": 1}, {"kind": "kijima_repair", "age": 20, "keep": 0}))
    assert times(repaired, "left") == []


@pytest.mark.parametrize(
    ("asset", "policy", "expected"),
    [
        ({"law": STEPS | {"transitions": [[0.5, 0.4], [0, 1]]}}, None, "law.transitions.1: sums to 0.9; make the row"),
        ({"law": markov(1, 2), "replace": {"cost": {"by_grade": [1]}}}, None, "by_grade: has 1 entries; give 2"),
        ({"law": LAWS["covariate_walk"] | {"beta_up": [1]}}, None, "law.beta_up: has 1 entries; give 2"),
        ({"law": markov(1, 2), "grade": 3}, None, "grade: 3 is not a working grade"),
        ({"law": LAWS["wiener"], "reading": 12}, None, "reading: 12 is not below the limit"),
        ({"law": LAWS["wiener"], "corrective": {"keep": 1}}, None, "corrective.keep: 1 leaves the wear at its limit"),
        (
            {"law": LAWS["covariate_walk"]},
            {"kind": "adaptive_threshold", "threshold": [1, 2, 3], "interval": 1},
            "has 3 entries",
        ),
        ({"law": fixed(5)}, {"kind": "adaptive_threshold", "threshold": 1, "interval": 1}, "needs a grade or a wear"),
        ({"law": fixed(5)}, {"kind": "kijima_repair", "age": 1, "keep": 1.2}, "keep: 1.2 must be at most 1"),
        ({"law": fixed(5)}, {"kind": "kijima_repair", "age": 1, "keep": 1}, "keep: 1 leaves the virtual age as it is"),
        ({"law": fixed(5)}, {"kind": "kijima_repair", "age": 1, "keep": 0.5, "kijima": 1}, "use kijima = 2"),
    ],
)
def test_bad_input_names_the_key_and_the_cure(asset, policy, expected):
    assert expected in faults_of(fleet(asset, policy, environments=WEATHER))


def test_a_threshold_that_cannot_be_reached_is_a_warning():
    scenario = fleetsim.load(
        fleet({"law": LAWS["wiener"]}, {"kind": "periodic_screening", "interval": 1, "threshold": 11})
    )
    assert any("threshold 11 can never be reached" in line for line in scenario.warnings)


def test_a_sampled_life_meets_the_weather_of_the_time_that_it_has_reached():
    for life in conditions(law_of(LAWS["covariate_walk"]), 20):
        whole = time_left(life, 1e6)
        life.run(whole // 2)
        assert time_left(life, 1e6) == pytest.approx(whole - whole // 2)

"""Figures where features meet."""

import math

import numpy as np
import pytest
from fleets import KNOWN, WEAR_LAWS, exact_of, exponential, fixed, fleet, log_of, markov, mean, times, weibull
from scipy import stats

import fleetsim
from fleetsim.analysis.statistics import Sample
from fleetsim.laws import Markov, MarkovSteps
from fleetsim.wording import with_margin

TWO_STEPS = {"kind": "markov_steps", "step": 30, "transitions": [[0, 1, 0], [0, 0, 1], [0, 0, 1]]}


@pytest.mark.slow
def test_shares_and_averages_are_ratios_of_sums(tmp_path):
    work = {"crew": "m", "spare": "s", "duration": 9}
    top = {"crews": {"m": {"size": 1}}, "spares": {"s": {"stock": 1, "lead_time": 30}}, "replications": 40}
    scenario = fleet({"count": 2, "lives": 1, "law": exponential(90), "corrective": work}, **top)
    log = fleetsim.run(scenario, log="all", out=tmp_path / "out").events()
    result = fleetsim.open_run(tmp_path / "out")
    waits = log.filter(log["event"].is_in(["taken", "still_waiting"]))["value"]
    down = log.filter(log["event"].is_in(["left", "still_down"]))["value"].sum()
    present = 2 * 40 * 100 - (100 - log.filter(event="left")["time"]).sum()
    assert result.totals["mean_wait"].has_nulls()
    assert mean(result, "mean_wait") == pytest.approx(waits.mean())
    assert mean(result, "availability") == pytest.approx(1 - down / present)
    assert mean(result, "fill_rate.s") == pytest.approx(
        len(log.filter(event="spare", value=0)) / len(log.filter(event="due"))
    )


def test_the_interval_of_a_ratio_of_sums_covers():
    generator, covered = np.random.default_rng(0), 0
    for _ in range(1000):
        jobs = generator.poisson(1.0, 40).astype(float)
        # With j jobs each waits j on average, so the ratio is E[j²] / E[j] = 2.
        waits = np.where(jobs > 0, jobs + generator.normal(size=40), np.nan)
        _, low, high = Sample({"mean_wait": waits}, {"mean_wait": jobs}).estimate("mean_wait")
        covered += low <= 2 <= high
    assert covered >= 880


@pytest.mark.parametrize("engine", ["simpy", "compiled"])
def test_steps_keep_their_beat(engine):
    repairs = {"kind": "kijima_repair", "interval": 28, "keep": 0.99}
    one_step = TWO_STEPS | {"transitions": [[0, 1], [0, 1]]}
    assert times(log_of(fleet({"law": one_step}, repairs), engine=engine), "failure") == [30, 60, 90]
    assert times(log_of(fleet({"law": TWO_STEPS, "age": 45, "grade": 2}), engine=engine), "failure") == [15, 75]
    assert times(log_of(fleet({"law": TWO_STEPS, "age": 45}), engine=engine), "failure") == [15, 75]


@pytest.mark.parametrize("usage", [0.7, 1.3, 3.1, 1 / 3])
@pytest.mark.parametrize(
    "policy",
    [{"kind": "adaptive_threshold", "threshold": 2, "interval": 0.01}, {"kind": "optimal_inspection", "unseen": False}],
)
def test_no_inspection_comes_a_tick_before_its_step(usage, policy):
    law = {"kind": "markov_steps", "transitions": [[0.95, 0.05], [0, 1]]}
    asset = {"law": law, "usage": usage, "failure": "hidden", "downtime_cost": 1e4, "inspect": {"cost": 1}}
    assert mean(fleetsim.run(fleet(asset, policy, horizon=3000)), "availability") == pytest.approx(1, abs=1e-6)


def test_the_grades_of_survivors_far_beyond_what_floats_hold():
    # With equal rates the count of moves is Poisson, cut off at the last grade.
    weights = np.array([1, 5000, 5000**2 / 2])
    assert Markov(mean_sojourn=(1, 1, 1)).survivor_grades(5000) == pytest.approx(weights / weights.sum(), rel=1e-6)
    steps = MarkovSteps(transitions=((0.5, 0.5, 0), (0, 0.5, 0.5), (0, 0, 1)))
    assert steps.survivor_grades(9000.5) == pytest.approx([1 / 9001, 9000 / 9001])


def test_an_old_asset_under_a_lifetime_law_has_its_conditional_life():
    scenario = fleet({"count": 4000, "law": weibull(2, 10), "age": 100, "lives": 1}, horizon=0.5)
    chance = -math.expm1(10**2 - 10.05**2)
    low, high = stats.binom.interval(0.9999, 4000, chance)
    assert low <= mean(fleetsim.run(scenario), "failures") <= high


@pytest.mark.parametrize(
    ("asset", "said"),
    [
        ({"law": WEAR_LAWS["wiener"], "age": 90}, "age: 90 is beyond 99 % of lives"),
        ({"law": fixed(50), "age": 90}, "fails at once"),
        ({"law": TWO_STEPS, "age": 90}, "starts in the last grade"),
        ({"law": weibull(3, 10), "age": 90}, "one life in a million"),
        ({"law": WEAR_LAWS["wiener"] | {"limit": weibull(9, 10)}, "reading": 14}, "above 99 % of limits"),
        ({"law": WEAR_LAWS["wiener"], "age": 9}, None),
        ({"law": WEAR_LAWS["wiener"], "age": 90, "reading": 3}, None),
    ],
)
def test_a_start_that_the_law_hardly_allows_is_named(asset, said):
    warnings = fleetsim.load(fleet(asset | {"corrective": {"cost": 1}})).warnings
    assert [said in line for line in warnings] == [True] * bool(said)


@pytest.mark.parametrize("engine", ["simpy", "compiled"])
@pytest.mark.parametrize(
    ("law", "policy"),
    [
        (markov(30, 6, 6), {"kind": "optimal_inspection"}),
        (TWO_STEPS, {"kind": "adaptive_threshold", "threshold": 2, "interval": 20}),
        (WEAR_LAWS["wiener"], {"kind": "last_exit", "interval": 2, "level": 7, "risk": 0.5, "keep": 0.3}),
    ],
)
@pytest.mark.slow
def test_each_asset_of_a_register_gets_the_rule_for_its_own_usage(tmp_path, law, policy, engine):
    usages = {"pump-1": 3, "pump-2": 0.4, "pump-3": 1}
    (tmp_path / "a.csv").write_text("id,usage\n" + "".join(f"{name},{usage}\n" for name, usage in usages.items()))
    asset = {"law": law, "failure_cost": 900, "inspect": {"cost": 2}, "replace": {"cost": 20}}
    listed = fleet(asset | {"register": str(tmp_path / "a.csv")}, policy, horizon=300)
    del listed["assets"]["pump"]["count"]
    log = log_of(listed, engine=engine)
    for name, usage in usages.items():
        alike = log_of(fleet(asset | {"count": 3, "usage": usage}, policy, horizon=300), engine=engine)
        assert log.filter(asset=name).equals(alike.filter(asset=name))


def test_exact_adds_up_assets_of_different_usage(tmp_path):
    (tmp_path / "a.csv").write_text("id,usage\nA,1\nB,3\nC,3\n")
    scenario = fleet({"register": str(tmp_path / "a.csv"), "law": exponential(50), "failure_cost": 100})
    del scenario["assets"]["pump"]["count"]
    assert exact_of(scenario)["cost_rate"] == pytest.approx(7 * 100 / 50)


def true_availability(age):
    """Of require.toml in the long run, by the renewal-reward theorem."""
    life = stats.weibull_min(3, scale=100)
    up = life.expect(lambda time: min(time, age))
    return up / (up + 10 * life.cdf(age) + 0.1 * life.sf(age))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_a_search_meets_its_requirement_in_truth(seed):
    path = "policies.by_age.pump.age"
    found = fleetsim.optimize(
        KNOWN / "require.toml",
        vary={path: (10, 150)},
        require=["availability>=0.97"],
        seed=seed,
        set={"warmup": 300, "horizon": 1300},
    )
    assert found.feasible
    assert found.required["availability>=0.97"]["estimate"] >= 0.97
    assert 0.97 <= true_availability(found.best[path]) <= 0.98


def test_intervals_are_printed_as_they_are():
    assert with_margin(0.999987, 0.999985, 0.999989, percent=True) == "99.99870 ± 0.00020 %"
    assert with_margin(100.0, 99.9998, 100.0002) == "100.00000 ± 0.00020"
    assert with_margin(0.9999996, None, None, percent=True) == "99.999960 %"
    assert with_margin(0.99, 0.96, 1.0, percent=True) == "99.0 % (96.0 to 100.0)"


def test_intervals_stay_within_what_a_metric_can_be():
    asset = {"law": exponential(500), "required": 1, "corrective": {"duration": 50, "cost": 1}}
    figures = fleetsim.run(fleet(asset, replications=6, seed=1)).to_dict()["policies"]["p"]
    assert figures["availability"]["low"] < figures["availability"]["high"] == figures["service.pump"]["high"] == 1
    assert figures["total_cost"]["low"] == 0


WORK = {"corrective": {"cost": 1, "crew": "m", "duration": "8 hours"}, "law": weibull(2, 30)}
PAIR = {"components": {"a": WORK, "b": WORK}, "needs": 1}
KIJIMA = {"kind": "kijima_repair", "interval": 9, "keep": 0.5, "kijima": 1}
DAYS = ["Mon-Fri 08:00-16:00"]


@pytest.mark.parametrize(
    ("asset", "policy", "crew", "said"),
    [
        (WORK, None, {"shifts": [*DAYS, "Mon-Fri 16:00-08:00"], "cost": "45 per hour"}, None),
        (PAIR, None, {}, "a.corrective: stops the whole asset"),
        (WORK, None, {"shifts": [*DAYS, "Fri 14:00-22:00"]}, "overlap and are merged"),
        (WORK, None, {"shifts": [*DAYS, "Sun 22:00-09:00"]}, "overlap and are merged"),
        (WORK, None, {"shifts": DAYS, "travel": "1 day"}, "travel: is 24 hours of work"),
        (WORK, None, {"shifts": DAYS, "cost": 360}, "each 24 hours on shift, which is 15 an hour"),
        (WORK | {"corrective": {"crew": "m", "duration": 2}}, None, {"shifts": DAYS}, "is 48 hours of work"),
        (
            WORK | {"repair": {}, "corrective": {"keep": 1, "crew": "m"}},
            KIJIMA,
            {},
            "a minimal repair at a failure is one",
        ),
        (WORK | {"repair": {}, "age": 9}, KIJIMA, {}, "starts with stay until it is renewed"),
        (WORK | {"repair": {}}, KIJIMA, {}, None),
    ],
)
def test_traps_are_named(asset, policy, crew, said):
    warnings = "\n".join(fleetsim.load(fleet(asset, policy, crews={"m": {"size": 2, **crew}})).warnings)
    assert said in warnings if said else not warnings


def test_days_of_work_are_a_trap_in_a_scenario_of_hours():
    asset = WORK | {"corrective": {"crew": "m", "duration": "2 days"}}
    crews = {"m": {"size": 1, "shifts": DAYS, "cost": "480 per day"}}
    warnings = "\n".join(fleetsim.load(fleet(asset, crews=crews, time_unit="hour")).warnings)
    assert "is 48 hours of work" in warnings
    assert "480 is paid for each 24 hours on shift, which is 20 an hour" in warnings


def test_a_lopsided_interval_keeps_the_digits_of_its_mean():
    assert with_margin(42.4, 0, 29_000) == "42 (0 to 29,000)"


def test_check_says_money_back_by_the_year(cli):
    crew = '{ size = 2, cost = "45 per hour", shifts = ["Daily 08:00-16:00"] }'
    changes = (
        "--set",
        f"crews.mechanics={crew}",
        "--set",
        "assets.pump.downtime_cost=70 per week",
        "--set",
        "horizon=1200",
    )
    done = cli("check", KNOWN / "backlog.toml", *changes, "--policy", "by_age", "--json").json()
    assert sorted(done["policies"]["by_age"]["money_a_year"].values()) == pytest.approx(
        [3650, 45 * 8 * 365, 2 * 45 * 8 * 365]
    )
    assert "131,400" in cli("check", KNOWN / "backlog.toml", *changes).out


@pytest.mark.parametrize(
    ("asset", "said"),
    [
        ({"law": "weibull"}, 'write { kind = "weibull", shape = ..., scale = ... }'),
        ({"law": weibull({"kind": "uniform"}, 9)}, "is a distribution, and this key takes one number"),
        ({"law": weibull([2, 3], 9)}, "is a list, and this key takes one number"),
        (
            {"law": fixed(9), "replace": {"duration": {"kind": "x"}}},
            "choose from exponential, fixed, gamma, gompertz, lognormal, triangular, uniform, weibull",
        ),
    ],
)
def test_refusals_point_the_right_way(asset, said):
    with pytest.raises(fleetsim.InputError) as raised:
        fleetsim.load(fleet(asset))
    assert said in str(raised.value)


def test_the_python_functions_do_what_the_commands_do(cli, saved, tmp_path):
    assert (
        fleetsim.exact("kijima", policy="paper").to_dict()
        == cli("exact", "kijima", "--policy", "paper", "--json").json()
    )
    with pytest.raises(fleetsim.InputError, match="--textbook"):
        fleetsim.exact("kijima-crews")
    assert fleetsim.run("kijima", policy="paper", replications=2, out="run", xlsx=True, csv=True).policies == ("paper",)
    records = saved("T,E\n3,x\n5,x\n9,x\n")
    fleetsim.fit(records, column={"time": "T", "event": "E"}, event={"x": "failure"}, out="fit", scenario="draft.toml")
    assert all(
        (tmp_path / each).exists() for each in ("run/report.xlsx", "run/events.csv", "fit/law.toml", "draft.toml")
    )

"""The rules of the world, each on a case small enough to count on paper."""

import math

import pytest
from fleets import assert_covers, exponential, fixed, fleet, log_of, mean, times, weibull

import fleetsim

ONE_CREW = {"crews": {"m": {"size": 1}}}


def by_age(age, **more):
    return {"kind": "age_replacement", "age": age, **more}


def screening(interval, **more):
    return {"kind": "periodic_screening", "interval": interval, **more}


def test_an_asset_wears_only_while_it_runs():
    result = fleetsim.run(fleet({"law": fixed(30), "downtime_cost": 2, "corrective": {"duration": 10, "cost": 5}}))
    assert times(result.events(), "failure") == [30, 70]
    assert mean(result, "availability") == pytest.approx(0.8)
    assert mean(result, "total_cost") == pytest.approx(2 * 20 + 2 * 5)


def test_a_job_due_at_a_fixed_life_is_in_time():
    log = log_of(fleet({"law": fixed(25)}, by_age(25)))
    assert times(log, "failure") == []
    assert times(log, "start") == [25, 50, 75]


def test_within_brings_a_replacement_forward():
    assert times(log_of(fleet({"law": fixed(99), "usage": 0.5}, by_age(20, within=30))), "start") == [30, 60, 90]
    assert times(log_of(fleet({"law": fixed(99), "usage": 0.5}, by_age(20, within=45))), "start") == [40, 80]


def test_a_hidden_failure_is_downtime_until_an_inspection_finds_it():
    result = fleetsim.run(fleet({"law": fixed(25), "failure": "hidden", "failure_cost": 7}, screening(20)))
    assert times(result.events(), "failure") == [25, 65]
    assert times(result.events(), "found") == [40, 80]
    assert mean(result, "availability") == pytest.approx(0.7)
    assert mean(result, "total_cost") == 14


def test_a_planned_job_that_finds_a_failure_becomes_corrective():
    asset = {"law": fixed(25), "failure": "hidden", "replace": {"cost": 1}, "corrective": {"cost": 10}}
    result = fleetsim.run(fleet(asset, by_age(40)))
    assert times(result.events(), "start", task="corrective") == [40, 80]
    assert (mean(result, "preventive"), mean(result, "total_cost")) == (0, 20)


def test_it_queues_again_if_corrective_work_needs_another_crew():
    tasks = {"replace": {"crew": "a"}, "corrective": {"crew": "b", "duration": 5}}
    crews = {"a": {"size": 1}, "b": {"size": 1}}
    log = log_of(fleet({"count": 2, "law": fixed(25), "failure": "hidden", **tasks}, by_age(60), crews=crews))
    assert times(log, "taken", crew="a") == [60, 60]
    assert times(log, "taken", crew="b") == [60, 65]


def test_waiting_work_is_dropped_uncharged_at_a_failure():
    tasks = {"replace": {"crew": "m", "duration": 10, "cost": 1}, "corrective": {"crew": "m", "cost": 100}}
    result = fleetsim.run(fleet({"count": 2, "law": fixed(55), **tasks}, by_age(50), **ONE_CREW))
    log = result.events()
    assert times(log, "dropped", asset="pump-2") == [55]
    assert times(log, "start", asset="pump-2") == [60]
    assert mean(result, "total_cost") == 101
    assert mean(result, "mean_wait") == pytest.approx((0 + 5) / 2)


def test_a_crew_serves_by_task_then_priority_then_time_then_name():
    work = {"crew": "m", "duration": 1}
    assets = {
        "blocker": {"law": fixed(5), "lives": 1, "corrective": {"crew": "m", "duration": 20}},
        "a_inspected": {"law": fixed(999), "priority": 9, "inspect": work},
        "b_late": {"law": fixed(999), "replace": work},
        "c_early": {"law": fixed(999), "replace": work},
        "d_early": {"law": fixed(999), "replace": work},
        "e_urgent": {"law": fixed(999), "priority": 1, "replace": work},
        "f_failed": {"law": fixed(24), "priority": -9, "corrective": work},
    }
    rules = {"a_inspected": screening(6), "b_late": by_age(20), "e_urgent": by_age(22)}
    rules |= {"c_early": by_age(19), "d_early": by_age(19)}
    scenario = fleet({}, horizon=31, assets={k: {"count": 1, **v} for k, v in assets.items()}, policies={"p": rules})
    served = log_of(scenario | ONE_CREW).filter(event="taken")["asset_type"].to_list()
    assert served == ["blocker", "f_failed", "e_urgent", "c_early", "d_early", "b_late", "a_inspected"]


def test_a_failure_voids_an_inspection_and_the_inspector_stays():
    asset = {"law": fixed(22), "inspect": {"crew": "m", "duration": 5, "cost": 3}, "corrective": {"duration": 1}}
    result = fleetsim.run(fleet(asset, screening(20), horizon=40, **ONE_CREW))
    log = result.events()
    assert (times(log, "void"), times(log, "start", task="corrective"), times(log, "released")) == ([22], [22], [25])
    assert times(log, "end", task="inspect") == []
    assert (mean(result, "total_cost"), mean(result, "utilization.m")) == (3, 5 / 40)


def test_calendar_slots_are_skipped_not_stacked():
    log = log_of(fleet({"law": fixed(99), "replace": {"duration": 25}}, {"kind": "block_replacement", "interval": 10}))
    assert times(log, "start") == [10, 40, 70]


def test_slots_that_fall_between_ticks_are_met_once_each():
    result = fleetsim.run(fleet({"law": fixed(99)}, {"kind": "block_replacement", "interval": 1 / 7}, horizon=99.9))
    assert mean(result, "preventive") == 699


def test_figures_cover_the_warmup_to_the_horizon():
    asset = {"law": fixed(10 - 1 / 86_400_000), "failure_cost": 100, "corrective": {"cost": 1}}
    result = fleetsim.run(fleet(asset, warmup=20, horizon=50))
    # Failures at 30, 40 and 50 count; work at 20, 30 and 40 does.
    assert (mean(result, "failures"), mean(result, "corrective"), mean(result, "total_cost")) == (3, 3, 303)
    assert result.events()["cost"].sum() == 303


def test_a_crew_that_cannot_keep_up_is_a_result_with_a_backlog():
    asset = {"count": 5, "law": fixed(10), "downtime_cost": 1, "corrective": {"crew": "m", "duration": 500}}
    result = fleetsim.run(fleet(asset, horizon=110, **ONE_CREW))
    assert (mean(result, "backlog"), mean(result, "total_cost")) == (4, pytest.approx(500))
    assert mean(result, "mean_wait") == pytest.approx(80)
    assert "cannot keep up" in result.warnings[0]
    assert "backlog of 4 jobs" in result.warnings[0]


@pytest.mark.parametrize(("kijima", "failures"), [(2, [40, 60, 80]), (1, [40, 60, 70, 75])])
def test_kijima_repairs_leave_their_share(kijima, failures):
    asset = {"law": fixed(40), "corrective": {"keep": 0.5, "kijima": kijima}}
    assert times(log_of(fleet(asset, horizon=failures[-1] + 1)), "failure") == failures


def test_minimal_repair_gives_the_cumulative_hazard():
    result = fleetsim.run(fleet({"count": 50, "law": weibull(2, 20), "corrective": {"keep": 1}}, replications=10))
    assert_covers(result, "failures", 50 * (100 / 20) ** 2)


@pytest.mark.parametrize(
    ("law", "life"),
    [
        (exponential(3), 3),
        (weibull(0.8, 3), 3 * math.gamma(2.25)),
        ({"kind": "gamma", "shape": 2.5, "scale": 2}, 5),
        ({"kind": "lognormal", "mu": 1, "sigma": 0.5}, math.exp(1.125)),
        ({"kind": "gompertz", "rate": 0.2, "growth": 0.2}, 0.596347362 / 0.2),  # The Gompertz constant.
    ],
)
def test_lifetime_laws_have_their_mean(law, life):
    result = fleetsim.run(fleet({"count": 10, "law": law}, horizon=550, warmup=50, replications=10))
    assert_covers(result, "failures", 5000 / life)


def test_a_gamma_life_goes_on_far_into_its_tail():
    # The hazard of gamma(2, 1) at age t is t / (1 + t), so its integral is t - log(1 + t).
    asset = {"law": {"kind": "gamma", "shape": 2, "scale": 1}, "corrective": {"keep": 1}}
    assert_covers(fleetsim.run(fleet(asset, horizon=2000, replications=10)), "failures", 2000 - math.log(2001))


def test_a_false_alarm_at_the_very_end_of_the_warmup_counts_with_its_inspection():
    asset = {"law": fixed(999), "inspect": {"false_alarm": 1, "false_alarm_cost": 5}}
    result = fleetsim.run(fleet(asset, screening(20), warmup=40))
    assert mean(result, "total_cost") == result.events().filter("counted")["cost"].sum() == 15

"""Assets of many components, counted on paper."""

import pytest
from fleets import Staggered, faults_of, fixed, fleet, log_of, mean, times

import fleetsim
from fleetsim import Schedule


def two(a, b, **asset):
    return {"components": {"a": a, "b": b}, **asset}


def by_age(**ages):
    return {"components": {name: {"kind": "age_replacement", "age": age} for name, age in ages.items()}}


def test_a_component_does_not_wear_while_another_stops_the_asset():
    log = log_of(fleet(two({"law": fixed(30), "corrective": {"duration": 10}}, {"law": fixed(70)})))
    assert (times(log, "failure", component="a"), times(log, "failure", component="b")) == ([30, 70], [90])


def test_others_go_on_wearing_during_a_hidden_failure():
    result = fleetsim.run(fleet(two({"law": fixed(30), "failure": "hidden"}, {"law": fixed(45)})))
    assert times(result.events(), "failure", component="b") == [45, 90]
    assert mean(result, "availability") == pytest.approx(0.3)


def test_an_asset_runs_while_enough_components_work():
    slow = {"corrective": {"duration": 30, "stops": False}}
    log = log_of(fleet(two({"law": fixed(20), **slow}, {"law": fixed(40), **slow}, needs=1), horizon=60))
    assert (times(log, "down"), times(log, "up")) == ([40], [50])


@pytest.mark.parametrize(
    ("ages", "replace", "occasions"),
    [
        ((40, 40), {}, [40]),
        ((40, 45), {}, [40, 45]),
        ((40, 45), {"duration": 6, "stops": False}, [40]),
        ((40, 45), {"duration": 5, "stops": False}, [40]),
        ((40, 45), {"duration": 4, "stops": False}, [40, 45]),
        ((40, 40), {"duration": 3, "crew": "m"}, [40]),
        ((40, 40), {"crew": "m"}, [40]),
    ],
)
def test_an_occasion_is_charged_once_for_jobs_that_overlap_or_follow_without_a_gap(ages, replace, occasions):
    part = {"law": fixed(99), "replace": replace}
    scenario = fleet(
        two(part, part, occasion_cost=7), by_age(a=ages[0], b=ages[1]), horizon=60, crews={"m": {"size": 1}}
    )
    assert times(log_of(scenario), "occasion", cost=7) == occasions


def test_one_policy_for_all_with_an_exception():
    policy = {"kind": "age_replacement", "age": 40, "components": {"b": {"age": 70}}}
    log = log_of(fleet(two({"law": fixed(99)}, {"law": fixed(99)}), policy))
    assert (times(log, "start", component="a"), times(log, "start", component="b")) == ([40, 80], [70])


def test_faults_in_components():
    asset = two({"law": fixed(9)}, {"law": fixed(9)}, needs=3, law=fixed(1))
    faults = faults_of(fleet(asset, by_age(c=1)))
    for expected in (
        "pump.needs: is more than the 2",
        "pump.law: cannot stand beside",
        "components.c: no such component",
    ):
        assert expected in faults


def test_a_users_planner_runs_and_plans():
    scenario = fleet({"count": 2, "law": fixed(99), "replace": {"cost": 3}}, Staggered())
    assert times(log_of(scenario), "start") == [10, 11, 60, 61]
    plan = fleetsim.plan(scenario)
    assert (plan.actions["time"].to_list(), plan.objective, plan.simulated["mean"]) == ([10, 11], None, 6)


def test_a_faulty_planner_stops_the_run():
    class Lost:
        def plan(self, fleet):
            return Schedule(orders={("nobody", "pump"): []})

    with pytest.raises(fleetsim.RunError, match=r"policy 'p', asset 'pump-1', at 0 days: .*nobody"):
        fleetsim.run(fleet({"law": fixed(9)}, Lost()))

"""Jobs for several crews, and the money that crews cost, counted on paper. Time 0 is midnight before a Monday."""

import math

import pytest
from fleets import exponential, faults_of, fixed, fleet, times

import fleetsim
from fleetsim import Schedule

DAYS = ["Mon-Fri 08:00-16:00"]


@pytest.fixture(params=["simpy", "compiled"])
def run(request):
    return lambda scenario: fleetsim.run(scenario, engine=request.param)


def depot(crews, horizon=100, **assets):
    """Each asset is (when it fails, its corrective task, other keys). It leaves the fleet once it has been mended."""
    tables = {
        name: {"count": 1, "lives": 1, "law": fixed(life), "corrective": task, **(keys[0] if keys else {})}
        for name, (life, task, *keys) in assets.items()
    }
    return {"time_unit": "hour", "horizon": horizon, "replications": 1, "crews": crews, "assets": tables}


def job(hours, crew, **keys):
    return {"duration": hours, "crew": crew, **keys}


def starts(result):
    log = result.events().filter(event="start")
    return dict(zip(log["asset_type"], log["time"].round(4), strict=True))


def test_a_big_job_bars_only_the_crew_that_it_is_short_of(run):
    crews = {"mechanics": {"size": 2}, "bays": {"size": 2}}
    big = job(5, {"mechanics": 2, "bays": 1})
    result = run(
        depot(crews, a=(1, job(10, "mechanics")), b=(2, big), c=(3, job(1, "mechanics")), d=(4, job(1, "bays")))
    )
    assert starts(result) == {"a": 1, "b": 11, "c": 16, "d": 4}
    assert result.totals["utilization.mechanics"].item() == pytest.approx((10 + 2 * 5 + 1) / 200)
    assert result.totals["mean_wait"].item() == pytest.approx((9 + 13) / 4)


def test_waiting_is_put_down_to_the_crew_that_was_short(run):
    crews = {"mechanics": {"size": 5}, "bays": {"size": 1}}
    result = run(depot(crews, a=(1, job(10, {"mechanics": 1, "bays": 1}), {"count": 3})))
    assert dict(result.table("crews").select("crew", "mean_queue").rows()) == pytest.approx(
        {"bays": 0.3, "mechanics": 0}
    )


def test_a_bar_lapses_when_its_way_closes(run):
    crews = {"fitters": {"size": 1, "shifts": DAYS}, "cranes": {"size": 2}}
    big = job(1, {"fitters": 1, "cranes": 2})
    result = run(depot(crews, a=(1, job(20, "cranes")), b=(9, big), c=(10, job(1, "cranes"))))
    assert starts(result) == {"a": 1, "b": 32, "c": 16}


def test_a_bar_lapses_when_its_job_is_dropped(run):
    big = {"replace": job(1, {"fitters": 2})}
    scenario = depot({"fitters": {"size": 2}}, a=(1, job(20, "fitters")), b=(6, {}, big), c=(99, {}))
    scenario["assets"]["c"]["replace"] = job(1, "fitters")
    scenario["policies"] = {"p": {name: {"kind": "age_replacement", "age": age} for name, age in (("b", 2), ("c", 3))}}
    assert starts(run(scenario))["c"] == 6


def test_an_older_job_of_lower_priority_reaches_the_contractor_first(run):
    crews = {"fitters": {"size": 1}, "hired": {"size": 1, "after": 5}}
    either = job(1, ["fitters", "hired"])
    result = run(depot(crews, a=(1, job(50, "fitters")), low=(2, either), high=(4, either, {"priority": 9})))
    assert starts(result) == {"a": 1, "low": 7, "high": 9}


def test_travel_is_the_longest_and_work_needs_every_crew_on_shift(run):
    crews = {
        "early": {"size": 1, "shifts": DAYS, "travel": 1},
        "late": {"size": 1, "shifts": ["12:00-20:00"], "travel": 3},
    }
    crews["late"]["rate"] = 10
    result = run(depot(crews, a=(1, job(3, {"early": 1, "late": 1}))))
    assert [times(result.events(), event) for event in ("taken", "start", "end")] == [[12], [15], [38]]
    assert result.totals["total_cost"].item() == pytest.approx(10 * (3 + 3))
    # The late crew is held from 12:00 to 20:00, and from 12:00 to 14:00 on Tuesday.
    assert result.totals["utilization.late"].item() == pytest.approx(10 / 32)


def test_travel_is_made_again_after_each_pause(run):
    crews = {"boats": {"size": 1, "shifts": DAYS, "travel": 2, "travel_again": True, "rate": 1}}
    result = run(depot(crews, a=(15, job(8, "boats"))))
    log = result.events()
    assert [times(log, event) for event in ("start", "paused", "resumed", "end")] == [[34], [40], [58], [60]]
    assert result.totals["total_cost"].item() == pytest.approx(1 + 2 + 6 + 2 + 2, abs=1e-5)
    causes = dict(result.table("downtime").select("cause", "time").rows())
    assert causes == pytest.approx({"travel": 5, "off shift": 32, "being worked on": 8}, abs=1e-5)


@pytest.mark.parametrize(("stops", "down"), [(True, 2 + 16 + 1 + 3), ("while_working", 2 + 3)])
def test_while_working_lets_the_asset_run_in_a_pause_and_the_travel_after_it(run, stops, down):
    crews = {"boats": {"size": 1, "shifts": DAYS, "travel": 1, "travel_again": True}}
    scenario = depot(crews, a=(999, {}, {"replace": job(5, "boats", stops=stops), "downtime_cost": 1}))
    scenario["policies"] = {"p": {"a": {"kind": "age_replacement", "age": 13}}}
    assert run(scenario).totals["total_cost"].item() == pytest.approx(down)


def test_unbroken_work_that_just_fits_starts_even_if_the_horizon_comes_first(run):
    crews = {"fitters": {"size": 2, "shifts": DAYS}}
    tasks = {"a": (9, job(6, "fitters", unbroken=True)), "b": (9, job(7.5, "fitters", unbroken=True))}
    assert starts(run(depot(crews, 12, **tasks))) == {"a": 9}
    assert starts(run(depot(crews, **tasks))) == {"a": 9, "b": 32}


def test_money_of_time_is_counted_after_the_warmup_and_discounted(run):
    crews = {
        "fitters": {"size": 2, "salary": "365 per year"},
        "hired": {"size": 3, "rate": 5, "shifts": ["00:00-12:00"]},
    }
    pump = {"count": 1, "lives": 1, "law": fixed(400), "ownership_cost": 7, "corrective": job(1, {"hired": 2})}
    result = run(fleet(pump, horizon=730, warmup=365, discount_rate=0.5, investment=1000, crews=crews))
    rate = math.log(1.5) / 365

    def worth(start, end):
        return (math.exp(-rate * start) - math.exp(-rate * end)) / rate

    # The pump is mended on two mornings, and then leaves.
    assert result.totals["total_cost"].item() == pytest.approx(1000 + 2 * 365 + 7 * 37 + 10, rel=1e-6)
    present = 1000 / 1.5 + 2 * worth(365, 730) + 7 * worth(365, 402) + 10 * (worth(400, 400.5) + worth(401, 401.5))
    assert result.totals["present_cost"].item() == pytest.approx(present, rel=1e-6)


def test_a_policy_gives_its_own_investment():
    scenario = fleet({"law": fixed(999)}, policies={"as_is": {}, "buy": {"set": {"investment": 80}}})
    assert fleetsim.run(scenario).totals["total_cost"].to_list() == [0, 80]


def test_a_planner_sees_waiting_jobs_queues_and_free_members(run):
    seen = {}

    class Watcher:
        def plan(self, fleet):
            waiting = [fleet.waiting(asset, "a") for asset in fleet.assets]
            seen[fleet.time] = waiting, [(fleet.queue(crew), fleet.free(crew)) for crew in ("bays", "mechanics")]
            return Schedule(until=5 if fleet.time < 5 else None)

    crews = {"mechanics": {"size": 5}, "bays": {"size": 1}}
    scenario = depot(crews, 8, a=(1, job(10, {"mechanics": 2, "bays": 1}), {"count": 3}))
    run(scenario | {"policies": {"p": {"a": Watcher()}}})
    assert seen == {0: ([False] * 3, [(0, 1), (0, 5)]), 5: ([False, True, True], [(2, 0), (2, 3)])}


def test_crew_stays_a_name_for_one_member_of_one_crew():
    tasks = {"inspect": {"crew": [{"a": 1}]}, "repair": {"crew": "a"}, "replace": {"crew": {"a": 2}}}
    scenario = fleetsim.load(fleet({"law": exponential(9), **tasks}, crews={"a": {"size": 2}}))
    found = scenario._alternatives["p"].assets["pump"].components[0].tasks
    assert [(each.crew, each.ways) for each in found] == [*[("a", ({"a": 1},))] * 2, (None, ({"a": 2},)), (None, ())]


@pytest.mark.parametrize(
    ("task", "said"),
    [
        (job(1, {"day": 3}), "crew: asks for 3 of day, which has 2; ask for fewer, or raise crews.day.size"),
        (job(1, ["day", {"day": 1, "night": 1}]), "crew: day and night are never on shift together; change"),
        (job(9, "day", unbroken=True), "unbroken: its mean travel and duration never fit, as the longest stretch"),
        (job(1, "far"), "crew: the work could never end"),
        (job(1, {"dya": 1}), "crew: there is no 'dya' in crews; did you mean 'day'?"),
        (job(1, {"day": 0}), "crew.day: 0 must be at least 1"),
        (job(1, []), "crew: is or holds an empty list or table"),
        (job(1, ["day", {}]), "crew: is or holds an empty list or table"),
        (job(1, "day", stops="while working"), 'or else "while_working"'),
    ],
)
def test_ways_that_cannot_serve_are_refused(task, said):
    crews = {"day": {"size": 2, "shifts": DAYS}, "night": {"size": 1, "shifts": ["22:00-06:00"]}}
    crews["far"] = {"size": 1, "shifts": DAYS, "travel": 8, "travel_again": True}
    faults = faults_of(depot(crews, a=(5, task)))
    assert "assets.a.corrective." in faults
    assert said in faults

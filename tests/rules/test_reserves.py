"""Timetables, reserves, standby components and rebuilt spares, against counts on paper and Markov chains."""

import datetime as dt
import math

import pytest
from fleets import assert_covers, exact_of, exponential, faults_of, fixed, fleet, log_of, mean, times

import fleetsim
from fleetsim.formula import NotExact

NEVER = fixed(1e6)
WEEKDAYS = {"demand": {"weekly": {"Mon-Fri 00:00-24:00": 3}, "otherwise": 1}}


@pytest.fixture(params=["simpy", "compiled"])
def engine(request):
    return request.param


def turns(log, event):
    return [(time, int(asset[5:])) for time, asset in log.filter(event=event).select("time", "asset").rows()]


def test_the_longest_waiting_steps_in_and_the_longest_running_out(engine):
    buses = {"count": 4, "required": "demand", "standby": True, "law": NEVER}
    log = log_of(fleet(buses, series=WEEKDAYS, horizon=15), engine=engine)
    assert turns(log, "stepped_in") == [(0, 1), (0, 2), (0, 3), (7, 4), (7, 1), (14, 2), (14, 1)]
    assert turns(log, "stepped_out") == [(5, 1), (5, 2), (12, 3), (12, 1)]


def test_reserves_share_the_wear_and_add_none(engine):
    """Two run for 100 days, so 200 days of running are spread over however many there are."""
    buses = {"count": 3, "required": 2, "standby": True, "law": fixed(30), "corrective": {"duration": 4}}
    log = log_of(fleet(buses | {"shortfall_cost": 1}), engine=engine)
    # Both fail on day 30, and the reserve covers for one; it is then out of step with the one that follows it in.
    assert times(log, "failure") == [30, 30, 60, 64, 90, 94]
    assert log.filter(event="shortfall")["cost"].item() == 4


def test_a_hidden_failure_keeps_its_turn_and_is_a_shortfall(engine):
    buses = {"count": 2, "required": 1, "standby": True, "law": fixed(30), "failure": "hidden", "shortfall_cost": 1}
    result = fleetsim.run(fleet(buses), engine=engine)
    assert turns(result.events(), "stepped_in") == [(0, 1)]
    assert mean(result, "availability") == pytest.approx(0.65)


def test_an_asset_that_leaves_is_replaced_by_a_reserve(engine):
    buses = {"count": 3, "required": 1, "standby": True, "law": NEVER, "lives": 1, "replace": {"stops": False}}
    log = log_of(fleet(buses, {"kind": "age_replacement", "age": 30}), engine=engine)
    assert turns(log, "stepped_in") == [(0, 1), (30, 2), (60, 3)]


def test_costs_follow_their_series_and_are_discounted(engine):
    """From Wednesday it is down for good, and time 0 is a Tuesday."""
    series = {"price": {"weekly": {"Sat-Sun 00:00-24:00": "1 per hour"}}} | WEEKDAYS
    pump = {
        "law": fixed(1),
        "failure": "hidden",
        "required": "demand",
        "downtime_cost": "price",
        "shortfall_cost": "price",
    }
    top = {"series": series, "start": dt.date(2027, 1, 5), "horizon": 9, "discount_rate": 0.5}
    result, rate = fleetsim.run(fleet(pump, **top), engine=engine), math.log(1.5) / 365
    assert mean(result, "total_cost") == pytest.approx(2 * 48)
    assert mean(result, "present_cost") == pytest.approx(2 * 24 * (math.exp(-4 * rate) - math.exp(-6 * rate)) / rate)
    assert times(result.events(), "required") == [0, 4, 6]


def test_a_night_entry_runs_on_from_sunday_into_monday_and_a_curve_shapes_it():
    series = {"demand": {"weekly": {"Sun 18:00-06:00": 5}, "curve": [[0, 1], [10, 2]], "factor": 3}}
    result = fleetsim.run(fleet({"count": 9, "law": NEVER, "required": "demand"}, series=series, horizon=7))
    assert result.events().filter(event="required").select("time", "value").rows() == [(0, 5), (0.25, 3), (6.75, 5)]
    assert any("has fractions, which were rounded up" in line for line in result.warnings)


def station(duty, *standbys, **keys):
    parts = {"duty": duty} | {f"standby{n}": {"standby": True} | each for n, each in enumerate(standbys, 1)}
    return {"needs": 1, "components": parts, **keys}


def test_a_standby_wears_and_ages_at_its_idle_pace(engine):
    """By day 20 it has 5 days of wear, by day 30 it has 15, and the last 3 take 12 days."""
    asset = station({"law": fixed(20), "corrective": {"duration": 10}}, {"law": fixed(18), "idle_wear": 0.25})
    log = log_of(fleet(asset, horizon=51), engine=engine)
    assert times(log, "failure", component="standby1") == [42]
    assert times(log, "found") == [50]
    by_age = {"components": {"standby1": {"kind": "age_replacement", "age": 16}}}
    assert times(log_of(fleet(asset, by_age, horizon=51), engine=engine), "start", task="replace") == [34]


def test_a_proof_test_finds_a_dead_standby_before_it_is_needed(engine):
    standby = {"law": fixed(35), "idle_wear": 1, "corrective": {"duration": 3}}
    asset = station({"law": fixed(40), "corrective": {"duration": 10}}, standby)
    asset["services"] = {"test": {"interval": 36, "does": {"standby1": "inspect"}}}
    result = fleetsim.run(fleet(asset, horizon=55), engine=engine)
    assert (times(result.events(), "found"), mean(result, "availability")) == ([36], 1)


def test_planned_work_takes_a_component_out_and_not_the_asset(engine):
    asset = station({"law": NEVER, "replace": {"duration": 5}}, {"law": fixed(7), "corrective": {"duration": 20}})
    result = fleetsim.run(
        fleet(asset, {"components": {"duty": {"kind": "age_replacement", "age": 30}}}, horizon=80), engine=engine
    )
    assert times(result.events(), "called_on") == [30, 65]
    assert times(result.events(), "down") == [67]
    assert result.table("downtime").select("time").to_series().sum() == pytest.approx(3)
    assert "failed unnoticed" not in result.table("downtime")["cause"]


def test_no_standby_is_called_while_the_asset_is_stopped_or_for_a_hidden_failure(engine):
    duty = {"law": fixed(25), "failure": "hidden", "replace": {"duration": 2, "stops": True}}
    asset = station(duty, {"law": NEVER, "start_failure": 0.5})
    asset["services"] = {"A": {"within": 10, "duration": 1, "does": {"duty": "replace"}}}
    assert (
        times(
            log_of(fleet(asset, {"components": {"duty": {"kind": "age_replacement", "age": 6}}}), engine=engine),
            "called_on",
        )
        == []
    )
    del asset["services"]
    assert mean(fleetsim.run(fleet(asset), engine=engine), "availability") == pytest.approx(0.25)


def test_a_second_standby_steps_in_when_the_first_fails_to_start(engine):
    first = {"law": NEVER, "start_failure": 1, "corrective": {"duration": 2}}
    asset = station({"law": fixed(20), "corrective": {"duration": 10}}, first, {"law": NEVER})
    result = fleetsim.run(fleet(asset, horizon=40), engine=engine)
    assert times(result.events(), "failure", component="standby1") == [20]
    assert times(result.events(), "stood_down", component="standby2") == [30]
    assert mean(result, "availability") == 1


def test_failures_to_start_come_at_their_chance():
    """The standby is called once in each cycle, and again until it starts; each repair of it takes a day."""
    standby = {"law": NEVER, "start_failure": 0.2, "corrective": {"duration": 1}}
    asset = station({"law": fixed(10), "corrective": {"duration": 40}}, standby, count=20)
    result = fleetsim.run(fleet(asset, horizon=1000, replications=60))
    assert_covers(result, "failures", 20 * 20 * (1 + 0.2 / 0.8))


def test_a_rebuild_waits_for_all_work_on_assets(engine):
    spares = {"gear": {"stock": 1, "rebuild": {"duration": 5, "crew": "fitters", "cost": 7}}}
    pump = {"count": 2, "law": fixed(10), "corrective": {"duration": 1, "spare": "gear", "crew": "fitters"}}
    scenario = fleet(pump, spares=spares, crews={"fitters": {"size": 1}}, horizon=20)
    scenario["assets"]["fan"] = {"count": 1, "law": NEVER, "inspect": {"duration": 2, "crew": "fitters"}}
    scenario["policies"]["p"]["fan"] = {"kind": "periodic_screening", "interval": 11}
    result = fleetsim.run(scenario, engine=engine)
    log = result.events()
    assert times(log, "start", task="rebuild") == [13, 19]
    assert times(log, "start", task="corrective") == [10, 18]
    assert (mean(result, "total_cost"), times(log, "ordered")) == (14, [])
    assert mean(result, "mean_wait") == pytest.approx(8 / 3)
    assert mean(result, "utilization.fitters") == pytest.approx(0.5)
    places = dict(result.table("rebuilt_parts").select("place", "parts").rows())
    assert places == pytest.approx(
        {"on the shelf": 0.5, "being fitted": 0.1, "waiting for the shop": 0.1, "being rebuilt": 0.3, "on order": 0}
    )


def test_a_pool_with_scrap():
    """With one asset and one part, a failure waits for whatever is left of the turnaround of the last."""
    rebuild = {"duration": exponential(4), "scrap": 0.25, "scrap_cost": 100, "cost": 10}
    spares = {"gear": {"stock": 1, "lead_time": exponential(20), "rebuild": rebuild}}
    result = fleetsim.run(
        fleet({"law": exponential(10), "corrective": {"spare": "gear"}}, spares=spares, horizon=40_000, replications=20)
    )
    wait = 0.75 * 4 * 4 / 14 + 0.25 * 20 * 20 / 30
    assert_covers(result, "availability", 10 / (10 + wait))
    assert_covers(result, "cost_rate", (0.75 * 10 + 0.25 * 100) / (10 + wait))


@pytest.mark.parametrize(
    ("asset", "top", "fault"),
    [
        ({"standby": True}, {}, "assets.pump.standby: needs to know how many assets run; give a required"),
        ({"idle_wear": 0.1}, {}, "assets.pump.idle_wear: is for a standby component"),
        ({"required": "demnd"}, {"series": WEEKDAYS}, "did you mean 'demand'?"),
        ({"required": "demand"}, {}, "add a [series.demand] table"),
        ({"downtime_cost": "4 per fortnight"}, {}, "unknown unit 'fortnight'"),
        ({"required": "x"}, {"series": {"x": {"weekly": {}, "otherwise": -1}}}, "must be a number of assets"),
        (
            {},
            {"series": {"x": {"weekly": {"Sun 22:00-06:00": 1, "Mon 05:00-09:00": 2}}}},
            "'Sun 22:00-06:00' and 'Mon 05:00-09:00' overlap",
        ),
        (
            {},
            {"series": {"x": {"weekly": {}, "curve": [[2, 0], [1, 5]]}}},
            "series.x.curve: its first numbers must rise",
        ),
        ({}, {"spares": {"x": {"stock": 0, "rebuild": {}}}}, "spares.x.stock: is 0"),
        ({}, {"spares": {"x": {"stock": 1}}}, "spares.x.lead_time: is missing"),
        ({}, {"spares": {"x": {"stock": 1, "rebuild": {"scrap": 0.1}}}}, "spares.x.lead_time: is missing"),
        ({}, {"spares": {"x": {"stock": 2, "reorder_at": 0, "rebuild": {}}}}, "spares.x.reorder_at: does not apply"),
        (
            {},
            {"spares": {"x": {"stock": 2, "rebuild": {"crew": {"a": 2}}}}, "crews": {"a": {"size": 1}}},
            "spares.x.rebuild.crew: asks for 2",
        ),
    ],
)
def test_refusals(asset, top, fault):
    assert fault in faults_of(fleet({"law": NEVER} | asset, **top))


@pytest.mark.parametrize("needs", [2, None])
def test_a_standby_that_is_always_needed_is_refused(needs):
    fault = faults_of(fleet(station({"law": NEVER}, {"law": NEVER}, needs=needs)))
    assert "assets.pump.needs: " in fault
    assert "a standby would never be idle; give needs = 1" in fault


def test_formulas_take_a_series_at_its_mean_and_refuse_reserves():
    pump = {"law": exponential(9), "corrective": {"duration": 1}, "downtime_cost": "demand"}
    figures = exact_of(fleet(pump, series=WEEKDAYS))
    assert (figures["cost_rate"], "mean" in figures["assumes"]) == (pytest.approx(17 / 7 / 10), True)
    with pytest.raises(NotExact, match="no standby"):
        exact_of(fleet(pump | {"required": 1, "standby": True}, series=WEEKDAYS))


@pytest.mark.slow
def test_check_counts_only_the_wear_of_those_that_run_and_the_work_of_the_shop(cli, saved):
    text = """
        time_unit = "day"
        horizon = 3000
        crews = { fitters.size = 4, shop.size = 4 }
        spares.gear = { stock = 9, rebuild = { duration = 3, crew = "shop" } }
        [assets.bus]
        count = 1000
        required = 100
        standby = true
        law = { kind = "exponential", mean = 100 }
        corrective = { duration = 2, crew = "fitters", spare = "gear" }
    """
    found = cli("check", saved(text, "buses.toml"), "--json").json()["policies"]["run_to_failure"]
    # One failure a day, of which the pilot sees 600 or more: three standard errors are an eighth.
    assert found["crews"]["fitters"]["load"] == pytest.approx(0.5, rel=0.125)
    assert found["crews"]["shop"]["load"] == pytest.approx(0.75, rel=0.125)
    assert found["spares"]["gear"]["lead_time_demand"] == pytest.approx(3, rel=0.125)


def test_a_timetable_can_be_set_and_searched():
    buses = {"count": 2, "required": "demand", "law": NEVER, "shortfall_cost": 14, "ownership_cost": 9}
    policies = {"p": {}, "double": {"set": {"series.demand.factor": 2}}}
    scenario = fleet(buses, series=WEEKDAYS, horizon=70, policies=policies)
    assert fleetsim.run(scenario).totals["cost_rate"].to_list() == pytest.approx([18 + 10, 18 + 40])
    assert fleetsim.optimize(scenario, policy="p", vary={"assets.pump.count": (1, 5)}, grid=True).best == {
        "assets.pump.count": 3
    }


@pytest.mark.parametrize("name", ["backup", "spare"])
@pytest.mark.parametrize("duration", [0, 5])
def test_a_call_that_the_same_instant_makes_needless_starts_nothing(engine, name, duration):
    part = {"law": NEVER, "replace": {"duration": duration}}
    asset = {"needs": 1, "components": {"duty": part, name: part | {"standby": True, "start_failure": 0.9}}}
    assert times(log_of(fleet(asset, {"kind": "block_replacement", "interval": 10}), engine=engine), "failure") == []


def test_a_crew_whose_only_jobs_are_rebuilds():
    spares = {"gear": {"stock": 3, "rebuild": {"duration": 2, "crew": "shop"}}}
    pump = {"count": 2, "law": exponential(30), "corrective": {"spare": "gear"}, "replace": {"crew": "shop"}}
    assert mean(fleetsim.run(fleet(pump, spares=spares, crews={"shop": {"size": 1}}, replications=5)), "mean_wait") == 0


@pytest.mark.parametrize(
    ("more", "fault"),
    [({"factor": "2 per hour"}, "has units"), ({"curve": [[0, 0], [9, 9]]}, "has units"), ({}, "drop its units")],
)
def test_units_that_would_be_misread_are_refused(more, fault):
    series = {"x": {"weekly": {"Mon 06:00-20:00": "2 per hour"}} | more}
    assert fault in faults_of(fleet({"law": NEVER, "required": "x"}, series=series))


def test_a_rate_is_searched_between_plain_numbers(cli, saved):
    text = 'time_unit = "day"\nhorizon = 9\n[assets.a]\ncount = 1\nlaw = { kind = "fixed", life = 99 }'
    done = cli("optimize", saved(text, "a.toml"), "--vary", "assets.a.ownership_cost=1:2", "--grid", "--json")
    assert done.json()["best"] == {"assets.a.ownership_cost": 1}

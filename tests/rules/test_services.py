"""Services, meters, calendar slots, mixed ages and opportunities, counted on paper."""

import datetime as dt

import pytest
from fleets import assert_covers, exact_of, exponential, faults_of, fixed, fleet, markov, times

import fleetsim
from fleetsim import Order
from fleetsim.analysis.understanding import understand
from fleetsim.formula import NotExact

LASTS = fixed(1e6)


@pytest.fixture(params=["simpy", "compiled"])
def log_of(request):
    return lambda scenario: fleetsim.run(scenario, engine=request.param).events()


def serviced(services, policy=None, pump=None, **top):
    return fleet({"law": LASTS, "services": services, **(pump or {})}, policy, **top)


def first_starts(log):
    return log.filter(event="start").group_by("asset").first().sort("asset")["time"].round(4).to_list()


@pytest.mark.parametrize(
    ("keys", "firsts"),
    [
        ({"every": 12}, [6, 12, 18, 24]),
        ({"every": 12, "stagger": False}, [24] * 4),
        ({"interval": 12}, [3, 6, 9, 12]),
        ({"interval": 12, "first": 0}, [0, 3, 6, 9]),
        ({"within": 12, "first": 20, "stagger": False}, [20] * 4),
        ({"every": 4, "within": 40, "first": 3}, [2, 4, 6, 8]),
        ({"interval": 12, "first": dt.date(2026, 12, 31), "stagger": False}, [8] * 4),
    ],
)
def test_when_a_service_first_falls_due(log_of, keys, firsts):
    scenario = serviced({"A": keys}, pump={"count": 4, "usage": 0.5}, start=dt.date(2027, 1, 4))
    assert first_starts(log_of(scenario)) == firsts


def test_every_counts_running_since_the_end_and_slots_that_pass_are_skipped(log_of):
    assert times(log_of(serviced({"A": {"every": 20, "duration": 15}})), "start") == [20, 55, 90]
    assert times(log_of(serviced({"A": {"interval": 20, "duration": 25}})), "start") == [20, 60]
    assert times(log_of(serviced({"A": {"every": 50, "within": 30, "duration": 2}})), "start") == [30, 62, 94]


@pytest.mark.parametrize("pace", [17, 23, 41.3, 77])
def test_nested_services_stay_together_though_kilometres_round_to_ticks(log_of, pace):
    services = {
        "A": {"every": "1000 km", "duration": 0.1},
        "B": {"every": "3000 km", "duration": 0.1, "includes": ["A"]},
        "C": {"every": "9000 km", "duration": 0.1, "includes": ["B"]},
    }
    log = log_of(serviced(services, pump={"meter": f"{pace} km per hour"}, horizon=500))
    assert "".join(log.filter(event="due")["service"][:18]) == "AABAABAAC" * 2


def test_a_waiting_service_is_dropped_for_a_bigger_one_but_not_for_a_failure(log_of):
    services = {
        "A": {"every": 3, "crew": "late", "cost": 1, "spare": "oil"},
        "B": {"every": 6, "crew": "late", "cost": 10, "includes": ["A"]},
    }
    tables = {"crews": {"late": {"size": 1, "after": 4}}, "spares": {"oil": {"stock": 1, "lead_time": 99}}}
    log = log_of(serviced(services, pump={"law": fixed(4)}, horizon=14, **tables))
    assert [times(log, event, service="A") for event in ("due", "dropped", "spare")] == [[3, 13], [6], [3, 13]]
    assert times(log, "start", service="B") == [10]
    assert log["cost"].sum() == 10


def test_what_a_service_does_is_charged_but_needs_nothing_and_the_policy_acts_on_it(log_of):
    slow = {"duration": 5, "crew": "away", "spare": "none"}
    parts = {
        "oil": {"law": LASTS, "replace": {"cost": 2, **slow}},
        "belt": {"law": markov(1e-3, 1e9), "inspect": {"cost": 3, **slow}, "replace": {"cost": 50, "duration": 1}},
    }
    services = {
        "A": {"interval": 90, "does": {"oil": "replace"}},
        "B": {"interval": 40, "duration": 1, "cost": 100, "includes": ["A"], "does": {"belt": "inspect"}},
    }
    scenario = fleet(
        {"components": parts, "services": services, "occasion_cost": 1000},
        {"components": {"belt": {"kind": "periodic_screening"}}},
        horizon=60,
        crews={"away": {"size": 1, "after": 999}},
        spares={"none": {"stock": 0, "lead_time": 999}},
    )
    log = log_of(scenario)
    done = [(40, None, "service"), (41, "belt", "inspect"), (41, "oil", "replace"), (41, "belt", "replace")]
    assert sorted(log.filter(event="start").select("time", "component", "task").rows(), key=str) == sorted(
        done, key=str
    )
    assert log["cost"].sum() == 100 + 2 + 3 + 50 + 1000


@pytest.mark.parametrize("task", ["inspect", "replace", {"task": "repair", "keep": 0.5}])
def test_a_failure_that_a_service_finds_gets_the_crew_before_the_next_service(log_of, task):
    pump = {"count": 2, "law": fixed(5), "failure": "hidden", "corrective": {"duration": 3, "crew": "one"}}
    services = {"A": {"interval": 50, "stagger": False, "duration": 1, "crew": "one", "does": {"pump": task}}}
    log = log_of(serviced(services, pump=pump, crews={"one": {"size": 1}}))
    assert (times(log, "start", task="service"), times(log, "start", task="corrective")) == ([50, 54], [51, 55])


@pytest.mark.parametrize(
    ("services", "policy"),
    [
        ({"a": {"interval": 20, "does": {"pump": "replace"}}}, None),
        ({"z": {"interval": 20, "does": {"pump": "replace"}}}, None),
        ({}, {"kind": "block_replacement", "interval": 20}),
        ({}, {"kind": "age_replacement", "age": 45, "opportunity": 15}),
    ],
)
def test_an_inspection_by_a_service_never_displaces_a_replacement_of_that_instant(log_of, services, policy):
    slow = {"first": 9, "duration": 1} if policy and "interval" in policy else {}
    looks = {"look": {"interval": 10, "does": {"pump": "inspect"}, **slow}}
    assert times(log_of(serviced(services | looks, policy)), "start", task="replace") == [20, 40, 60, 80]


def test_warnings_for_nested_slots_out_of_step_and_for_a_mistyped_service():
    def warnings(stagger, **options):
        services = {"A": {"interval": 3}, "B": {"interval": 12, "includes": ["A"]}}
        services = {name: each | {"stagger": stagger} for name, each in services.items()}
        return " ".join(fleetsim.load(serviced(services, pump={"count": 5}), **options).warnings)

    assert "its slots fall between those of A" in warnings(True)
    assert "slots" not in warnings(False)
    assert "adds a new service beside A, B" in warnings(False, set={"assets.pump.services.a.interval": 4})
    assert "new service" not in warnings(False, set={"assets.pump.services.A.interval": 4})


def test_a_component_with_a_job_in_hand_is_left_out(log_of):
    pump = {"law": fixed(5), "corrective": {"duration": 20}}
    log = log_of(serviced({"A": {"interval": 14, "does": {"pump": "replace"}}}, pump=pump, horizon=30))
    assert (times(log, "start", task="service"), times(log, "start", task="replace")) == ([14, 28], [28])


def test_a_register_in_kilometres_puts_each_bus_at_its_next_multiple(log_of, saved):
    for text, keys in (("id,Odometer (km)", {"age": "Odometer (km)"}), ("id,age", {"age_unit": "km"})):
        saved(f"{text}\na,25000\nb,30000\nc,9000\n", "buses.csv")
        pump = {"register": {"file": "buses.csv", **keys}, "meter": "500 km per day", "law": fixed("900000 km")}
        scenario = serviced({"A": {"every": "10000 km"}}, pump=pump)
        del scenario["assets"]["pump"]["count"]
        assert first_starts(log_of(scenario)) == [10, 20, 2]


def test_drawn_ages_differ_by_asset_and_are_the_same_under_each_policy(saved):
    pump = {"count": 50, "law": fixed(100), "age": {"kind": "uniform", "low": 20, "high": 100}}
    result = fleetsim.run(fleet(pump, horizon=20, replications=300, policies={"a": {}, "b": {}}))
    assert_covers(result, "failures", 50 * 20 / 80)
    assert result.totals.filter(policy="a")["failures"].equals(result.totals.filter(policy="b")["failures"])
    # A register's own age stands, even where it is the mean of the law.
    saved("id,age\na,60\n", "pumps.csv")
    listed = fleet(pump | {"register": "pumps.csv"})
    del listed["assets"]["pump"]["count"]
    assert times(fleetsim.run(listed).events(), "failure") == [40]


@pytest.mark.parametrize(
    ("law", "mean", "below_4"),
    [
        ({"kind": "triangular", "low": 1, "mode": 2, "high": 9}, 4, 1 - 25 / 56),
        ({"kind": "triangular", "low": 0, "mode": 9, "high": 9}, 6, 16 / 81),
        ({"kind": "uniform", "low": 3, "high": 7}, 5, 0.25),
        ({"kind": "lognormal", "mean": 5, "sd": 3.75}, 5, 0.5),
    ],
)
def test_estimated_durations(law, mean, below_4):
    pumps = {"count": 400, "lives": 1, "law": fixed(1), "downtime_cost": 1, "corrective": {"duration": law}}
    assert_covers(fleetsim.run(fleet(pumps, horizon=999, replications=20)), "total_cost", 400 * mean)
    as_lives = {"count": 400, "lives": 1, "law": law}
    assert_covers(fleetsim.run(fleet(as_lives, horizon=4, replications=50)), "failures", 400 * below_4)


@pytest.mark.parametrize(
    "policy", [{"kind": "block_replacement"}, {"kind": "kijima_repair", "keep": 0.5}, None], ids=str
)
def test_slots_from_a_date_keep_its_day_of_the_month(log_of, policy):
    slots = {"interval": "1 month", "first": dt.date(2028, 1, 31)}
    scenario = serviced(
        {} if policy else {"A": slots}, policy and policy | slots, start=dt.date(2028, 1, 3), horizon=125
    )
    dates = log_of(scenario).filter(event="start")["date"].dt.date().to_list()
    assert dates == [dt.date(2028, month, day) for month, day in ((1, 31), (2, 29), (3, 31), (4, 30))]


def test_screening_is_staggered_only_until_the_first_renewal(log_of):
    policy = {"kind": "periodic_screening", "interval": 12, "stagger": True}
    pump = {"count": 3, "law": fixed(18), "failure": "hidden"}
    log = log_of(fleet(pump, policy, horizon=41))
    assert times(log, "start", task="inspect", asset="pump-1") == [4, 16, 28, 40]
    assert times(log, "start", task="inspect", asset="pump-2") == [8, 20, 32]
    assert first_starts(log_of(fleet(pump, policy | {"first": 1}))) == [1, 5, 9]


class WhenStopped:
    def decide(self, seen):
        return Order.replace(opportunity=15)


@pytest.mark.parametrize("policy", [{"kind": "age_replacement", "age": 90, "opportunity": 15}, WhenStopped()])
def test_an_opportunity_shares_the_stop_and_the_occasion_of_other_work(log_of, policy):
    parts = {"a": {"law": fixed(10), "corrective": {"duration": 2}}, "b": {"law": LASTS, "replace": {"duration": 1}}}
    looks = {"look": {"interval": 19, "stops": False}}
    pump = {"components": parts, "occasion_cost": 1, "downtime_cost": 100, "services": looks}
    log = log_of(fleet(pump, {"components": {"b": policy}}, horizon=50))
    assert times(log, "start", component="b") == [22, 46]
    assert log["cost"].sum() == pytest.approx(4 * 200 + 4 + 2)


def test_opportunities_never_call_each_other_in_without_end(log_of):
    class Eager:
        def decide(self, seen):
            return Order.replace(at_age=30, opportunity=0)

    parts = {name: {"law": LASTS, "replace": {"duration": days}} for name, days in (("a", 0), ("b", 1))}
    assert times(log_of(fleet({"components": parts}, Eager(), horizon=70)), "start") == [30, 30, 61, 61]


def test_optimize_varies_a_service_in_kilometres():
    pump = {"meter": "100 km per day", "law": fixed("2100 km"), "corrective": {"cost": 1000}}
    scenario = serviced({"A": {"every": "500 km", "cost": 1, "does": {"pump": "replace"}}}, pump=pump, replications=2)
    path = "assets.pump.services.A.every"
    found = fleetsim.optimize(scenario, vary={path: ("1000 km", "3000 km")}, grid=True)
    assert 16.6 < found.best[path] <= 21
    assert f"({100 * found.best[path]:,.0f} km)" in found.verdict


def test_check_gives_each_crews_load_and_warns_of_a_wave():
    crews = {"mechanics": {"size": 4, "shifts": ["00:00-12:00"]}, "bays": {"size": 1}}
    service = {"interval": 50, "duration": 1, "crew": {"mechanics": 2, "bays": 1}}
    for stagger in (True, False):
        scenario = serviced({"A": service | {"stagger": stagger}}, pump={"count": 10}, crews=crews, horizon=5010)
        found = understand(fleetsim.load(scenario))
        loads = {name: crew["load"] for name, crew in found["policies"]["p"]["crews"].items()}
        assert loads == pytest.approx({"bays": 0.4, "mechanics": 0.2}, rel=0.01)
        wave = "the service A falls due on 10 of pump at once, and the crew bays needs 20 days"
        assert any(wave in line for line in found["warnings"]) == (not stagger)
    pumps = {"count": 10, "law": LASTS, "replace": {"duration": 1, "crew": "bays"}}
    for stagger in (True, False):
        scenario = fleet(pumps, {"kind": "block_replacement", "interval": 50, "stagger": stagger}, crews=crews)
        assert any("stagger = true" in line for line in understand(fleetsim.load(scenario))["warnings"]) == (
            not stagger
        )


def test_formulas_and_plans_count_it_or_say_that_they_do_not():
    pump = {"count": 2, "law": exponential(10), "corrective": {"cost": 30, "crew": {"own": 1}}, "ownership_cost": 4}
    crews = {"own": {"size": 2, "salary": 5}}
    assert exact_of(fleet(pump, crews=crews, investment=700))["cost_rate"] == pytest.approx(6 + 8 + 10 + 7)
    with pytest.raises(NotExact, match="no crew is paid a rate"):
        exact_of(fleet(pump, crews={"own": {"size": 2, "rate": 5}}))
    with pytest.raises(NotExact, match="there are no services"):
        exact_of(serviced({"A": {"every": 9}}, pump=pump, crews=crews))


@pytest.mark.parametrize(
    ("services", "said"),
    [
        (
            {"A": {"every": 1, "includes": ["B"]}, "B": {"every": 2, "includes": ["A"]}},
            "A.includes: A and B include each",
        ),
        ({"A": {"every": 1, "includes": ["a"]}}, "A.includes: there is no service 'a'; did you mean 'A'?"),
        ({"A": {"every": "9000 km"}}, 'if the asset type has a meter = "50 km per hour"'),
        ({"A": {"cost": 1}}, "A.every: is missing"),
        ({"A": {"every": 1, "interval": 2}}, "A.interval: cannot stand beside"),
        ({"A": {"every": 1, "first": 2}}, "A.first: is for within or interval"),
        ({"A": {"interval": 1, "first": dt.date(2027, 1, 1)}}, "A.first: a date needs a calendar; add a start date"),
        ({"A": {"every": 1, "does": {"pupm": "inspect"}}}, "A.does.pupm: no such component; did you mean 'pump'?"),
        ({"A": {"every": 1, "does": {"pump": {"task": "repair"}}}}, "A.does.pump.keep: is missing"),
        ({"A": {"every": 1, "does": {"pump": "repair"}}}, 'write pump = { task = "repair", keep = 0.7 }'),
        ({"A": {"interval": 1, "first": dt.datetime(2027, 1, 1, 8)}}, "08:00:00 must be a date such as"),
        ({"A": {"every": "1 s"}}, "assets.pump.services.A: would cause about"),
    ],
)
def test_services_that_cannot_be_are_refused(services, said):
    assert said in faults_of(serviced(services, horizon=1e5))


def test_only_running_times_may_be_in_the_meters_unit():
    faults = faults_of(serviced({"A": {"within": "9000 km"}}, pump={"meter": "50 km per hour"}))
    assert "A.within: unknown unit 'km'" in faults
    assert "Only ages, lives and every may be in km" in faults
    assert "is missing" not in faults
    metered = serviced({"A": {"every": "10 miles"}}, pump={"meter": "50 km per hour"})
    assert "the meter counts km" in faults_of(metered)
    assert "assets.pump.meter: 'fast' is not a meter" in faults_of(serviced({}, pump={"meter": "fast"}))

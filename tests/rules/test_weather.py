"""Limits, windows and hired crews, against counts on paper."""

import datetime as dt
import math

import polars as pl
import pytest
from fleets import KNOWN, exact_of, faults_of, fixed, fleet, log_of, mean, times

import fleetsim
from fleetsim.formula import NotExact


@pytest.fixture(params=["simpy", "compiled"])
def engine(request):
    return request.param


def waves(*rows):
    return {"waves": {"file": pl.DataFrame(rows, ["t", "waves"], orient="row")}}


def causes(result):
    return dict(result.table("downtime").select("cause", "time").rows())


def test_downtime_is_split_into_weather_shifts_travel_and_work():
    """Down from hour 20 to 86 and from 106 to 132. The second and third shifts lose 14 hours to the weather."""
    expected = {"weather": 14, "off shift": 12 + 14 + 14 + 14, "travel": 4, "being worked on": 20}
    assert causes(fleetsim.run(KNOWN / "rough-sea.toml")) == pytest.approx(expected)


def test_the_wait_for_a_hired_crew_and_each_hire():
    result = fleetsim.run(KNOWN / "hired.toml")
    assert causes(result) == pytest.approx(
        {"waiting for a hired crew": 40, "waiting for a crew": 15, "being worked on": 75}
    )
    assert result.table("hires").select(pl.col("start", "end", "jobs", "used").round(4)).rows() == [
        (120, 170, 2, 1),
        (195, 235, 1, 25 / 40),
    ]
    assert mean(result, "utilization.crane") == pytest.approx(75 / 90)
    assert result.table("hiring").select("jobs_a_hire", "cost_a_year").row(0) == pytest.approx((1.5, 2900 * 8760 / 240))


def test_a_job_that_still_waits_calls_the_crew_again(engine):
    """The first hire, from day 12 to 17, is all rough. Wages run whatever the weather, and only while it is there."""
    crane = {"size": 2, "limits": {"waves": 1}, "cost": 1, "hire": {"lead_time": 2, "period": 5, "fee": 100}}
    scenario = fleet({"law": fixed(10), "corrective": {"duration": 6, "crew": "crane"}}, crews={"crane": crane})
    result = fleetsim.run(
        scenario | {"series": waves((0, 2), (20, 0), (99, 0)), "horizon": 30, "discount_rate": 1}, engine=engine
    )
    assert [times(result.events(), each) for each in ("hired", "arrived", "departed")] == [[10, 17], [12, 19], [17, 26]]
    assert mean(result, "total_cost") == pytest.approx(200 + 2 * (5 + 7))
    rate = math.log(2) / 365
    wages = sum(2 * (math.exp(-rate * start) - math.exp(-rate * end)) / rate for start, end in ((12, 17), (19, 26)))
    assert mean(result, "present_cost") == pytest.approx(wages + 100 * (math.exp(-10 * rate) + math.exp(-17 * rate)))


def test_a_hire_is_called_only_for_a_job_that_has_waited_and_comes_all_the_same(engine):
    crews = {"own": {"size": 1}, "extra": {"size": 1, "after": 3, "hire": {"lead_time": 4, "period": 1}}}
    pump = {"count": 2, "law": fixed(10), "corrective": {"duration": 5, "crew": ["own", "extra"]}}
    log = log_of(fleet(pump, crews=crews, horizon=24), engine=engine)
    assert [times(log, each) for each in ("hired", "arrived", "departed")] == [[13], [17], [18]]
    assert log.filter(event="taken").select(pl.col("time").round(4), "crew").rows() == [(10, "own"), (15, "own")]


def test_a_job_that_waits_for_a_crane_bars_nobody(engine):
    crews = {"fitters": {"size": 1}, "crane": {"size": 1, "hire": {"lead_time": 20, "period": 9}}}
    big = {"law": fixed(5), "priority": 1, "corrective": {"duration": 1, "crew": {"fitters": 1, "crane": 1}}}
    scenario = fleet(big, crews=crews, horizon=27)
    scenario["assets"]["fan"] = {"count": 1, "law": fixed(9), "corrective": {"duration": 1, "crew": "fitters"}}
    assert times(log_of(scenario, engine=engine), "start") == [9, 19, 25]


def test_a_window_that_reaches_past_the_horizon_counts_whole(engine):
    boat = {"size": 1, "limits": {"waves": 1}, "window": 10}
    pump = {"law": fixed(1), "corrective": {"duration": 1, "crew": "boat"}}
    series = waves((0, 2), (3, 1), (12, 2), (18, 1), (40, 1))
    assert times(log_of(fleet(pump, crews={"boat": boat}, series=series, horizon=20), engine=engine), "start") == [18]


def test_each_replication_meets_its_own_year(engine):
    """The sea is rough until 10 March in the first year, 20 March in the second, and all through the third."""
    days = pl.date_range(dt.date(2001, 1, 1), dt.date(2003, 12, 31), eager=True)
    calm_from = {2001: dt.date(2001, 3, 10), 2002: dt.date(2002, 3, 20), 2003: dt.date(2004, 1, 1)}
    series = waves(*((day, 2 * (day < calm_from[day.year])) for day in days))
    pump = {"law": fixed(1), "corrective": {"crew": "boat"}, "lives": 1, "downtime_cost": "waves"}
    top = {"series": series, "crews": {"boat": {"size": 1, "limits": {"waves": 1}}}, "start": dt.date(2030, 3, 1)}
    result = fleetsim.run(fleet(pump, horizon=30, replications=5, **top), engine=engine)
    assert result.totals["total_cost"].to_list() == pytest.approx([16, 36, 58, 16, 36])
    assert mean(result, "weighted_availability") == pytest.approx(1 - 162 / 172)
    assert result.table("weather")["share"].to_list() == pytest.approx([(21 + 11) / 90])


def test_the_seasons():
    pump = {"law": fixed(40), "corrective": {"duration": 14}, "lives": 2, "downtime_cost": "waves"}
    result = fleetsim.run(fleet(pump, series=waves((0, 1), (1, 2)), start=dt.date(2030, 1, 1), horizon=365))
    months = dict(result.table("seasons").select("month", "availability").rows())
    assert months == pytest.approx({"Jan": 1, "Feb": 0.5, "Mar": 1, "Apr": 4 / 18})


def test_check_gives_the_share_of_time_open(cli):
    """Of 150 hours, the boat is open for six shifts less the 14 hours lost."""
    found = cli("check", KNOWN / "rough-sea.toml", "--json").json()
    assert found["policies"]["run_to_failure"]["crews"]["boat"]["open"] == pytest.approx(46 / 150)
    assert not any("sea.csv" in line for line in found["warnings"])


def test_a_limit_and_a_period_can_be_searched():
    found = fleetsim.optimize(KNOWN / "hired.toml", vary={"crews.crane.hire.period": (10, 80)}, grid=True, budget=8)
    assert found.best == {"crews.crane.hire.period": 60}
    found = fleetsim.optimize(KNOWN / "rough-sea.toml", vary={"crews.boat.limits.waves": (1, 2)}, grid=True, budget=2)
    assert found.best == {"crews.boat.limits.waves": 2}


@pytest.mark.parametrize(
    ("crew", "fault"),
    [
        ({"limits": {"wave": 1}}, "crews.boat.limits: there is no 'wave' in series; did you mean 'waves'?"),
        ({"limits": {"waves": 0.5}}, "the way { boat = 1 } is never open; raise the limits"),
        ({"shifts": ["08:00-16:00"], "window": "9 hours"}, "is never open"),
        ({"limits": {"waves": 1}, "travel": 2, "travel_again": True}, "the work could never end"),
        ({"hire": {"lead_time": 1}}, "crews.boat.hire.period: is missing"),
    ],
)
def test_refusals(crew, fault):
    pump = {"law": fixed(9), "corrective": {"crew": "boat"}}
    assert fault in faults_of(fleet(pump, crews={"boat": {"size": 1} | crew}, series=waves((0, 1), (1, 2))))


def test_no_formula_is_promised_for_a_hired_crew():
    assert fleetsim.run(KNOWN / "hired.toml").to_dict()["promised"] == {}
    with pytest.raises(NotExact, match="boat has limits"):
        exact_of(KNOWN / "rough-sea.toml")


def test_hires_that_do_nothing_are_warned_of():
    crane = {"size": 1, "shifts": ["08:00-16:00"], "hire": {"lead_time": "20 hours", "period": "4 hours"}}
    scenario = fleet({"law": fixed(1), "corrective": {"crew": "crane"}}, crews={"crane": crane})
    assert any("most hires of the crew crane end with no job done" in line for line in fleetsim.run(scenario).warnings)

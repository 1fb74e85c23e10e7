"""Shifts, spares, duty and money, counted on the calendar."""

import datetime as dt
import math

import pytest
from fleets import exponential, faults_of, fixed, fleet, log_of, mean, times

import fleetsim
from fleetsim.scenario.shifts import parse_shift

HOUR = 3_600_000
MONDAY = dt.date(2027, 1, 4)


def breakdown(life, crew, duration=4, **top):
    asset = {"law": fixed(life), "lives": 1, "corrective": {"crew": "m", "duration": duration}}
    return fleet(
        asset, **{"time_unit": "hour", "horizon": 400, "start": MONDAY, "crews": {"m": {"size": 1, **crew}}} | top
    )


@pytest.mark.parametrize(
    ("life", "crew", "start", "end"),
    [
        (20, {"shifts": ["Mon-Fri 08:00-16:00"]}, 32, 36),
        (110, {"shifts": ["Mon-Fri 08:00-16:00"], "travel": 1}, 111, 179),
        (108 - 1 / HOUR, {"shifts": ["Mon-Fri 08:00-16:00"]}, 108, 112),
        (111 - 1 / HOUR, {"shifts": ["Mon-Fri 08:00-16:00"], "travel": 1}, 176, 180),
        (3, {"shifts": ["Sun 22:00-06:00"]}, 3, 167),
        (3, {"shifts": ["Sat,Sun 10:00-12:00"]}, 130, 156),
        (20, {"shifts": ["Mon-Fri 08:00-16:00"], "holidays": [dt.date(2027, 1, 5)]}, 56, 60),
        (22, {"holidays": [dt.date(2027, 1, 5)]}, 22, 50),
        (5, {"shifts": ["Mon 06:00-09:00", "Mon 08:00-12:00"]}, 6, 10),
    ],
)
def test_work_keeps_to_the_shifts(life, crew, start, end):
    log = log_of(breakdown(life, crew))
    assert (times(log, "start"), times(log, "end")) == ([start], [end])


def test_downtime_is_put_down_to_its_causes_and_the_log_has_dates():
    result = fleetsim.run(breakdown(110, {"shifts": ["Mon-Fri 08:00-16:00"], "travel": 1}))
    causes = dict(result.table("downtime").select("cause", "time").rows())
    assert causes == pytest.approx({"travel": 1, "being worked on": 4, "off shift": 64})
    assert result.events().filter(event="end")["date"].item() == dt.datetime(2027, 1, 11, 11, 0, 0, 1000)


def test_wages_are_paid_on_shift_and_discounted():
    crew = {"size": 3, "cost": 2, "shifts": ["Mon 00:00-12:00"]}
    result = fleetsim.run(fleet({"law": fixed(999)}, crews={"m": crew}, horizon=364, discount_rate=0.5))
    rate = math.log(1.5) / 365
    assert mean(result, "total_cost") == pytest.approx(3 * 2 * 0.5 * 52)
    worth = sum(math.exp(-rate * 7 * week) * (1 - math.exp(-rate / 2)) / rate for week in range(52))
    assert mean(result, "present_cost") == pytest.approx(6 * worth)


def test_downtime_is_discounted_as_it_passes():
    asset = {"law": fixed(2), "failure": "hidden", "downtime_cost": 10}
    result = fleetsim.run(fleet(asset, time_unit="year", horizon=10, discount_rate=0.1))
    assert mean(result, "present_cost") == pytest.approx(10 * (1.1**-2 - 1.1**-10) / math.log(1.1))


def test_spares_are_ordered_up_to_stock_and_an_empty_shelf_delays_the_job():
    spare = {"stock": 3, "reorder_at": 1, "lead_time": 25, "holding_cost": 1}
    result = fleetsim.run(fleet({"law": fixed(10), "corrective": {"spare": "s"}}, spares={"s": spare}, horizon=60))
    log = result.events()
    assert (times(log, "ordered", value=2), times(log, "start")) == ([20, 40], [10, 20, 30, 45, 55])
    assert mean(result, "total_cost") == pytest.approx(30 + 20 + 10 + 10)
    assert mean(result, "fill_rate.s") == pytest.approx(4 / 5)
    assert result.table("spares")["downtime_a_year"].item() * 60 / 365 == pytest.approx(5)


def test_a_dropped_job_frees_its_spare():
    asset = {"law": fixed(12), "replace": {"spare": "s", "crew": "m"}, "corrective": {"spare": "s"}}
    top = {"spares": {"s": {"stock": 1, "lead_time": 99}}, "crews": {"m": {"size": 1, "shifts": ["Mon 08:00-09:00"]}}}
    log = log_of(fleet(asset, {"kind": "age_replacement", "age": 10}, horizon=20, **top))
    assert (times(log, "spare"), times(log, "start")) == ([10, 12], [12])


def test_shortfall_and_the_share_of_time_that_service_is_met():
    asset = {
        "count": 3,
        "required": 2,
        "shortfall_cost": 7,
        "law": fixed(80),
        "corrective": {"crew": "m", "duration": 5},
    }
    result = fleetsim.run(fleet(asset, crews={"m": {"size": 1}}))
    assert (mean(result, "total_cost"), mean(result, "service.pump")) == pytest.approx((7 * (2 * 5 + 5), 0.9))


def test_check_allows_for_shifts_travel_and_lead_times(cli, tmp_path):
    from fleetsim.scenario.document import to_toml

    asset = {"count": 20, "law": exponential(99.9), "corrective": {"crew": "m", "duration": 0.06, "spare": "s"}}
    top = {
        "crews": {"m": {"size": 2, "shifts": ["Mon-Fri 08:00-16:00"], "travel": 0.04}},
        "spares": {"s": {"stock": 3, "lead_time": 30}},
    }
    (tmp_path / "a.toml").write_text(to_toml(fleet(asset, horizon=7000, **top)))
    found = cli("check", "a.toml", "--json").json()
    assert found["policies"]["p"]["crews"]["m"]["load"] == pytest.approx(0.2 * 0.1 / (2 * 40 / 168), rel=0.03)
    assert found["policies"]["p"]["spares"]["s"]["lead_time_demand"] == pytest.approx(6, rel=0.03)
    assert "will often run out" in found["warnings"][0]


def test_shifts_as_people_write_them():
    assert parse_shift("fri – MON 22:00 - 6:00") == [(day, 22 * HOUR, 30 * HOUR) for day in (0, 4, 5, 6)]
    assert parse_shift("00:00-24:00") == parse_shift("Daily 0.00-24.00") == [(day, 0, 24 * HOUR) for day in range(7)]


@pytest.mark.parametrize(
    ("top", "expected"),
    [
        (
            {"crews": {"m": {"size": 1, "shifts": ["Mon-Fri 8 to 4"]}}},
            "crews.m.shifts.1: 'Mon-Fri 8 to 4' cannot be read",
        ),
        ({"crews": {"m": {"size": 1, "shifts": ["Mon-Fry 08:00-16:00"]}}}, "did you mean 'Fri'?"),
        ({"crews": {"m": {"size": 1, "shifts": ["Mon 08:00-25:00"]}}}, "not on the clock"),
        ({"crews": {"m": {"size": 1, "shifts": []}}}, "crews.m.shifts: the crew is never on shift"),
        ({"crews": {"m": {"size": 1, "shifts": ["Sat 08:00-16:00"]}}, "horizon": 4}, "never on shift"),
        ({"crews": {"m": {"size": 1, "holidays": [MONDAY]}}}, "add a start date"),
        ({"spares": {"s": {"stock": 2, "reorder_at": 2, "lead_time": 1}}}, "spares.s.reorder_at: must be below stock"),
    ],
)
def test_bad_input_names_the_key_and_the_cure(top, expected):
    assert expected in faults_of(fleet({"law": fixed(9)}, **top))

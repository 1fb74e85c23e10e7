"""The typical week, payback and the discounted verdict, against counts on paper."""

import datetime as dt
import math

import pytest
from fleets import fixed, fleet

import fleetsim


def test_the_typical_week_and_the_service_level(tmp_path):
    """Time 0 is a Wednesday. The bus fails each Friday at noon, and is back a day later."""
    bus = {"count": 1, "age": 3.5, "law": fixed(6), "corrective": {"duration": 1}, "required": "demand"}
    series = {"demand": {"weekly": {"Mon-Fri 06:00-18:00": 1}}}
    result = fleetsim.run(fleet(bus, series=series, start=dt.date(2027, 1, 6), horizon=70))
    week = result.table("typical_week")
    assert week.filter(mean_up=0)["hour_of_week"].to_list() == list(range(4 * 24 + 12, 5 * 24 + 12))
    assert week.filter(time_met=0)["hour_of_week"].to_list() == list(range(4 * 24 + 12, 4 * 24 + 18))
    assert week["required"].sum() == 60
    result.write_report(tmp_path / "page.html")
    first_screen = (tmp_path / "page.html").read_text().partition("</header>")[0]
    assert "pump service met" in first_screen
    assert f"{100 * (1 - 6 / 168):.4g}" in first_screen


def leased_or_bought(price, **top):
    policies = {"lease": {}, "buy": {"set": {"investment": price, "assets.pump.ownership_cost": 0}}}
    asset = {"law": fixed(1e6), "ownership_cost": "100 per year"}
    return fleetsim.run(fleet(asset, policies=policies, horizon="11 years", warmup="1 year", replications=2, **top))


def test_payback_and_present_value():
    result, rate = leased_or_bought(330, discount_rate=0.1), math.log(1.1)
    worth = math.exp(-rate) * (100 * -math.expm1(-10 * rate) / rate - 330)
    found = result.to_dict()["payback"]["buy"]
    assert found == pytest.approx(
        {"investment": 330, "payback_years": 3.3, "present_value": worth, "low": worth, "high": worth}
    )
    assert "instead" not in result.verdict


def test_an_investment_that_never_pays_back(tmp_path):
    result = leased_or_bought(1200)
    assert result.table("payback").row(0)[:4] == ("buy", 1200, None, pytest.approx(-200))
    result.write_report(tmp_path / "page.html")
    assert "not within the horizon" in (tmp_path / "page.html").read_text().partition("</header>")[0]


def test_the_verdict_says_where_discounting_makes_another_policy_cheapest():
    result = leased_or_bought(900, discount_rate=0.1)
    assert result.best == "buy"
    assert "Discounted at 10 % a year, lease is cheapest instead" in result.verdict


def test_the_typical_week_of_a_long_run_with_a_short_peak():
    """A service takes every other Monday."""
    bus = {"law": fixed(1e6), "required": "demand", "services": {"A": {"interval": 14, "first": 7, "duration": 1}}}
    series = {"demand": {"weekly": {"Mon-Fri 09:36-10:24": 1}}}
    week = fleetsim.run(fleet(bus, series=series, horizon="45 years")).table("typical_week")
    assert week.filter(time_met=0.5)["hour_of_week"].to_list() == [9.6, 10]
    assert week.filter(required=1).height == 10

"""A stored run, for a stretch of time or one asset type."""

import datetime as dt

import fastexcel
import pytest
from fleets import exponential, fixed, fleet
from scipy import stats

import fleetsim

ASSETS = {
    "pump": {"count": 4, "law": exponential(365 / 25), "failure_cost": 10},
    "valve": {"count": 1, "law": fixed(500), "corrective": {"cost": 7}},
}
SCENARIO = fleet(
    {},
    assets=ASSETS,
    crews={"m": {"size": 1, "salary": "300 per year"}},
    horizon="5 years",
    replications=1200,
    start=dt.date(2027, 1, 1),
)


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    return fleetsim.run(SCENARIO, out=tmp_path_factory.mktemp("budget") / "run").folder


def test_each_years_range_is_that_of_a_poisson_count(stored):
    budget = fleetsim.open_run(stored).budget(asset_type="pump")
    assert budget["year"].to_list() == [1, 2, 3, 4, 5]
    for column, expected in {
        "mean": 100,
        "p10": stats.poisson(100).ppf(0.1),
        "p90": stats.poisson(100).ppf(0.9),
    }.items():
        assert budget[column].to_list() == pytest.approx([10 * expected] * 5, rel=0.025)


def test_the_types_and_what_they_share_add_up(stored):
    result = fleetsim.open_run(stored)
    whole, pumps, valves = (result.budget(asset_type=each) for each in (None, "pump", "valve"))
    assert valves["p90"].to_list() == valves["mean"].to_list() == [0, 7, 7, 0, 7]
    for column in ("mean", "p10", "p90"):
        assert (whole[column] - pumps[column] - valves[column]).to_list() == pytest.approx([300] * 5)


@pytest.mark.parametrize("since", ["1 year", 365, "2028-01-01", dt.date(2028, 1, 1)])
def test_a_stretch_is_given_in_times_or_dates(stored, since):
    budget = fleetsim.open_run(stored).budget(since=since, until="18 months", asset_type="valve")
    assert budget.select("year", "start", "end", "mean").rows() == [(2, 365, 547.5, 7)]


def test_the_command_writes_a_page_whose_total_has_its_own_range(cli, stored):
    done = cli("report", stored, "--asset-type", "pump", "--until", "2030-12-20", "--xlsx")
    *_, mean, low, high = next(line for line in done.out.splitlines() if line.startswith("All")).split()
    found = [float(each.replace(",", "")) for each in (mean, low, high)]
    assert found == pytest.approx([4000, *10 * stats.poisson(400).ppf([0.1, 0.9])], rel=0.012)
    assert "moved to their nearest ends" in done.err
    assert "for pump, from 2027-01-01 to 2030-12-31" in (stored / "budget.html").read_text()
    assert "budget" in fastexcel.read_excel(stored / "budget.xlsx").sheet_names
    assert len(cli("report", stored, "--since", "3 years", "--json").json()["budget"]) == 2


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--asset-type", "pumps"], "did you mean 'pump'"),
        (["--since", "6 years"], "choose a stretch within 2027-01-01 to 2031-12-31"),
        (["--since", "3 years", "--until", "2 years"], "leave no time"),
        (["--until", "31.12.2030"], "a date is written as 2030-01-31"),
        (["--until", "2030"], "write a year as a date"),
    ],
)
def test_a_part_that_is_not_there_is_refused(cli, stored, options, said):
    done = cli("report", stored, *options)
    assert (done.code, said in done.err) == (2, True)


def test_a_part_of_a_year_is_drawn_at_its_own_cost_and_a_day_gets_its_period():
    asset = {"law": fixed(10**5), "ownership_cost": 1}
    result = fleetsim.run(fleet(asset, horizon=3650, warmup=273.75, replications=2))
    (drawn,) = result.chart("budget").to_dict()["datasets"].values()
    assert [each["mean"] for each in drawn[:2]] == pytest.approx([91.25, 365])
    assert result.budget(since=800, until=801).select("start", "end").row(0) == pytest.approx((730, 821.25))

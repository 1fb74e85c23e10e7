"""Records as people keep them. An exponential mean is the time watched over the failures, counted on paper."""

import math

import numpy as np
import polars as pl
import pytest
import xlsxwriter
from scipy.optimize import minimize_scalar

import fleetsim
from fleetsim import InputError

HEAD = "asset,time,event\n"
CASES = {
    "an asset whose rows are all ignored": (
        HEAD + "A,100,BRK\nA,300,OIL\nB,400,OIL\n",
        {"events": {"BRK": "failure", "*": "ignore"}},
        700 / 1,
    ),
    "a row for each installation": (
        "asset,start,time,event\nA,2020-01-01,2020-01-11,failure\nA,2020-03-01,2020-03-21,failure\n",
        {},
        30 / 2,
    ),
    "times between failures": (HEAD + "A,50,failure\nA,10,failure\nA,30,failure\n", {"gaps": True}, 90 / 3),
    "codes saved as decimals": (
        "time,event\n10,1.0\n20,0.0\n30,1.0\n",
        {"events": {"1": "failure", "0": "censored"}},
        60 / 2,
    ),
    "ids in two cases": (HEAD + "T1,10,failure\nt1,30,failure\nT2,20,censored\n", {}, 50 / 2),
    "usual headings": ("Asset ID,Age (days),Status\nA,10,failure\nB,30,censored\n", {"unit": "hour"}, 40 * 24),
    "totals and averages": (HEAD + "A,10,failure\nB,30,failure\nTotal,40,\nAverage,20,\n", {}, 40 / 2),
    "a blank end date": (
        "asset,start,time\nA,2020-01-01,2020-01-11\nB,2020-01-01,\nC,2020-01-01,2020-01-21\n",
        {"until": "2020-01-31"},
        60 / 2,
    ),
    "a zone of hours alone": (
        "asset,start,time\nA,2020-01-01 00:00:00+00,2020-01-02 14:00:00+02\nB,2020-01-01 "
        "00:00:00+00,2020-01-03 00:00:00+00\n",
        {},
        3.5 / 2,
    ),
    "one machine's log": ("date,event\n2020-01-01,replacement\n2020-01-11,failure\n2020-01-31,failure\n", {}, 30 / 2),
    "chosen rows": (
        "time,event,Site\n10,failure,1.0\n30,censored,1\n999,failure,2\n",
        {"where": {"site": 1}},
        40 / 1,
    ),
    "a row that cannot be read": ("time\n10\n#REF!\n30\n", {"unreadable": "drop"}, 40 / 2),
    "two units installed on one day": (
        "asset,installed,removed\nA,2020-01-01,2020-01-11\nA,2020-01-01,2020-01-21\n",
        {},
        30 / 2,
    ),
    "a year of installation beside hours": ("asset,installed,Operating hours\nA,2015,3500\nB,2016,500\n", {}, 4000 / 2),
    "thousands in a heading": ("Age (1000 h)\n1.5\n2.5\n", {}, 4000 / 2),
    "a row for all assets": ("asset,time\nA,100\nB,200\nC,300\nAll pumps,600\nMTBF,200\n", {}, 600 / 3),
    "time out of service": (
        HEAD + "A,2020-01-01,installed\nA,2020-01-11,retired\nA,2021-01-01,installed\nA,2021-01-21,failure\n",
        {},
        30 / 1,
    ),
    "codes given as numbers": ("time,event\n10,1\n20,0\n", {"events": {1: "failure", 0: "censored"}}, 30 / 1),
    "a failure late on the last day": (
        "asset,start,time\nA,2020-01-01,2020-01-10 12:00\n",
        {"until": "2020-01-10"},
        9.5 / 1,
    ),
    "full-width forms": ("time\uff08days\uff09\n\uff11\uff10\n30\n", {"unit": "hour"}, 40 * 24 / 2),
    "an accent typed in two ways": (HEAD + "\u00e9,10,failure\ne\u0301,30,failure\n", {}, 30 / 2),
    "an empty column of assets": (HEAD + ",10,failure\n,30,failure\n", {}, 40 / 2),
    "a retired asset": (HEAD + "A,10,failure\nA,20,retired\nB,30,failure\nB,50,failure\n", {"until": 60}, 80 / 3),
}


@pytest.mark.parametrize("name", CASES)
def test_the_mean_life_is_the_count_on_paper(saved, name):
    text, options, mean = CASES[name]
    assert fleetsim.fit(saved(text), law="exponential", **options).law["mean"] == pytest.approx(mean, rel=1e-5)


def said(file, **options):
    """The refusal, or the warnings."""
    try:
        return "\n".join(fleetsim.fit(file, **options).warnings)
    except InputError as error:
        return str(error)


DOUBTS = {
    "--gaps": (HEAD + "".join(f"A,{each},failure\n" for each in (50, 10, 30, 90, 20, 40)), {}),
    "--decimal": ("time\tevent\n18.315\tfailure\n950\tfailure\n12.004\tfailure\n", {}),
    "--until 2020-12-31": (HEAD + "A,2020-01-01,new\nA,2020-12-31,failure\nB,2020-01-01,new\n", {}),
    "--where keeps some rows": ("asset,tbf,mode\nA,100,seal\nA,200,motor\nA,50,seal\n", {"where": {"mode": "seal"}}),
    "if each is a life": ("asset,Time to failure\nA,100\nA,200\n", {}),
    "'3 years'": ("life\n1200\n2400\n3 years\n", {}),
    "50 % of the time watched": ("asset,start,date,Repair time (h)\nA,2020-01-01,2020-01-21,240\n", {}),
    "#REF!": ("time\n10\n#REF!\n30\n", {}),
    "9999-12-31": ("asset,start,time\nA,2020-01-01,2020-02-01\nB,2020-01-01,9999-12-31\n", {}),
    "long after their last row": (
        HEAD + "".join(f"{a},{10 * n},failure\n" for a, last in (("A", 5), ("B", 100)) for n in range(1, last)),
        {"until": 1000},
    ),
}


@pytest.mark.parametrize("word", DOUBTS)
def test_a_second_reading_is_never_passed_over(saved, word):
    text, options = DOUBTS[word]
    assert word in said(saved(text), law="exponential", **options)


def test_what_was_read_comes_first_and_is_in_the_json(cli, saved):
    saved("Asset ID,Age (days),Status,Notes\nA,10,failure,x\nB,30,censored,\nTotal,40,,\n")
    lines = cli("fit", "records.csv", "--law", "exponential", "--out", "o").out.splitlines()[:5]
    assert lines[0] == "Read records.csv"
    for words in ("Age (days) as time", "Ignored: Notes", "2 of 3 used", "40 days watched", "from 10 to 30 days"):
        assert words in " ".join(lines)
    read = cli("fit", "records.csv", "--law", "exponential", "--json").json()["read"]
    assert read["columns"] == {"asset": "Asset ID", "time": "Age (days)", "event": "Status"}
    assert (read["assets"], read["failures"], read["time_watched"]) == (2, 1, 40)


@pytest.mark.parametrize(
    "text",
    [
        HEAD + "A,10,inspection\nA,20,found\nB,30,censored\nC,5,failure\n",
        "last_good,time,event\n10,20,failure\n,30,censored\n,5,failure\n",
    ],
)
def test_a_failure_found_later_lies_between_two_looks(saved, text):
    def loss(mean):
        return -math.log(math.exp(-10 / mean) - math.exp(-20 / mean)) + 35 / mean + math.log(mean)

    best = minimize_scalar(loss, bounds=(1, 100), method="bounded")
    found = fleetsim.fit(saved(text), law="exponential")
    assert (found.law["mean"], found.log_likelihood) == pytest.approx((best.x, -best.fun), rel=1e-4)


def test_modes_compete_and_models_do_not(saved):
    file = saved("time,event,mode,model\n10,failure,seal,X\n20,failure,shaft,X\n30,failure,seal,Y\n40,censored,,Y\n")
    means = {
        by: {name: each.law["mean"] for name, each in fleetsim.fit(file, by=by, law="exponential").groups.items()}
        for by in ("mode", "model")
    }
    assert means["mode"] == pytest.approx({"seal": 100 / 2, "shaft": 100 / 1}, rel=1e-5)
    assert means["model"] == pytest.approx({"X": 30 / 2, "Y": 70 / 1}, rel=1e-5)


def test_a_falling_scale_is_the_rising_one_turned_over(saved):
    generator = np.random.default_rng(1)
    ends = 1 + (np.cumsum(generator.exponential([8, 5], (200, 2)), axis=1) < 9).sum(axis=1)
    rising = pl.DataFrame({"asset": [*range(200)] * 2, "time": [0] * 200 + [9] * 200, "grade": [1] * 200 + [*ends]})
    falling = rising.with_columns(grade=9 - pl.col("grade"))
    assert "--falling" in said(falling)
    assert fleetsim.fit(falling, falling=True).law["rates"] == pytest.approx(fleetsim.fit(rising).law["rates"])


def test_a_failure_row_counts_in_a_fit_to_grades(saved):
    text = "asset,time,grade,event\nA,0,1,\nA,10,,failure\nB,0,1,\nB,30,1,\n"
    assert fleetsim.fit(saved(text), failed_grade=2).law["rates"] == pytest.approx([1 / 40], rel=1e-4)


def test_replacement_is_ruled_out_only_where_the_records_show_it():
    generator = np.random.default_rng(2)
    wearing, constant = (pl.DataFrame({"time": 100 * generator.weibull(shape, 2000)}) for shape in (3, 0.7))
    assert "cannot pay" not in said(wearing, law="exponential")
    assert "cannot pay" in said(constant)


def test_imperfect_repair_is_pointed_out():
    # Under minimal repair the cumulative hazards at the failures are a Poisson process.
    times = 100 * np.cumsum(np.random.default_rng(3).exponential(1, (40, 8)), axis=1) ** (1 / 3)
    frame = pl.DataFrame({"asset": np.repeat(np.arange(40), 8), "time": times.ravel(), "event": "failure"})
    assert "minimal repair fits much better" in said(frame)


class Stream:
    """Has the Arrow interface and nothing else."""

    def __init__(self, frame):
        self._frame = frame

    def __arrow_c_stream__(self, requested_schema=None):
        return self._frame.__arrow_c_stream__(requested_schema)


@pytest.mark.parametrize("wrap", [lambda frame: frame, pl.DataFrame.lazy, Stream])
def test_frames_serve_as_records_and_as_registers(wrap, tmp_path):
    assert fleetsim.fit(wrap(pl.DataFrame({"time": [1.5, 2.5]})), law="exponential").law["mean"] == pytest.approx(2)
    register = wrap(pl.DataFrame({"id": ["a", "b"], "age": [8.5, 2.0]}))
    kind = {"register": register, "law": {"kind": "fixed", "life": 10}}
    result = fleetsim.run({"time_unit": "day", "horizon": 5, "assets": {"van": kind}}, out=tmp_path / "run")
    for each in (result, fleetsim.run(tmp_path / "run" / "scenario.toml")):
        assert each.events().filter(event="failure").select("asset", "time").rows() == [("a", pytest.approx(1.5))]


@pytest.mark.parametrize("stray", ["XFD1048576", "Z900000"])
def test_a_stray_cell_far_away_does_no_harm(tmp_path, stray):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", ["time", 10, 30])
        sheet.write(stray, "x")
    assert fleetsim.fit(tmp_path / "a.xlsx", law="exponential").law["mean"] == pytest.approx(20)


def test_a_workbook_of_elapsed_hours(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "time")
        sheet.write_column("A2", [100.5 / 24, 1299.5 / 24], book.add_format({"num_format": "[h]:mm"}))
    assert fleetsim.fit(tmp_path / "a.xlsx", law="exponential", unit="hour").law["mean"] == pytest.approx(700)


def fleet(file, **more):
    kind = {"register": str(file), "law": {"kind": "fixed", "life": 100}, "corrective": {"duration": 2}} | more
    return {"time_unit": "day", "start": "2020-01-01", "horizon": 90, "replications": 1, "assets": {"van": kind}}


@pytest.mark.parametrize(
    ("text", "fails_at"),
    [
        ("Asset ID,Age (weeks)\nA,10\nSubtotal,10\n", 30),
        ("id,age,Usage %\nA,86,70\n", 20),
        ("id,age,usage\nA,86,70%\n", 20),
        ("id,Running hours ('000)\nA,1.2\n", 50),
        ("id,In-service\nA,2019-12-02\n", 70),
    ],
)
def test_a_register_as_people_head_it(saved, text, fails_at):
    failures = fleetsim.run(fleet(saved(text))).events().filter(event="failure")
    assert failures["asset"].to_list() == ["A"]
    assert failures["time"][0] == pytest.approx(fails_at)


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("id,Utilisation\nA,12\n", "Usage %"),
        ("id,Status\nA,Down\n", "which assets are down"),
        ("id,Age,Hours since overhaul\nA,50,20\n", "and not Hours since overhaul"),
    ],
)
def test_a_register_with_a_second_reading_says_so(saved, text, word):
    assert word in "\n".join(fleetsim.load(fleet(saved(text))).warnings)


def test_hours_a_day_are_a_share_of_it(saved):
    register = {"file": str(saved("id,age,Daily usage (h)\nA,90,8\n")), "usage": "Daily usage (h)"}
    failures = fleetsim.run(fleet("", register=register)).events().filter(event="failure")
    assert failures["time"][0] == pytest.approx(30)


def test_merged_cells_are_named(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", ["time", 10, 30])
        sheet.write("B1", "model")
        sheet.merge_range("B2:B3", "X")
    assert "merged over several rows (B2:B3)" in said(tmp_path / "a.xlsx", law="exponential", where={"model": "X"})


def test_an_empty_name_switches_a_column_off(saved):
    scenario = fleet("", register={"file": str(saved("id,age\nA,99\n")), "age": ""})
    assert fleetsim.run(scenario).totals["failures"][0] == 0


@pytest.mark.parametrize("engine", ["simpy", "compiled"])
def test_an_asset_that_is_down_today_waits_for_its_repair(saved, engine):
    result = fleetsim.run(fleet(saved("id,down\nA,yes\nB,no\nC,\n")), engine=engine)
    assert result.totals.select("failures", "corrective").row(0) == (0, 1)
    assert result.totals["availability"][0] == pytest.approx(1 - 2 / 270)


def test_a_scenario_saved_in_cp1252(tmp_path):
    text = 'name = "Pompe é"\ntime_unit = "day"\nhorizon = 1\n[assets.a]\ncount = 1\nlaw = { kind = "fixed", life = 9 }'
    (tmp_path / "a.toml").write_bytes(text.encode("cp1252"))
    assert fleetsim.load(tmp_path / "a.toml").name == "Pompe é"


FOUND = HEAD + "A,10,inspection\nA,20,found\nB,10,inspection\nB,20,inspection\nC,10,found\n"
# Of five spans of 10, two held a failure: e^(-10 / mean) = 3 / 5.
FOUND_MEAN = -10 / math.log(3 / 5)


@pytest.mark.parametrize("until", [15, 20, 500])
def test_only_a_look_shows_that_a_hidden_failure_has_not_come(saved, until):
    assert fleetsim.fit(saved(FOUND), law="exponential", until=until).law["mean"] == pytest.approx(FOUND_MEAN, rel=1e-4)


def test_a_row_of_another_part_is_no_look(saved):
    rows = [f"{row},valve" for row in FOUND.splitlines()[1:]] + ["A,18,failure,pump", "B,70,failure,pump"]
    file = saved("\n".join(["asset,time,event,part", *rows]))
    valve = fleetsim.fit(file, law="exponential", columns={"mode": "part"}, parts=True).groups["valve"]
    assert valve.law["mean"] == pytest.approx(FOUND_MEAN, rel=1e-4)


def test_last_good_is_counted_as_gaps_are(saved):
    file = saved("asset,time,event,last_good\nA,20,found,10\nA,10,found,0\nA,20,censored,\n")
    assert fleetsim.fit(file, law="exponential", gaps=True).law["mean"] == pytest.approx(FOUND_MEAN, rel=1e-4)


def test_modes_that_are_found_later_compete_within_their_spans(saved):
    lives = np.random.default_rng(0).weibull([3, 1.5], (4000, 2)) * [1000, 900]
    looks = lives.min(axis=1) // 300 * 300
    rows = pl.DataFrame({"time": looks + 300, "last_good": looks, "mode": np.array(["a", "b"])[lives.argmin(axis=1)]})
    groups = fleetsim.fit(saved(rows), law="weibull", columns={"mode": "mode"}).groups
    assert [each.law["scale"] for each in groups.values()] == pytest.approx([1000, 900], rel=0.05)

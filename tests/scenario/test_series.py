"""Series from files, as they are published."""

import datetime as dt
import runpy
from pathlib import Path

import polars as pl
import pytest
from fleets import faults_of, fixed, fleet

import fleetsim
from fleetsim.scenario.examples import tables

HOUR = 3_600_000
MOMENTS = [dt.datetime(2014, 1, 12, 22) + dt.timedelta(hours=each) for each in range(30)]


def scenario(file, keys=None, **top):
    series = {"waves": {"file": str(file), **(keys or {})}}
    pump = {"law": fixed(1e6), "downtime_cost": "waves", "corrective": {"cost": 1}}
    return fleet(pump, **{"series": series, "time_unit": "hour", "horizon": 20} | top)


def read(file, keys=None, replication=1, **top):
    """The hours at which the value changes, each with its value; and the warnings."""
    loaded = fleetsim.load(scenario(file, keys, **top))
    steps = loaded._alternatives["p"].assets["pump"].series["downtime_cost"]
    ticks, values = steps.until(round(loaded._settings.horizon * loaded._settings.ticks), replication)
    return dict(zip(ticks / HOUR, values, strict=True)), " | ".join(loaded.warnings)


@pytest.mark.parametrize(
    ("heading", "form", "keys"),
    [
        ("time(YYYY-MM-DD-HH)", "%Y-%m-%d-%H", {}),
        ("time", "%Y-%m-%dT%H:%M:%SZ", {}),
        ("time", "%Y-%m-%d %H:%M:%S+01:00", {}),
        ("time", "%d.%m.%Y %H:%M", {}),
        ("time", "%m/%d/%Y %I:%M %p", {}),
        ("time", "%d-%b-%Y %H:%M:%S", {}),
        ("time", "%Y%m%d%H", {}),
        ("time", "%Y%m%d%H%M", {}),
        ("time", "%Y%m%d:%H%M", {}),
        ("time", "%Y-%m-%d %H:%M-%H:59", {}),
        ("time", "%d.%m.%Y %H:%M - %d.%m.%Y %H:59", {}),
        ("time", "%Y-%m-%d %H:%M CET", {}),
        ("Date;Hours", "%Y-%m-%d;%H - 00", {"time": ["Date", "Hours"]}),
        ("Date;Hour", "%d/%m/%Y;%H", {"time": ["Date", "Hour"]}),
        ("YY;MM;DD;hh;mm", "%Y;%m;%d;%H;%M", {"time": ["YY", "MM", "DD", "hh", "mm"]}),
    ],
)
def test_ways_to_write_the_hour(saved, heading, form, keys):
    rows = [f"{each:{form}};{number},5" for number, each in enumerate(MOMENTS)]
    file = saved("\n".join(["Buoy 7", f"{heading};Waves (m)", *rows]))
    assert read(file, keys, start=dt.date(2014, 1, 13)) == ({hour: hour + 2.5 for hour in range(21)}, "")


@pytest.mark.parametrize(
    ("first", "step", "said"), [(1389564000, 3600, "seconds since 1970"), (41651 + 22 / 24, 1 / 24, "spreadsheet")]
)
def test_dates_as_counts(saved, first, step, said):
    file = saved("t,waves\n" + "\n".join(f"{first + step * each:.8f},{each}" for each in range(30)))
    values, warnings = read(file, start=dt.date(2014, 1, 13))
    assert values == {hour: hour + 2 for hour in range(21)}
    assert said in warnings


def test_numbers_count_from_time_0_in_their_unit_and_repeat(saved):
    assert read(saved("Time (min),waves\n0,1\n120,2\n360,3")) == ({0: 1, 2: 2, 6: 3, 10: 1, 12: 2, 16: 3, 20: 1}, "")


def test_rows_from_the_newest_down_and_a_row_of_units(saved):
    values, warnings = read(saved("t,waves\n-,m\n20,3\n10,2\n0,1"))
    assert (values, "row 2 ('-'): left out, with no time" in warnings) == ({0: 1, 10: 2, 20: 3}, True)


@pytest.mark.parametrize("code", ["-999", "-9999.0", "-999.25", "99.00", "999", "-99.9", "9.96921e36", "NaN", "", "MM"])
def test_a_missing_value_is_never_believed(saved, code):
    values, warnings = read(saved(f"t,waves\n0,1.5\n5,2.5\n10,{code}\n15,3.5\n20,3.5"))
    assert values == {0: 1.5, 5: 2.5, 15: 3.5}
    assert "row 4" in warnings
    assert "the value before it holds" in warnings


def test_values_that_only_look_like_codes(saved):
    assert read(saved("t,waves\n0,80\n5,99\n10,-1\n15,-7\n20,-7")) == ({0: 80, 5: 99, 10: -1, 15: -7}, "")
    assert read(saved("t,waves\n0,8\n10,99\n20,8"), {"missing": []}) == ({0: 8, 10: 99, 20: 8}, "")


@pytest.mark.parametrize(
    ("day", "hours", "said", "at_two"),
    [
        ("2014-03-30", [0, 1, 3, 4, 5, 6], "has a gap before row 4", 1),
        ("2014-10-26", [0, 1, 2, 2, 3, 4], "repeats an earlier time in row 5", 2),
    ],
)
def test_a_clock_change_is_warned_of(saved, day, hours, said, at_two):
    file = saved("t,waves\n" + "\n".join(f"{day} {hour:02}:00,{number}" for number, hour in enumerate(hours)))
    values, warnings = read(file, start=dt.date.fromisoformat(day), horizon=2.5)
    assert max(values.values()) == at_two
    assert said in warnings
    assert "as at a clock change" in warnings


def test_summer_time_with_its_zone_is_put_in_winter_time(saved):
    file = saved("t,waves\n2014-03-30T00:00+01:00,0\n2014-03-30T01:00+01:00,1\n2014-03-30T03:00+02:00,2")
    values, warnings = read(file, start=dt.date(2014, 3, 30), horizon=2.5)
    assert (values, "time zone changes" in warnings) == ({0: 0, 1: 1, 2: 2}, True)


def monthly(saved, months):
    return saved(
        "month,waves\n" + "\n".join(f"{2011 + each // 12}-{each % 12 + 1:02},{each}" for each in range(months))
    )


def test_history_begins_in_each_year_in_turn_and_dates_that_cover_the_horizon_do_not(saved):
    file = monthly(saved, 36)
    assert [read(file, None, r, start=dt.date(2030, 3, 5))[0] for r in (1, 2, 3, 4)] == [
        {0: 2},
        {0: 14},
        {0: 26},
        {0: 2},
    ]
    assert [read(file, None, r, start=dt.date(2012, 3, 5)) for r in (1, 2)] == [({0: 14}, "")] * 2
    assert "read as history, and not as dated" in read(file, start=dt.date(2012, 3, 5), horizon="5 years")[1]
    assert "its seasons go astray" in read(monthly(saved, 18), horizon="5 years")[1]


def test_a_row_number_is_not_taken_for_the_time_in_silence(saved):
    assert "'id', was taken as the time" in read(saved("id,Date,waves\n0,2014-01-01,1\n1,2014-01-02,2"))[1]


@pytest.mark.parametrize(
    ("text", "keys", "fault"),
    [
        ("t,wind\n0,1", {}, "has no column 'waves', only 't', 'wind'"),
        ("t,waves\n0,1\nnoon,2\n9,3", {}, "t is no time in row 3 ('noon')"),
        ("t,waves\n", {}, "has no row with a time"),
        ("waves\n1\n2", {}, "cannot be both the time and the value"),
        ("t,waves\n0,-999\n1,calm", {}, "holds no numbers to speak of"),
        (
            "day,hour,waves\n" + "\n".join(f"2014-01-01,{each},{each}" for each in range(9)),
            {},
            'give time = ["DATE", "HOUR"]',
        ),
        ("t,waves\n01/02/2014 00:00,1\n01/02/2014 01:00,2", {}, 'give date_order = "dmy" or'),
        ("station,when,waves\n" + "7,2014-01-01,1\n" * 9, {}, "name the column of times"),
        ("t,waves\n0,1", {"weekly": {}}, "series.waves: give either a weekly timetable or a file"),
        ("t,waves\n0,1", {"otherwise": 3}, "series.waves.otherwise: belongs to a weekly timetable"),
    ],
)
def test_refusals(saved, text, keys, fault):
    assert fault in faults_of(scenario(saved(text), keys))


def test_a_run_folder_keeps_its_series(saved):
    file, other = saved("t,waves\n0,1\n10,3"), saved("t,waves\n0,5\n10,7", "other.csv")
    kept = scenario(file, policies={"p": {}, "q": {"set": {"series.waves.file": str(other)}}})
    kept["assets"]["pump"] |= {"law": fixed(5), "failure": "hidden"}
    fleetsim.run(kept, out="out")
    file.unlink()
    other.unlink()
    again = fleetsim.run("out/scenario.toml", out="again")
    assert again.totals["total_cost"].to_list() == pytest.approx([35, 95])
    assert sorted(each.name[2:] for each in Path("again/series").iterdir()) == ["other.csv", "records.csv"]


def test_the_made_up_weather_is_what_its_script_makes_and_says_so():
    text = tables()["example:made-up-weather.csv"].read_text()
    assert text.startswith("Made-up weather")
    assert text == runpy.run_path(Path(__file__).parents[2] / "docs" / "made_up_weather.py")["table"]()


def test_a_value_that_may_be_a_code_is_believed_and_said(saved):
    values, warnings = read(saved("t,waves\n0,10\n5,99\n10,-1\n15,40\n20,40"))
    assert values == {0: 10, 5: 99, 10: -1, 15: 40}
    assert warnings.count("may be a code") == 2


def test_columns_that_spaces_part_with_a_value_in_one_row_of_six(saved):
    rows = [f"2014 01 13 {each // 6:02} {each % 6}0  {99 if each % 6 else each // 6 + 1:5.2f}" for each in range(24)]
    file = saved("\n".join(["#YY  MM DD hh mm  WVHT", "#yr  mo dy hr mn     m", *rows, ""]))
    keys = {"column": "WVHT", "time": ["#YY", "MM", "DD", "hh", "mm"]}
    assert read(file, keys, start=dt.date(2014, 1, 13), horizon=3.5)[0] == {0: 1, 1: 2, 2: 3, 3: 4}


@pytest.mark.parametrize(("first", "rows"), [(0, 8761), (1, 8759), (0, 8700)])
def test_history_of_about_a_year_keeps_its_hours(saved, first, rows):
    moments = (dt.datetime(2014, 1, 1) + dt.timedelta(hours=each) for each in range(first, first + rows))
    file = saved("t,waves\n" + "\n".join(f"{each},{each.hour}" for each in moments))
    assert read(file, start=dt.date(2030, 1, 1), horizon="12 years")[0][11 * 8760 + 12] == 12


def test_hours_that_are_named_for_their_end_are_dated(saved):
    file = saved("Date,Hour,waves\n" + "\n".join(f"20140113,{each},{each}" for each in range(1, 25)))
    assert read(file, {"time": ["Date", "Hour"]}, start=dt.date(2014, 1, 13), horizon=2) == ({0: 24, 1: 1, 2: 2}, "")


def test_a_frame_keeps_its_local_time():
    frame = pl.DataFrame({"t": MOMENTS, "waves": range(30)}).with_columns(
        pl.col("t").dt.replace_time_zone("America/New_York")
    )
    loaded = fleetsim.load(scenario("", start=dt.date(2014, 1, 13)), set={"series.waves.file": frame})
    assert loaded._alternatives["p"].assets["pump"].series["downtime_cost"].until(0).values.tolist() == [2]


def test_a_policy_that_drops_a_unit_is_warned_of(saved):
    policies = {"p": {"set": {"series.waves.factor": 2}}}
    warnings = read(saved("t,waves\n0,1"), {"factor": "1 per day"}, policies=policies)[1]
    assert '2 is for each hour, and replaces "1 per day"' in warnings

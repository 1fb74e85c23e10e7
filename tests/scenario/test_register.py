import datetime as dt
import shlex

import pytest
import xlsxwriter
from fleets import faults_of, fixed, fleet, markov, times

import fleetsim

MESSY = """EquipID,Model,Dept,InServiceDate,Cost
007,"VAN, LONG",SPD,04-Aug-00,$14190.13
7,NEON,SPD,01-Jan-46,$0.00
A12,F450,DPR,26-Apr-15,$1.00
A12,F550,DPR,26-Apr-14,$1.00
B1,F450,DPR,,$1.00
B2,F450,SPD,31-Feb-10,$1.00
B3,F450,SPD,01-Jun-17,$1.00
"""
CHOICES = {"repeated": "first", "blank": "default", "unreadable": "drop", "future": "new"}


@pytest.fixture
def scenario(tmp_path):
    def make(text=MESSY, asset=None, **keys):
        (tmp_path / "fleet.csv").write_text(text)
        mapping = {"id": "EquipID", "in_service": "InServiceDate"} if text == MESSY else {}
        asset = {
            "register": {"file": str(tmp_path / "fleet.csv"), **mapping, **keys},
            "law": fixed(1e5),
            **(asset or {}),
        }
        return fleet({}, assets={"van": asset}, start=dt.date(2016, 1, 1), policies={})

    return make


def assets_of(scenario):
    loaded = fleetsim.load(scenario)
    return {each.id: each for each in loaded._alternatives[loaded.policies[0]].assets["van"].listed}


def test_every_doubtful_row_is_counted_and_shown(scenario):
    faults = faults_of(scenario())
    for expected in (
        'InServiceDate is blank in row 6; mend the file, or give blank = "drop" or blank = "default"',
        "InServiceDate cannot be read as a date in row 7 ('31-Feb-10')",
        "InServiceDate is after the start (2016-01-01) in row 8",
        "EquipID repeats another row's in row 5 ('A12')",
    ):
        assert expected in faults


def test_the_user_chooses_what_becomes_of_them_and_is_told(scenario):
    chosen = scenario(asset={"usage": 0.5, "age": 11}, **CHOICES)
    days = {"007": 5628, "7": 25567, "A12": 250, "B1": 22, "B3": 0}
    assert {name: each.ages for name, each in assets_of(chosen).items()} == {
        name: (each / 2,) for name, each in days.items()
    }
    notes = "\n".join(fleetsim.load(chosen).warnings)
    assert all(f"row {row}" in notes for row in (5, 6, 7, 8))
    assert "two-digit years were read as 1946 to 2017" in notes


def test_other_choices(scenario):
    assert assets_of(scenario(**CHOICES | {"repeated": "last"}))["A12"].ages == (615,)
    numbered = assets_of(scenario(**CHOICES | {"repeated": "number", "blank": "drop", "future": "drop"}))
    assert list(numbered) == ["007", "7", "A12", "A12#2"]
    assert list(assets_of(scenario(where={"Dept": "dpr", "Model": ["F550", "NEON"]}))) == ["A12"]


def test_a_missing_column_lists_those_that_exist(scenario):
    assert "has no column 'Equip', only 'EquipID', 'Model', 'Dept', 'InServiceDate', 'Cost'" in faults_of(
        scenario(id="Equip")
    )


def test_a_run_starts_from_the_fleet_as_it_stands(scenario):
    text = "ID,Age,Usage,Priority\n001,90,1,0\n002,80,2,0\n003,95,0.5,5\n"
    asset = {"law": fixed(100), "lives": 1, "corrective": {"crew": "m", "duration": 1}}
    log = fleetsim.run(scenario(text, asset) | {"crews": {"m": {"size": 1}}}).events()
    assert times(log, "failure") == [10, 10, 10]
    assert log.filter(event="start")["asset"].to_list() == ["003", "001", "002"]


def test_grades_go_to_the_component_named_and_into_the_plan(scenario):
    worn = {"law": markov(50, 1), "failure_cost": 100, "replace": {"cost": 1}}
    tables = scenario("id,Belt\n01,2\n02,1\n03,7\n", grade={"belt": "Belt"}, unreadable="drop")
    tables["assets"]["van"] = {
        "register": tables["assets"]["van"]["register"],
        "components": {"belt": worn, "tyre": worn},
    }
    tables["policies"] = {"p": {"van": {"kind": "mip_plan", "lookahead": 3}}}
    assert fleetsim.plan(tables).actions.filter(time=0).select("asset", "component").rows() == [("01", "belt")]


def test_a_workbook_relative_to_the_scenario_goes_with_the_run(cli, tmp_path):
    (tmp_path / "site").mkdir()
    with xlsxwriter.Workbook(tmp_path / "site" / "fleet.xlsx", {"default_date_format": "dd/mm/yyyy"}) as book:
        book.add_worksheet("Read me").write_string(0, 0, "Our fleet")
        sheet = book.add_worksheet("Fleet")
        for row, cells in enumerate(
            [["Fleet"], [], ["id", "in service"], ["007", dt.date(2015, 12, 2)], [12, dt.date(2015, 12, 22)]]
        ):
            sheet.write_row(row, 0, cells)
    text = 'time_unit = "day"\nhorizon = 50\nstart = 2016-01-01\n[assets.van]\nregister = "fleet.xlsx"\n'
    (tmp_path / "site" / "a.toml").write_text(text + 'law = { kind = "fixed", life = 45 }\nfailure_cost = 1\n')
    assert cli("run", "site/a.toml", "--out", "out", "--replications", 1).code == 0
    result = fleetsim.open_run("out")
    assert (times(result.events(), "failure", asset="007"), times(result.events(), "failure", asset="12")) == (
        [15],
        [35],
    )
    assert ">007<" in (tmp_path / "out" / "report.html").read_text()
    (tmp_path / "site" / "fleet.xlsx").unlink()
    assert cli(*shlex.split(result._facts["command"])[1:], "--json").json()["policies"] == result.to_dict()["policies"]


def test_a_cell_may_name_several_components_that_are_down(saved):
    part = {"law": fixed(999), "corrective": {"duration": 1}}
    file = saved("id,down\nA,gear\nB,no\nC,gear; Blade\nD,??\n")
    pumps = {"register": str(file), "components": {"gear": part, "blade": part}}
    loaded = fleetsim.load(fleet({}, assets={"pump": pumps}))
    assert any("1 asset(s) therefore start as working" in line for line in loaded.warnings)
    due = fleetsim.run(loaded).events().filter(event="due")
    assert due.select("asset", "component").rows() == [("A", "gear"), ("C", "blade"), ("C", "gear")]

"""What users stored with a release opens in this one. The files in stored/ were written once, and never change."""

import json
import shutil
import tomllib
from pathlib import Path

import jsonschema
import pytest
from fleets import KNOWN, faults_of

import fleetsim
from fleetsim.scenario.examples import ready
from fleetsim.scenario.schema import scenario_schema
from fleetsim.study.folder import FORMAT
from fleetsim_reports.catalogue import EXHIBITS

STORED = Path(__file__).parents[1] / "stored" / "run-format-1"
SCHEMA = scenario_schema()

# Under `reactive` the one press runs 110 hours, and is then down from Friday 14:00 until Monday 11:00.
COST = 69 + 100


def test_a_scenario_of_format_1_still_runs():
    assert fleetsim.run(STORED / "scenario.toml").totals["total_cost"][0] == pytest.approx(COST)


@pytest.mark.parametrize("number", range(1, FORMAT + 1))
def test_a_run_folder_of_each_format_opens_whole(cli, tmp_path, number):
    shutil.copytree(STORED.with_name(f"run-format-{number}"), tmp_path / "old")
    result = fleetsim.open_run("old")
    assert any("means of each replication's ratio" in line for line in result.warnings) == (number == 1)
    assert result.to_dict()["policies"]["reactive"]["total_cost"]["mean"] == pytest.approx(COST)
    assert result.events(policy="reactive")["cost"].sum() == pytest.approx(COST)
    assert result.totals["weighted_availability"].is_null().all() == (number < 4)
    assert result.totals["services"].sum() == 0
    assert result.events()["service"].is_null().all()
    taken = result.events().filter(event="taken")
    assert taken["way"].to_list() == [f"{{ {crew} = 1 }}" for crew in taken["crew"]] != []
    assert {name for name in EXHIBITS if not result.table(name).is_empty()} >= {"crews", "spares", "timeline"}
    assert cli("report", "old", "--xlsx", "--csv").code == 0
    assert result.budget().filter(policy="reactive").select("mean", "p90").row(0) == (
        pytest.approx(COST),
        pytest.approx(COST) if number > 4 else None,
    )
    assert cli("report", "old", "--asset-type", "press").code == 0


def test_newer_formats_are_refused_by_name(tmp_path):
    assert "format: is 2, and this fleetsim reads up to 1" in faults_of(STORED / "scenario.toml", set={"format": 2})
    (tmp_path / "run.json").write_text('{"format": 6}')
    with pytest.raises(fleetsim.InputError, match=r"run\.json: has format 6, and this fleetsim reads up to 5"):
        fleetsim.open_run(tmp_path)


def schema_faults(document):
    as_json = json.loads(json.dumps(document, default=str))
    return [each.message for each in jsonschema.Draft202012Validator(SCHEMA).iter_errors(as_json)]


@pytest.mark.parametrize(
    "file", [*ready().values(), *sorted(KNOWN.glob("*.toml")), STORED / "scenario.toml"], ids=lambda file: file.stem
)
def test_the_schema_accepts_sound_scenarios(file):
    assert schema_faults(tomllib.loads(file.read_text())) == []


@pytest.mark.parametrize(
    ("old", "new"), [("shape", "shpae"), ("size = 2", "size = 0"), ("age = 45", "age = true"), ("weibull", "x")]
)
def test_the_schema_rejects_faults(old, new):
    assert schema_faults(tomllib.loads((KNOWN / "backlog.toml").read_text().replace(old, new)))


def test_the_schema_command(cli):
    jsonschema.Draft202012Validator.check_schema(printed := cli("schema").json())
    assert printed["$defs"]["Crew"]["properties"]["travel"]["description"].startswith("Time spent once")


def test_the_public_names_of_the_release_are_all_there():
    released = "Component Condition Fit FleetView InputError Law Observation Order Plan Planner Policy Result RunError"
    released += " Scenario Schedule Search Stream fit load open_run optimize plan run"
    assert all(getattr(fleetsim, name).__name__ == name for name in released.split())

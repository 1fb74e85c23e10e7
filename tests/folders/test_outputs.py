"""An output folder never loses a file that fleetsim did not write."""

import json
import shutil
from pathlib import Path

import pytest
from fleets import KNOWN, fixed, fleet

import fleetsim
import fleetsim_reports

SHIFTS = KNOWN / "shifts.toml"
STORED = Path(__file__).parents[1] / "stored" / "run-format-1"
COMMANDS = {
    "run": ["run", SHIFTS],
    "plan": ["plan", KNOWN / "plan-random-lives.toml", "--replications", 2],
    "fit": ["fit", "lives.csv", "--law", "exponential"],
    "search": [
        *("optimize", KNOWN / "age-replacement.toml", "--exact", "--budget", 3),
        *("--vary", "policies.by_age.pump.age=50:1500"),
    ],
}
WRITERS = {"run": "write_report", "plan": "write_plan", "fit": "write_fit", "search": "write_search"}


@pytest.fixture(autouse=True)
def records(tmp_path):
    (tmp_path / "lives.csv").write_text("time\n3\n5\n9\n")


def contents(folder):
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


@pytest.mark.parametrize("name", COMMANDS)
def test_a_strangers_folder_is_refused_whatever_its_files_are_called(cli, tmp_path, name):
    (tmp_path / "theirs").mkdir()
    (tmp_path / "theirs" / f"{name}.json").write_text('{"format": 1}')
    (tmp_path / "theirs" / "thesis.tex").write_text("years of work")
    before = contents(tmp_path)
    assert "fleetsim did not write it" in cli(*COMMANDS[name], "--out", "theirs", "--overwrite").err
    assert contents(tmp_path) == before


@pytest.mark.parametrize("name", COMMANDS)
@pytest.mark.slow
def test_overwriting_replaces_our_files_and_keeps_the_users(cli, tmp_path, name):
    out = tmp_path / "out"
    cli("run", SHIFTS, "--out", out, "--log", 3, "--replications", 3, "--xlsx")
    mine = {"notes.txt": b"keep", "events/mine.parquet": b"keep", "drafts/run.json": b"{}"}
    for file, data in mine.items():
        (out / file).parent.mkdir(exist_ok=True)
        (out / file).write_bytes(data)
    done = cli(*COMMANDS[name], "--out", out, "--overwrite")
    cli(*COMMANDS[name], "--out", "fresh")
    assert done.code == 0
    assert "kept" not in done.err
    assert contents(out).items() >= mine.items()
    assert contents(out).keys() == contents(tmp_path / "fresh").keys() | mine.keys()


def test_the_scenario_being_run_stays(cli, tmp_path):
    out = tmp_path / "out"
    cli("run", STORED / "scenario.toml", "--out", out)
    first = contents(out)
    assert cli("run", out / "scenario.toml", "--out", out, "--overwrite").code == 0
    assert contents(out).keys() == first.keys()
    done = cli("run", out / "scenario.toml", "--out", out, "--overwrite", "--seed", 9)
    assert "kept as scenario.kept-1.toml" in done.err
    assert (out / "scenario.kept-1.toml").read_bytes() == first["scenario.toml"]


@pytest.mark.parametrize("old", [False, True], ids=["this release's", "1.0.0's"])
def test_an_edited_scenario_is_never_replaced(cli, tmp_path, old):
    out = tmp_path / "out"
    shutil.copytree(STORED, out) if old else cli("run", SHIFTS, "--out", out)
    with (out / "scenario.toml").open("a") as file:
        file.write("# agreed with the depot\n")
    before = contents(out)
    assert "scenario.toml: has been edited" in cli("run", out / "scenario.toml", "--out", out, "--overwrite").err
    assert contents(out) == before


def test_a_folder_of_release_1_0_can_be_overwritten(cli, tmp_path):
    out = shutil.copytree(STORED, tmp_path / "out")
    (out / "notes.txt").write_text("keep")
    assert cli("run", SHIFTS, "--out", out, "--overwrite").code == 0
    assert (out / "notes.txt").read_text() == "keep"
    assert [each.name for each in (out / "events").iterdir()] == ["1-1-000001.parquet"]
    assert fleetsim.open_run(out).to_dict()["name"] == fleetsim.load(SHIFTS).name


def test_a_workbook_that_was_edited_is_set_aside_and_one_that_was_not_is_replaced(cli, tmp_path):
    cli("run", SHIFTS, "--out", "out", "--xlsx")
    assert "kept" not in cli("report", "out", "--xlsx").err
    (tmp_path / "out" / "report.xlsx").write_bytes(b"with my sums")
    assert "kept as report.kept-1.xlsx" in cli("report", "out", "--xlsx").err
    assert (tmp_path / "out" / "report.kept-1.xlsx").read_bytes() == b"with my sums"


def test_a_strangers_folder_is_not_taken_for_a_draft(cli, tmp_path):
    (tmp_path / "out.unfinished").mkdir()
    (tmp_path / "out.unfinished" / "scenario.toml").write_text("mine")
    assert "fleetsim did not write it" in cli("run", SHIFTS, "--out", "out", "--overwrite").err
    assert (tmp_path / "out.unfinished" / "scenario.toml").read_text() == "mine"


@pytest.mark.parametrize("exists", [True, False])
def test_a_link_is_written_through(cli, tmp_path, exists):
    target = tmp_path / "disk" / "results"
    (target if exists else target.parent).mkdir(parents=True)
    (tmp_path / "out").symlink_to(target)
    for seed in (1, 2):
        assert cli("run", SHIFTS, "--out", "out", "--overwrite", "--seed", seed).code == 0
        assert (tmp_path / "out").is_symlink()
        assert json.loads((target / "run.json").read_text())["settings"]["seed"] == seed
    assert [each.name for each in target.parent.iterdir()] == ["results"]


class Meddler:
    """Does something once, in the middle of a run."""

    def __init__(self, action):
        self.actions = [action]

    def decide(self, seen):
        while self.actions:
            self.actions.pop()()


@pytest.mark.parametrize("option", ["--overwrite", "--resume"])
@pytest.mark.parametrize("name", ["out", "link"])
def test_a_second_run_into_the_same_folder_is_refused(cli, tmp_path, name, option):
    (tmp_path / "link").symlink_to("out")
    second = []
    policy = Meddler(lambda: second.append(cli("run", SHIFTS, "--out", name, option)))
    result = fleetsim.run(fleet({"law": fixed(30)}, policy), out="out", jobs=1)
    assert second[0].code == 2
    assert "another fleetsim is writing there" in second[0].err
    assert result.events()["asset"].drop_nulls().unique().to_list() == ["pump-1"]


def test_the_register_that_was_run_is_the_one_stored(tmp_path):
    register = tmp_path / "pumps.csv"
    register.write_text("id\nA\nB\n")
    scenario = fleet({"law": fixed(30)}, Meddler(lambda: register.write_text("id\nC\n")))
    scenario["assets"]["pump"] = {"register": str(register), "law": fixed(30)}
    loaded = fleetsim.load(scenario)
    fleetsim.run(loaded, out=tmp_path / "out", jobs=1)
    assert register.read_text() == "id\nC\n"
    assert (tmp_path / "out" / "registers" / "1-pumps.csv").read_text() == "id\nA\nB\n"
    assert set(fleetsim.run(loaded, seed=1).events()["asset"].drop_nulls()) == {"A", "B"}


@pytest.mark.parametrize("name", COMMANDS)
def test_a_page_that_fails_does_not_cost_the_figures(cli, tmp_path, monkeypatch, name):
    def fail(*_):
        raise MemoryError

    monkeypatch.setattr(fleetsim_reports, WRITERS[name], fail)
    done = cli(*COMMANDS[name], "--out", "out")
    assert done.code == 0
    assert "report.html: was not written" in done.err
    assert "report.html" not in done.out
    assert (tmp_path / "out" / f"{name}.json").is_file()


def test_a_register_edited_in_the_folder_stays_the_users(cli, tmp_path):
    (tmp_path / "v.csv").write_text("id\nA\n")
    scenario = 'time_unit = "day"\nhorizon = 9\n[assets.v]\nregister = "v.csv"\nlaw = { kind = "fixed", life = 5 }'
    (tmp_path / "v.toml").write_text(scenario)
    cli("run", "v.toml", "--out", "r")
    (tmp_path / "r" / "registers" / "1-v.csv").write_text("id\nMINE\n")
    for each in ("r/scenario.toml", "v.toml"):
        assert cli("run", each, "--out", "r", "--overwrite").code == 0
    assert b"id\nMINE\n" in contents(tmp_path / "r").values()


def test_a_new_name_in_a_scenario_of_release_1_0_is_an_edit(cli, tmp_path):
    file = shutil.copytree(STORED, tmp_path / "out") / "scenario.toml"
    file.write_text(file.read_text().replace('name = "', 'name = "My ', 1))
    assert "has been edited" in cli("run", SHIFTS, "--out", "out", "--overwrite").err


def test_a_result_does_not_give_the_log_of_the_run_that_replaced_it():
    first = fleetsim.run(fleet({"law": fixed(30)}), out="out")
    fleetsim.run(fleet({"law": fixed(7)}), out="out", overwrite=True)
    with pytest.raises(fleetsim.InputError, match="another run's results"):
        first.events()


def test_report_waits_its_turn(cli):
    cli("run", SHIFTS, "--out", "out")
    second = []
    policy = Meddler(lambda: second.append(cli("report", "out", "--xlsx")))
    fleetsim.run(fleet({"law": fixed(30)}, policy), out="out", overwrite=True, jobs=1)
    assert "another fleetsim is writing there" in second[0].err


def test_the_name_of_a_draft_is_refused(cli, tmp_path):
    assert "kept for unfinished work" in cli("run", SHIFTS, "--out", "b.unfinished").err
    assert not list(tmp_path.glob("b*"))


def test_an_interrupted_page_points_to_report(cli, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(fleetsim_reports, "write_report", interrupt)
    said = cli("run", SHIFTS, "--out", "out").err
    assert "fleetsim report out" in said
    assert "--resume" not in said

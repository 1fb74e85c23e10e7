import shlex
import subprocess
import sys

import pytest
from fleets import KNOWN

import fleetsim
from fleetsim.scenario.examples import ready

BACKLOG = KNOWN / "backlog.toml"
SHORT = ("--set", "horizon=1200", "--replications", 3)


def test_run_writes_a_folder_that_opens_and_repeats(cli, tmp_path):
    done = cli("run", BACKLOG, *SHORT, "--seed", 5, "--log", 2)
    (folder,) = (tmp_path / "runs").iterdir()
    assert f"Report: runs/{folder.name}/report.html" in done.out
    stored = fleetsim.open_run(folder)
    assert stored.verdict in " ".join(done.out.splitlines())
    assert set(stored.events()["replication"]) == {1, 2}
    again = cli(*shlex.split(stored._facts["command"])[1:], "--json").json()
    assert again["policies"] == stored.to_dict()["policies"]


def test_json_writes_nothing(cli, tmp_path):
    figures = cli("run", KNOWN / "age-replacement.toml", "--set", "horizon=30000", "--json").json()
    assert figures["best"] == "by_age"
    assert set(figures["policies"]["by_age"]["cost_rate"]) == {"mean", "low", "high", "p10", "p50", "p90"}
    assert figures["differences"]["by_age"]["cost_rate"]["high"] < 0
    assert not list(tmp_path.iterdir())


def test_report_writes_the_same_page_again(cli, tmp_path):
    cli("run", BACKLOG, *SHORT, "--out", "out")
    page = tmp_path / "out" / "report.html"
    first = page.read_text()
    page.unlink()
    assert cli("report", "out").code == 0
    assert page.read_text() == first


def test_check_gives_mean_lives_and_loads(cli):
    found = cli("check", KNOWN / "repairman.toml", "--json").json()
    assert found["assets"]["machine"]["components"]["machine"]["mean_life"] == 2
    # Each of 22 machines is under repair 0.2 hours in every 2.2, and there are two mechanics.
    assert found["policies"]["reactive"]["crews"]["mechanics"]["load"] == pytest.approx(1.0, rel=0.03)
    assert "mechanics" in found["warnings"][0]


def test_check_says_that_a_type_left_out_runs_to_failure(cli):
    assert "runs to failure, as it is left out" in cli("check", BACKLOG, *SHORT[:2], "--set", "policies.by_age={}").out


@pytest.mark.parametrize("name", ready())
def test_each_example_prints_a_sound_scenario(cli, tmp_path, name):
    assert name in cli("example").out
    (tmp_path / "mine.toml").write_text(cli("example", name).out)
    assert fleetsim.load("mine.toml").policies == fleetsim.load(name).policies


def test_help_imports_nothing_heavy():
    code = "import sys, fleetsim.cli; print(sorted({'numba', 'numpy', 'polars', 'scipy', 'altair'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"

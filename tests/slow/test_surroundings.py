"""Real fleetsim processes on a machine that is not ideal: a damaged cache, closed folders, a limit on memory."""

import ctypes
import os
import resource
import signal
import subprocess
import sys
import time

import pytest
from fleets import KNOWN

import fleetsim

SHIFTS = KNOWN / "shifts.toml"
QUICK = "run", SHIFTS, "--engine", "simpy", "--json"


def heed_permissions():
    """Root gives up the two capabilities by which it may read and write anything."""
    if os.geteuid() == 0:
        for capability in (1, 2):
            assert ctypes.CDLL(None).prctl(24, capability, 0, 0, 0) == 0


@pytest.fixture
def command(tmp_path):
    def call(*arguments, prepare=None, **variables):
        done = subprocess.run(
            [sys.executable, "-m", "fleetsim", *map(str, arguments)],
            cwd=tmp_path,
            env=os.environ | {name: str(value) for name, value in variables.items()},
            preexec_fn=prepare,
            capture_output=True,
            text=True,
        )
        assert "Traceback" not in done.stderr
        return done

    return call


def test_the_cache_heals_itself_and_is_pruned(command, tmp_path):
    cache = tmp_path / "cache"
    for name, file, days in (("a" * 16, "x/old.nbi", 90), ("b" * 16, "new.kernel", 1), ("c" * 16, "thesis.tex", 90)):
        (cache / name / file).parent.mkdir(parents=True)
        (cache / name / file).write_text("kept")
        os.utime(cache / name, (time.time() - days * 86_400,) * 2)
    first = command(*QUICK, FLEETSIM_CACHE=cache)
    files = sorted(file for file in cache.rglob("*") if file.is_file() and file.stat().st_size > 100)
    for number, file in enumerate(files):
        data = file.read_bytes()
        file.write_bytes([b"", data[:99], data[:500] + bytes(500) + data[1000:]][number % 3])
    assert command(*QUICK, FLEETSIM_CACHE=cache).stdout == first.stdout != ""
    healed = [file.stat().st_mtime_ns for file in files]
    assert command(*QUICK, FLEETSIM_CACHE=cache).stdout == first.stdout
    assert [file.stat().st_mtime_ns for file in files] == healed
    assert [(cache / (letter * 16)).exists() for letter in "abc"] == [False, True, True]


def small_files():
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))


@pytest.mark.parametrize(
    ("mode", "prepare", "said"), [(0o555, heed_permissions, "Permission denied"), (0o755, small_files, "free some")]
)
def test_a_cache_that_cannot_be_written_is_named_and_leaks_nothing(command, tmp_path, mode, prepare, said):
    cache, temporary = tmp_path / "cache", tmp_path / "tmp"
    cache.mkdir(mode)
    temporary.mkdir()
    done = command(*QUICK, prepare=prepare, FLEETSIM_CACHE=cache, TMPDIR=temporary)
    assert done.returncode == 0
    assert done.stderr.count(f"{cache}: compiled code cannot be kept") == 1
    assert said in done.stderr
    assert [*cache.iterdir(), *temporary.iterdir()] == []


@pytest.mark.parametrize("gigabytes", [8, 64])
def test_the_page_is_written_whole_under_a_limit_on_address_space(command, tmp_path, gigabytes):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (gigabytes * 2**30,) * 2)

    assert command("run", SHIFTS, "--out", "out", prepare=cap).returncode == 0
    fleetsim.open_run(tmp_path / "out").write_report(tmp_path / "free.html")
    assert (tmp_path / "out" / "report.html").read_text() == (tmp_path / "free.html").read_text()


def test_a_page_whose_script_cannot_be_made_says_so(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("fleetsim_reports.vega.script", lambda: None)
    fleetsim.run(SHIFTS, out="out")
    assert "has its tables but no charts" in capsys.readouterr().err
    assert "has its tables but no charts" in (tmp_path / "out" / "report.html").read_text()


@pytest.mark.parametrize(
    ("mode", "arguments"),
    [
        (0o555, ["run", SHIFTS, "--out", "closed/new"]),
        (0o000, ["run", SHIFTS, "--out", "closed/out", "--overwrite"]),
        (0o000, ["report", "closed/out"]),
        (0o000, ["check", "closed/out/scenario.toml"]),
        (0o000, ["fit", "closed/records.csv"]),
    ],
    ids=lambda each: each[0] if isinstance(each, list) else oct(each),
)
def test_a_permission_error_is_called_one(command, tmp_path, mode, arguments):
    fleetsim.run(SHIFTS, out=tmp_path / "closed" / "out")
    (tmp_path / "closed").chmod(mode)
    done = command(*arguments, prepare=heed_permissions)
    (tmp_path / "closed").chmod(0o755)
    assert done.returncode == 2
    assert "ask for permission" in done.stderr
    assert "space" not in done.stderr.replace(str(tmp_path), "")


def test_a_folder_of_ones_own_within_a_closed_one_serves(command, tmp_path):
    (tmp_path / "closed" / "mine").mkdir(parents=True)
    (tmp_path / "closed").chmod(0o555)
    assert command("run", SHIFTS, "--out", "closed/mine", prepare=heed_permissions).returncode == 0
    assert fleetsim.open_run(tmp_path / "closed" / "mine").totals.equals(fleetsim.run(SHIFTS).totals)


def test_ctrl_c_gives_the_best_plan_so_far_while_the_solver_works(tmp_path):
    """The plan's program is swapped for a market-split problem, which takes any solver hours."""
    script = f"""
import numpy as np
from scipy import optimize

solve, weights = optimize.milp, np.random.default_rng(0).integers(0, 100, (6, 50))

def endless(*_, **__):
    halves = optimize.LinearConstraint(weights, *[weights.sum(axis=1) // 2] * 2)
    print("solving", flush=True)
    return solve(np.zeros(50), integrality=np.ones(50), bounds=optimize.Bounds(0, 1), constraints=halves)

optimize.milp = endless
from fleetsim.cli import main
main(["plan", {str(KNOWN / "plan-fixed-lives.toml")!r}])
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, **pipes) as child:
        try:
            assert child.stdout.readline() == "solving\n"
            time.sleep(1)
            child.send_signal(signal.SIGINT)
            said, complained = child.communicate(timeout=60)
        finally:
            child.kill()
    assert (child.returncode, "Traceback" in complained) == (0, False)
    assert "best plan so far" in said
    assert "of its model's bound" in said
    assert len(list(tmp_path.rglob("plan.csv"))) == 1

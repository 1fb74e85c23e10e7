"""Ctrl-C, killed processes and a full disk lose nothing. Each is done to a real fleetsim process."""

import json
import os
import resource
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest
from fleets import KNOWN
from polars.testing import assert_frame_equal

import fleetsim

STUDY = [
    "run",
    str(KNOWN / "backlog.toml"),
    "--engine",
    "simpy",
    "--log",
    "3",
    "--set",
    "horizon=5000",
    "--replications",
    "40",
]


@pytest.fixture(scope="module")
def unbroken():
    return fleetsim.run(KNOWN / "backlog.toml", log=3, set={"horizon": 5000}, replications=40, engine="simpy")


def assert_as_unbroken(folder, unbroken):
    result = fleetsim.open_run(folder)
    assert_frame_equal(result.totals, unbroken.totals, check_exact=True)
    assert_frame_equal(result.events(), unbroken.events(), check_exact=True)
    assert_frame_equal(result.table("crew_load"), unbroken.table("crew_load"), check_exact=True)


@pytest.fixture
def midway(tmp_path):
    """Starts the study, and returns its process once some replications are done."""
    started = []

    def start(*options):
        command = [sys.executable, "-m", "fleetsim", *STUDY, "--jobs", "2", *options]
        child = subprocess.Popen(command, cwd=tmp_path, start_new_session=True, stderr=subprocess.PIPE, text=True)
        started.append(child)
        deadline = time.monotonic() + 120
        while len(list(tmp_path.glob("**/batches/*.npz"))) < 5:
            assert child.poll() is None
            assert time.monotonic() < deadline
            time.sleep(0.02)
        return child

    yield start
    for child in started:
        with suppress(ProcessLookupError):
            os.killpg(child.pid, signal.SIGKILL)


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_run_is_resumed_and_harms_no_earlier_one(cli, tmp_path, midway, unbroken, how):
    earlier = fleetsim.run(KNOWN / "shifts.toml", out="out").to_dict()
    child = midway("--out", "out", "--overwrite")
    os.killpg(child.pid, how)
    _, errors = child.communicate()
    assert how != signal.SIGINT or (child.returncode == 130 and "--resume" in errors and "Traceback" not in errors)
    assert fleetsim.open_run("out").to_dict() == earlier
    assert "did not finish" in cli("report", "out.unfinished").err
    assert "another scenario" in cli(*STUDY, "--seed", 1, "--out", "out", "--overwrite", "--resume").err
    # A kept batch is not run again, so its log is not written again.
    kept = min((tmp_path / "out.unfinished" / "events").iterdir())
    written = kept.stat().st_mtime_ns
    assert cli(*STUDY, "--out", "out", "--overwrite", "--resume", "--jobs", 2).code == 0
    assert (tmp_path / "out" / "events" / kept.name).stat().st_mtime_ns == written
    assert_as_unbroken("out", unbroken)
    assert [each.name for each in tmp_path.iterdir()] == ["out"]


def test_resume_finds_the_run_without_out(cli, tmp_path, midway, unbroken):
    child = midway()
    os.killpg(child.pid, signal.SIGKILL)
    child.communicate()
    assert cli(*STUDY, "--resume").code == 0
    (folder,) = (tmp_path / "runs").iterdir()
    assert_as_unbroken(folder, unbroken)


def test_the_workers_do_not_outlive_a_killed_run(midway):
    child = midway("--out", "out", "--set", "horizon=20000")
    workers = psutil.Process(child.pid).children()
    child.kill()
    deadline = time.monotonic() + 25
    while any(map(is_alive, workers)):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    assert len(workers) >= 2


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def test_a_killed_worker_costs_only_time(tmp_path, midway, unbroken):
    child = midway("--out", "out")
    next(each for each in psutil.Process(child.pid).children() if "LokyProcess" in " ".join(each.cmdline())).kill()
    child.communicate()
    assert child.returncode == 0
    assert_as_unbroken(tmp_path / "out", unbroken)


def run_with_room(room, folder):
    """A cap on the size of files makes writes fail as a full disk does."""

    def cap():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    command = [sys.executable, "-m", "fleetsim", *STUDY, "--out", "out"]
    done = subprocess.run(command, cwd=folder, preexec_fn=cap, capture_output=True, text=True)
    assert "cannot be written" in done.stderr
    assert "Traceback" not in done.stderr
    return done


def test_a_disk_too_full_for_the_page_leaves_the_figures(tmp_path, unbroken):
    assert run_with_room(700_000, tmp_path).returncode == 0
    assert_as_unbroken(tmp_path / "out", unbroken)


def test_a_full_disk_leaves_a_run_to_resume(cli, tmp_path, unbroken):
    assert run_with_room(20_000, tmp_path).returncode == 2
    assert not (tmp_path / "out").exists()
    assert cli(*STUDY, "--out", "out", "--resume").code == 0
    assert_as_unbroken("out", unbroken)


def test_an_existing_folder_is_never_overwritten_unasked(cli, tmp_path):
    scenario = KNOWN / "shifts.toml"
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "notes.txt").write_text("keep")
    assert "fleetsim did not write it" in cli("run", scenario, "--out", "mine", "--overwrite").err
    assert cli("run", scenario, "--out", "out").code == 0
    assert "add --overwrite" in cli("run", scenario, "--out", "out", "--seed", 1).err
    assert cli("run", scenario, "--out", "out", "--seed", 1, "--overwrite").code == 0
    assert json.loads((tmp_path / "out" / "run.json").read_text())["settings"]["seed"] == 1
    assert (tmp_path / "mine" / "notes.txt").read_text() == "keep"

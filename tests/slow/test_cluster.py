"""A real Dask scheduler and real workers, on 127.0.0.1."""

import json
import os
import shutil
import socket
import subprocess
import sys
import threading
import time
from functools import partial
from pathlib import Path

import pytest
from distributed import Client
from fleets import KNOWN
from polars.testing import assert_frame_equal

import fleetsim

STUDY = {"scenario": KNOWN / "backlog.toml", "engine": "simpy", "replications": 40, "log": 30, "set": {"horizon": 5000}}


def wait_for(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address, a client, a function that starts a worker, and the scheduler's process."""
    started, file = [], tmp_path / "scheduler.json"

    def start(role, *arguments, path=None):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0", *arguments]
        variables = os.environ | ({"PYTHONPATH": str(path)} if path else {})
        started.append(subprocess.Popen(command, cwd=tmp_path, env=variables, stderr=subprocess.DEVNULL))
        return started[-1]

    try:
        start("scheduler", "--port", "0", "--scheduler-file", str(file))
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        with Client(address) as client:
            yield address, client, partial(start, "worker", address, "--nthreads", "1", "--no-nanny"), started[0]
    finally:
        for process in started:
            process.kill()
            process.wait()


def test_a_worker_killed_midway_costs_no_replication(cluster):
    address, client, start_worker, _ = cluster
    doomed, _ = start_worker(), start_worker()
    client.wait_for_workers(2, timeout=90)
    unfinished_at_the_kill = []

    def tasks(state):
        return client.run_on_scheduler(
            lambda dask_scheduler: sum(t.state == state for t in dask_scheduler.tasks.values())
        )

    def kill_midway():
        wait_for(lambda: 0 < tasks("queued") + tasks("processing") < 30)
        doomed.kill()
        unfinished_at_the_kill.append(tasks("queued") + tasks("processing"))

    killer = threading.Thread(target=kill_midway)
    killer.start()
    remote = fleetsim.run(**STUDY, cluster=address)
    killer.join()
    local = fleetsim.run(**STUDY)
    assert unfinished_at_the_kill[0] > 0
    assert len(client.nthreads()) == 1
    assert remote.to_dict() == local.to_dict()
    assert_frame_equal(remote.events(), local.events(), check_exact=True)


def test_no_workers_and_workers_of_another_version_are_refused(cluster):
    address, client, start_worker, _ = cluster
    with pytest.raises(fleetsim.InputError, match="has no workers"):
        fleetsim.run(**STUDY, cluster=address)
    start_worker()
    client.wait_for_workers(1, timeout=90)
    client.run(exec, "import fleetsim; fleetsim.__version__ = '0.1'", {})
    with pytest.raises(fleetsim.InputError, match=r"has fleetsim 0\.1, and this is"):
        fleetsim.run(**STUDY, cluster=address)


def test_a_worker_with_other_code_under_the_same_version_is_refused(cluster, tmp_path):
    address, client, start_worker, _ = cluster
    copy = shutil.copytree(Path(fleetsim.__file__).parent, tmp_path / "other" / "fleetsim")
    with (copy / "laws" / "weibull.py").open("a") as file:
        file.write("Weibull.values = lambda law: (law.shape, 2 * law.scale)\n")
    start_worker(path=copy.parent)
    client.wait_for_workers(1, timeout=90)
    with pytest.raises(fleetsim.InputError, match="has other code under the same version"):
        fleetsim.run(**STUDY, cluster=address)


def test_a_worker_with_another_copy_of_the_users_policy_is_refused(cluster, tmp_path, monkeypatch):
    address, client, start_worker, _ = cluster
    for place, age in (("here", 40), ("there", 80)):
        (tmp_path / place).mkdir()
        policy = f"class Mine:\n    def decide(self, seen):\n        return fleetsim.Order.replace(at_age={age})\n"
        (tmp_path / place / "my_policy.py").write_text(f"import fleetsim\n{policy}")
    monkeypatch.syspath_prepend(tmp_path / "here")
    start_worker(path=tmp_path / "there")
    client.wait_for_workers(1, timeout=90)
    with pytest.raises(fleetsim.InputError, match="a worker has other code for my_policy"):
        fleetsim.run(**STUDY | {"set": {"policies.by_age.pump": __import__("my_policy").Mine()}}, cluster=address)


@pytest.mark.parametrize(("lost", "said"), [("worker", "has no workers left"), ("scheduler", "the scheduler was lost")])
def test_losing_the_cluster_is_said_plainly_and_leaves_a_run_to_resume(cluster, tmp_path, lost, said):
    address, client, start_worker, scheduler = cluster
    doomed = {"worker": start_worker(), "scheduler": scheduler}[lost]
    client.wait_for_workers(1, timeout=90)
    client.close()
    command = [sys.executable, "-m", "fleetsim", "run", KNOWN / "backlog.toml", "--engine", "simpy", "--out", "out"]
    command += ["--set", "horizon=20000"]
    with subprocess.Popen([*command, "--cluster", address], cwd=tmp_path, stderr=subprocess.PIPE, text=True) as child:
        try:
            wait_for(lambda: list(tmp_path.glob("out.unfinished/batches/*.npz")))
            doomed.kill()
            _, errors = child.communicate(timeout=180)
        finally:
            child.kill()
    assert child.returncode == 1
    assert said in errors
    assert "--resume" in errors
    assert "Traceback" not in errors
    assert list(tmp_path.glob("out.unfinished/batches/*.npz"))


def test_a_cluster_that_does_not_answer_is_named(cli):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        done = cli("run", KNOWN / "backlog.toml", "--cluster", address)
    assert done.code == 2
    assert f"{address}: no Dask scheduler answers" in done.err


def test_a_missing_dask_says_how_to_install_it(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "pip install '.[cluster]'" in cli("run", KNOWN / "backlog.toml", "--cluster", "tcp://127.0.0.1:1").err

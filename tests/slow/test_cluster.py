"""A real Dask scheduler and real workers, on 127.0.0.1."""

import json
import socket
import subprocess
import sys
import threading
import time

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
    """The scheduler's address, a client, and a function that starts a worker."""
    started, file = [], tmp_path / "scheduler.json"

    def start(role, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0", *arguments]
        started.append(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))
        return started[-1]

    try:
        start("scheduler", "--port", "0", "--scheduler-file", str(file))
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        with Client(address) as client:
            yield address, client, lambda: start("worker", address, "--nthreads", "1", "--no-nanny")
    finally:
        for process in started:
            process.kill()
            process.wait()


def test_a_worker_killed_midway_costs_no_replication(cluster):
    address, client, start_worker = cluster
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
    address, client, start_worker = cluster
    with pytest.raises(fleetsim.InputError, match="has no workers"):
        fleetsim.run(**STUDY, cluster=address)
    start_worker()
    client.wait_for_workers(1, timeout=90)
    client.run(exec, "import fleetsim; fleetsim.__version__ = '0.1'", {})
    with pytest.raises(fleetsim.InputError, match=r"has fleetsim 0\.1, and this is"):
        fleetsim.run(**STUDY, cluster=address)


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

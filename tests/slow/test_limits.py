"""Past each stated limit the refusal is clear, under a cap of 2 GB on memory."""

import resource
import subprocess
import sys

import pytest
from fleets import KNOWN

BASE = (KNOWN / "backlog.toml").read_text()
LAW, RULE = "assets.pump.law=", "policies.by_age.pump="


def capped(folder, *arguments):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2)

    command = [sys.executable, "-m", "fleetsim", *map(str, arguments)]
    return subprocess.run(command, cwd=folder, preexec_fn=cap, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ("assets.pump.count=1000000000000", "count: 1000000000000 must be at most 1,000,000"),
        ("replications=1000000000", "must be at most 1,000,000"),
        ("horizon=1e12", "past the limit of 20,000"),
        (RULE + '{ kind = "block_replacement", interval = 1e-12 }', "less than the clock's one millisecond"),
        (RULE + '{ kind = "block_replacement", interval = "1 s" }', "policies.by_age.pump: would cause about"),
        (LAW + '{ kind = "exponential", mean = 1e-12 }', "less than the clock's one millisecond"),
        (LAW + '{ kind = "shocks", rate = 1e9, size = 1e-12, limit = 5 }', "assets.pump.law: would cause about"),
        (LAW + f'{{ kind = "markov", rates = {[1] * 300} }}', "has 300 entries"),
        ("name=" + "[" * 3000 + "]" * 3000 + "\n", "nested more than 20 deep"),
    ],
    ids=lambda text: text[:30],
)
def test_scenarios(tmp_path, change, expected):
    nested = change.startswith("name=")
    (tmp_path / "a.toml").write_text(BASE.replace('name = "backlog"', change) if nested else BASE)
    done = capped(tmp_path, "run", "a.toml", *([] if nested else ["--set", change]))
    assert (done.returncode, done.stdout) == (2, "")
    assert expected in done.stderr
    assert [each.name for each in tmp_path.iterdir()] == ["a.toml"]


def test_a_life_of_nearly_nothing(tmp_path):
    law = 'assets.machine.law={ kind = "lognormal", mu = -60, sigma = 1 }'
    done = capped(tmp_path, "run", KNOWN / "speed-repair.toml", "--set", law, "--set", "assets.machine.corrective={}")
    assert done.returncode == 2
    assert "assets.machine.law: would cause about" in done.stderr


@pytest.mark.parametrize("command", ["check", "fit"])
def test_files(tmp_path, command):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(4 * 10**9)
    done = capped(tmp_path, command, "huge")
    assert done.returncode == 2
    assert "is larger than the limit" in done.stderr

"""A long run says how long, also into a file."""

import queue
import re

import pytest
from fleets import KNOWN

from fleetsim import progress
from fleetsim.workers import pool as workers


def test_a_vast_run_says_so_before_it_starts(cli, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(workers.Workers, "run", interrupt)
    vast = "--set", "assets.engine.count=20000", "--set", "horizon=10000 years", "--replications", 1_000_000
    assert re.search(r"will take roughly [\d,]+ (days|years)", cli("run", "truck-engines", *vast, "--json").err)
    assert "will take" not in cli("run", KNOWN / "shifts.toml", "--json").err


@pytest.mark.parametrize(("guess", "corrected"), [(5, True), (2500, False)])
def test_a_guess_that_the_pace_belies_is_corrected(monkeypatch, capsys, guess, corrected):
    clock = iter(range(0, 10**6, 30))
    monkeypatch.setattr(progress, "monotonic", lambda: next(clock))
    with progress.progress_bar("Work", 101, shown=False, seconds=guess) as advance:
        for _ in range(101):
            advance(1)
    # Each step takes 30 s, and 100 are left after the first.
    assert re.findall(r"about (.*) more", capsys.readouterr().err) == ["50 minutes"] * corrected


def test_a_first_step_that_never_ends_corrects_the_guess(monkeypatch):
    clock, said = iter(range(0, 10**9, 60)), queue.SimpleQueue()
    monkeypatch.setattr(progress, "monotonic", lambda: next(clock))
    monkeypatch.setattr(progress, "_SURE_AFTER", 0.01)
    monkeypatch.setattr(progress, "note", lambda text, _: said.put(text))
    with progress.progress_bar("Work", 600, shown=False, seconds=5, stride=10):
        # A sixtieth of the work is not done after a minute.
        assert said.get(timeout=60) == "At this pace it will take more than 60 minutes."

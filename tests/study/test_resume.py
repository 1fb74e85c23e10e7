"""A run is resumed only with what is provably the same model, data and code."""

import importlib
import os
import subprocess
import sys
import textwrap

import pytest
from fleets import fleet, weibull
from polars.testing import assert_frame_equal
from scipy import stats

import fleetsim
from fleetsim.study.checkpoint import Checkpoint

SOURCE = """
import functools
import math
from dataclasses import dataclass

import numpy as np
from scipy import stats

import fleetsim

MARGIN = 1.0
NAMES = {"a", "b", "c", "d"}

@functools.cache
def scaled(age):
    return math.floor(age * 2)

@dataclass(frozen=True)
class Mine:
    age: float = 10
    table = np.array([1.0, 2.0])
    law = stats.expon(scale=5)

    @functools.cached_property
    def limit(self):
        return scaled(self.age) + MARGIN + self.table[1] + len(NAMES) + self.law.mean()

    def decide(self, seen):
        return fleetsim.Order.replace(at_age=self.limit)

policy = Mine(age=11)
"""


def policy_of(source):
    names = {"__name__": "__main__"}
    exec(source, names)
    return names["policy"]


def study(law=None, policy=None):
    return fleet({"count": 3, "law": law or weibull(2, 30), "failure_cost": 1}, policy, replications=6)


@pytest.fixture
def interrupted(tmp_path, monkeypatch):
    """Runs a scenario into `out` until half of it is done."""

    def begin(scenario):
        keep = Checkpoint.keep

        def stop_halfway(checkpoint, batch, outcome):
            keep(checkpoint, batch, outcome)
            if batch.replications.start == 3:
                raise KeyboardInterrupt

        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(Checkpoint, "keep", stop_halfway)
            fleetsim.run(scenario, out=tmp_path / "out", jobs=1, log="all")
        return lambda again: fleetsim.run(again, out=tmp_path / "out", jobs=1, log="all", resume=True)

    return begin


def test_a_scipy_law_is_known_by_its_parameters(interrupted):
    resume = interrupted(study(stats.weibull_min(2, scale=30)))
    with pytest.raises(fleetsim.InputError, match="was begun with another"):
        resume(study(stats.weibull_min(2, scale=300)))
    same = study(stats.weibull_min(2, scale=30))
    assert_frame_equal(resume(same).totals, fleetsim.run(same).totals)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("age=11", "age=12"),
        ("MARGIN = 1.0", "MARGIN = 2.0"),
        ("age * 2", "age * 3"),
        ("[1.0, 2.0]", "[1.0, 3.0]"),
        ("scale=5", "scale=6"),
        ("at_age", "at_virtual_age"),
        ("math.floor", "math.ceil"),
    ],
)
def test_a_policy_is_known_by_its_state_its_code_and_all_they_refer_to(interrupted, old, new):
    resume = interrupted(study(policy=policy_of(SOURCE)))
    with pytest.raises(fleetsim.InputError, match="was begun with another"):
        resume(study(policy=policy_of(SOURCE.replace(old, new))))


def test_a_policy_that_has_been_used_is_still_the_same(interrupted):
    scenario = study(policy=policy_of(SOURCE))
    assert_frame_equal(interrupted(scenario)(scenario).totals, fleetsim.run(scenario).totals)


@pytest.mark.slow
def test_the_same_script_is_the_same_in_another_process():
    script = SOURCE + textwrap.dedent("""
        from fleetsim.study.checkpoint import fingerprint
        changes = {"policies.mine.engine": policy, "assets.engine.law": stats.fisk(3, scale=9000)}
        print([fingerprint(fleetsim.load(*each), 1) for each in (["covariates"], ["turbines"])])
        print(fingerprint(fleetsim.load("truck-engines", set=changes), 1))
    """)
    first, second = (
        subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": seed}, text=True)
        for seed in "12"
    )
    assert first == second
    assert "cannot" not in first


def test_what_cannot_be_proved_the_same_is_not_resumed(interrupted):
    scenario = study(policy=policy_of(SOURCE.replace("    table =", "    rest = (n for n in NAMES)\n    table =")))
    with pytest.raises(fleetsim.InputError, match=r"cannot be resumed.*generator"):
        interrupted(scenario)(scenario)


def test_a_batch_whose_log_is_gone_is_run_again(interrupted, tmp_path):
    resume = interrupted(study())
    (tmp_path / "out.unfinished" / "events" / "1-2-000001.parquet").unlink()
    assert_frame_equal(resume(study()).events(), fleetsim.run(study(), log="all").events())


OWN = """
import functools

import fleetsim

AGE = 10


class Timed:
    def __init__(self, function, factor):
        functools.update_wrapper(self, function)
        self.factor = factor

    def __call__(self):
        return self.factor * self.__wrapped__()


def one():
    return 1


class Mine:
    def __init__(self, factor=1):
        self.timed = Timed(one, factor)

    @functools.cached_property
    def share(self):
        return 1

    def decide(self, seen):
        import fleetsim_depot

        return fleetsim.Order.replace(at_age=AGE * fleetsim_depot.SHARE * self.share * self.timed())
"""
CHANGES = {
    "a global": lambda own, depot, policy: setattr(own, "AGE", 20),
    "a module imported late": lambda own, depot, policy: setattr(depot, "SHARE", 2),
    "a cached property": lambda own, depot, policy: setattr(policy, "share", 2),
    "a wrapper's state": lambda own, depot, policy: setattr(policy.timed, "factor", 2),
}


@pytest.fixture
def own(tmp_path, monkeypatch):
    """A user's module, another that it imports, and a policy from it."""
    (tmp_path / "my_rules.py").write_text(OWN)
    (tmp_path / "fleetsim_depot.py").write_text("SHARE = 1")
    monkeypatch.syspath_prepend(tmp_path)
    rules, depot = map(importlib.import_module, ("my_rules", "fleetsim_depot"))
    yield rules, depot, rules.Mine()
    del sys.modules["my_rules"], sys.modules["fleetsim_depot"]


@pytest.mark.parametrize("change", CHANGES)
def test_what_was_changed_in_memory_counts(interrupted, own, change):
    resume = interrupted(study(policy=own[2]))
    CHANGES[change](*own)
    with pytest.raises(fleetsim.InputError, match="was begun with another"):
        resume(study(policy=own[2]))


@pytest.mark.slow
def test_workers_run_the_code_as_it_stands_in_memory(own):
    for change in list(CHANGES.values())[:2]:
        change(*own)
    result = fleetsim.run(fleet({"law": weibull(2, 1e9)}, own[2], replications=4), jobs=2)
    # At ages of 10 × 2 × 2: on days 40 and 80.
    assert result.totals["preventive"].to_list() == [2] * 4


def test_code_that_reads_by_name_is_not_resumed(interrupted):
    scenario = study(policy=policy_of(SOURCE.replace("+ MARGIN", "+ globals()['MARGIN']")))
    with pytest.raises(fleetsim.InputError, match=r"cannot be resumed.*globals"):
        interrupted(scenario)(scenario)

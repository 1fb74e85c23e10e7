"""Users' own policies and laws, passed as objects."""

import math
from dataclasses import dataclass

import pytest
from fleets import assert_covers, faults_of, fixed, fleet, log_of, times

import fleetsim
from fleetsim import Order
from fleetsim.laws import Weibull
from fleetsim_policies import AgeReplacement


@dataclass(frozen=True)
class Answers:
    answer: object

    def decide(self, seen):
        return self.answer(seen)


class Linear:
    """Wear grows at a rate that is uniform on (0.1, 0.2), and fails at 1."""

    reads = "wear"

    def start(self, stream, age, reading):
        return LinearLife(0.1 + 0.1 * stream.uniform(0))


@dataclass
class LinearLife:
    rate: float
    reading: float = 0.0

    def time_to_failure(self):
        return (1 - self.reading) / self.rate

    def run(self, time):
        self.reading += self.rate * time

    def repair(self, keep, kijima, failed):
        self.reading *= keep


def test_memory_goes_out_in_the_order_and_comes_back():
    policy = Answers(lambda seen: Order.replace(at_age=(seen.memory or 0) + 10, memory=(seen.memory or 0) + 10))
    assert times(log_of(fleet({"law": fixed(99)}, policy)), "start") == [10, 30, 60]


def test_an_age_already_passed_is_due_now():
    policy = Answers(lambda seen: Order.replace(at_age=20))
    assert times(log_of(fleet({"law": fixed(99), "age": 50}, policy, horizon=30)), "start") == [0, 20]


def test_prepare_sees_the_component():
    @dataclass(frozen=True)
    class HalfLife:
        def prepare(self, component):
            return AgeReplacement(age=component.law.life / 2)

        def decide(self, seen):
            raise AssertionError

    assert times(log_of(fleet({"law": fixed(80)}, HalfLife())), "start") == [40, 80]


@pytest.mark.slow
def test_a_plain_python_law_runs_on_all_cores():
    result = fleetsim.run(fleet({"count": 10, "law": Linear()}, horizon=400, warmup=100, replications=8), jobs=2)
    assert_covers(result, "failures", 3000 / (10 * math.log(2)))


def test_a_built_in_policy_reads_a_plain_law():
    policy = {"kind": "periodic_screening", "interval": 1, "threshold": 0.5, "keep": 0.5}
    log = log_of(fleet({"law": Linear()}, policy))
    assert times(log, "failure") == []
    assert log.filter(event="end", task="repair")["value"].is_between(0.25, 0.35).all()


def test_built_in_objects_are_checked_like_tables():
    assert "assets.pump.law.shape: -1 must be above 0" in faults_of(fleet({"law": Weibull(shape=-1, scale=5)}))


@pytest.mark.parametrize(
    ("answer", "expected"),
    [
        (lambda seen: Order.replace(at_time=10 / (10 - seen.time) * 10), "at 10 days: it raised ZeroDivisionError"),
        (lambda seen: Order.replace(at_time=10 - seen.time), "at 10 days: it ordered work at time 0, which is already"),
        (lambda seen: Order.inspect(at_time=10), "at 10 days: jobs follow each other without end"),
        (lambda seen: Order.replace(at_age=math.nan), "at 0 days: it ordered work at nan"),
        (lambda seen: Order.repair(keep=2, at_time=5), "at 0 days: it ordered keep 2"),
        (lambda seen: "replace", "at 0 days: it answered 'replace'"),
    ],
)
def test_a_faulty_policy_stops_the_run_with_its_name_the_asset_and_the_time(answer, expected, tmp_path):
    with pytest.raises(fleetsim.RunError) as raised:
        fleetsim.run(fleet({"law": fixed(99)}, Answers(answer)), out=tmp_path / "out")
    assert f"policy 'p', asset 'pump-1', {expected}" in str(raised.value)
    assert not list(tmp_path.iterdir())

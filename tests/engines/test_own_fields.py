"""The fields of a user's own dataclass, passed as an object, are keys like any other."""

from dataclasses import dataclass

import pytest
from fleets import faults_of, fixed, fleet, mean

import fleetsim
from fleetsim import Order
from fleetsim.keys import Time


@dataclass(frozen=True)
class AtAge:
    age: Time

    def decide(self, seen):
        return Order.replace(at_age=self.age)


@dataclass
class Running:
    left: float
    reading = 1.0

    def time_to_failure(self):
        return self.left

    def run(self, time):
        self.left -= time

    def repair(self, keep, kijima, failed):
        raise NotImplementedError


@dataclass(frozen=True)
class Lasts:
    life: float
    reads = "failure"

    def start(self, stream, age, reading):
        return Running(self.life - age)


BY_AGE = fleet({"law": fixed(30), "replace": {"cost": 1}, "corrective": {"cost": 50}}, AtAge(11))


def test_a_policys_field_is_set_with_its_unit():
    assert mean(fleetsim.run(BY_AGE, set={"policies.p.pump.age": "3 weeks"}), "preventive") == 100 // 21


def test_a_laws_field_is_set():
    scenario = fleet({"law": Lasts(40), "corrective": {"cost": 1}})
    assert mean(fleetsim.run(scenario, set={"assets.pump.law.life": 15}), "failures") == 100 // 15


def test_a_policy_that_is_like_another_changes_a_field_of_its_object():
    result = fleetsim.run(BY_AGE, set={"policies.q": {"like": "p", "pump": {"age": 24}}})
    assert [mean(result, "preventive", each) for each in "pq"] == [100 // 11, 100 // 24]


def test_a_field_is_searched():
    found = fleetsim.optimize(BY_AGE, vary={"policies.p.pump.age": (5, 60)})
    assert 25 <= found.best["policies.p.pump.age"] <= 30


@pytest.mark.parametrize(
    ("key", "value", "said"), [("aeg", 3, "AtAge has no such field; did you mean 'age'"), ("age", -1, "above 0")]
)
def test_a_wrong_field_or_value_is_refused(key, value, said):
    assert said in faults_of(BY_AGE, set={f"policies.p.pump.{key}": value})

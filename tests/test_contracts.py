import random
from dataclasses import dataclass, field

import pytest
from extension.sample_extension import Doubling, EvenLife, _Life
from fleets import Staggered

import fleetsim_policies
from fleetsim import Order, laws
from fleetsim.testing import check_law, check_policy


@pytest.mark.parametrize(
    "law",
    [
        EvenLife(3, 9),
        laws.Weibull(shape=2, scale=9),
        laws.Markov(rates=(1, 2)),
        laws.MarkovSteps(transitions=((0.8, 0.2, 0), (0, 0.7, 0.3), (0, 0, 1)), step=1),
        laws.Wiener(drift=1, sigma=1, limit=9),
        laws.GammaProcess(shape_rate=1, scale=1, limit=9),
        laws.Shocks(rate=1, size=laws.Exponential(mean=2), limit=9),
        laws.RandomSlope(slope=laws.Gamma(shape=5, scale=1), limit=9),
        laws.Bessel(dimensions=3, drift=1, limit=9),
    ],
    ids=lambda law: type(law).__name__,
)
def test_sound_laws_pass(law):
    check_law(law)


def test_a_law_that_draws_its_own_numbers_is_caught():
    class Dice(EvenLife):
        def start(self, stream, age, reading):
            return _Life(random.random(), age)

    with pytest.raises(AssertionError, match="draw from the stream alone"):
        check_law(Dice(1, 2))


@pytest.mark.parametrize("policy", [Doubling(20), fleetsim_policies.PeriodicScreening(interval=20, threshold=7)])
def test_sound_policies_pass(policy):
    check_policy(policy)


def test_policies_that_keep_state_or_order_the_past_are_caught():
    @dataclass
    class Counting:
        calls: list = field(default_factory=list)

        def decide(self, seen):
            self.calls.append(seen)
            return Order.replace(at_age=len(self.calls))

    class Backward(Staggered):
        def plan(self, fleet):
            return "soon"

    with pytest.raises(AssertionError, match="the order's memory"):
        check_policy(Counting())
    with pytest.raises(AssertionError, match="answer with a Schedule"):
        check_policy(Backward())

"""`[uncertain]`: what is drawn, where it goes, and what is refused."""

import math
import random
from dataclasses import dataclass

import numpy as np
import pytest
from fleets import KNOWN, exponential, faults_of, fixed, fleet, weibull
from generated import any_for, seeds
from polars.testing import assert_frame_equal
from scipy import stats

import fleetsim
from fleetsim import Order, Schedule
from fleetsim.scenario.document import get, split_path
from fleetsim.scenario.load import read_scenario
from fleetsim.scenario.numbers import is_decision

COST = "assets.pump.corrective.cost"
KEEP = "drawn.assets.pump.corrective.keep"
FAILS_THRICE = {"law": fixed(30), "corrective": {"cost": 10}}


def doubted(scenario, uncertain, **top):
    return {key: each for key, each in scenario.items() if key != "replications"} | {"uncertain": uncertain, **top}


def column(result, name, policy="p"):
    return result.totals.filter(policy=policy)[name].to_numpy()


def test_draws_have_the_given_points_and_are_charged():
    result = fleetsim.run(doubted(fleet(FAILS_THRICE), {COST: {"low": 8, "high": 40}}))
    drawn = column(result, f"drawn.{COST}")
    steps = np.log(drawn / 10) / np.where(drawn > 10, math.log(40 / 10), math.log(10 / 8))
    assert len(drawn) == 1000
    assert stats.kstest(1.645 * steps, "norm").pvalue > 0.001
    assert column(result, "total_cost") == pytest.approx(3 * drawn)


def test_a_draw_may_come_from_a_law():
    result = fleetsim.run(doubted(fleet(FAILS_THRICE), {COST: exponential(7)}))
    assert stats.kstest(column(result, "total_cost") / 3, stats.expon(scale=7).cdf).pvalue > 0.001


def test_a_draw_is_held_within_the_keys_range():
    asset = {"law": exponential(9), "corrective": {"keep": 0.7}}
    drawn = column(fleetsim.run(doubted(fleet(asset), {"assets.pump.corrective.keep": {"low": 0.5, "high": 1}})), KEEP)
    assert np.mean(drawn == 1) == pytest.approx(0.05, abs=4 * math.sqrt(0.05 * 0.95 / 1000))
    assert drawn.max() == 1


def test_another_input_and_another_spelling_change_no_draw():
    alone = doubted(fleet(FAILS_THRICE), {COST: {"low": 8, "high": 40}}, replications=9)
    nested = {"assets": {"pump": {"usage": {"low": 0.9, "high": 1.1}, "corrective": {"cost": {"low": 8, "high": 40}}}}}
    one, other = (fleetsim.run(each).totals[f"drawn.{COST}"] for each in (alone, alone | {"uncertain": nested}))
    assert one.equals(other)


def test_a_key_that_a_policy_sets_keeps_the_draws_ratio_unless_it_has_a_doubt_of_its_own():
    policies = {"p": {}, "dear": {"set": {COST: 25}}, "own": {"set": {COST: 50}}, "heir": {"like": "own"}}
    own = f'policies.own.set."{COST}"'
    uncertain = {COST: {"low": 8, "high": 40}, own: {"low": 40, "high": 60}}
    scenario = doubted(fleet(FAILS_THRICE), uncertain, policies=policies, replications=20)
    result = fleetsim.run(scenario)
    assert column(result, "total_cost", "dear") == pytest.approx(3 * 2.5 * column(result, f"drawn.{COST}"))
    for run in (result, fleetsim.run(scenario, policies=["heir"])):
        assert column(run, "total_cost", "heir") == pytest.approx(3 * column(result, f"drawn.{own}"))


def test_ends_may_have_the_keys_unit():
    asset = {"law": fixed("3000 km"), "meter": "100 km per day", "downtime_cost": "1 per hour"}
    uncertain = {
        "assets.pump.law.life": {"low": "2000 km", "high": "6 weeks"},
        "assets.pump.downtime_cost": {"low": "0.5 per hour", "high": 48},
    }
    inputs = fleetsim.load(doubted(fleet(asset), uncertain))._inputs
    assert [(each.spread.low, each.own, each.spread.high) for each in inputs.values()] == [(12, 24, 48), (20, 30, 42)]


def test_policies_and_planners_do_not_know_the_draw():
    known = []

    class Careful:
        def prepare(self, component):
            known.append(component.law.life)

        def decide(self, seen):
            return Order.replace(at_age=known[0] - 1)

    class Watcher:
        def plan(self, fleet):
            known.extend([fleet.components[0].law.life, 30 * fleet.assets["pump-1"]])
            return Schedule()

    uncertain = {"assets.pump.law.life": {"low": 20, "high": 40}, "assets.pump.usage": {"low": 0.9, "high": 1.1}}
    scenario = doubted(fleet(FAILS_THRICE), uncertain, policies={"p": {"pump": Careful()}, "q": {"pump": Watcher()}})
    for engine in ("simpy", "compiled"):
        result = fleetsim.run(scenario, replications=20, jobs=1, engine=engine)
        assert ((column(result, "failures") > 0) == (column(result, "drawn.assets.pump.law.life") < 29)).all()
    assert set(known) == {30}


@dataclass(frozen=True)
class AtAge:
    age: float

    def decide(self, seen):
        return Order.replace(at_age=self.age)


@dataclass(frozen=True, kw_only=True)
class Lasts(fleetsim.laws.Fixed):
    pass


@pytest.mark.parametrize("engine", ["simpy", "compiled"])
def test_the_fields_of_a_users_own_objects_are_drawn(engine):
    assets = {"pump": {"count": 1, "law": fixed(500)}, "fan": {"count": 1, "law": Lasts(life=20)}}
    uncertain = {"policies.p.pump.age": {"low": 5, "high": 20}, "assets.fan.law.life": {"low": 10, "high": 30}}
    result = fleetsim.run(doubted(fleet({}, AtAge(11)), uncertain, assets=assets, replications=20), engine=engine)
    assert (column(result, "preventive") == 100 // column(result, "drawn.policies.p.pump.age")).all()
    assert (column(result, "failures") == 100 // column(result, "drawn.assets.fan.law.life")).all()


def test_the_other_chances_of_a_row_make_up_the_difference():
    law = {"kind": "markov_steps", "transitions": [[0.6, 0.3, 0.1], [0, 0.5, 0.5], [0, 0, 1]]}
    scenario = fleetsim.load(
        doubted(fleet({"law": law}), {"assets.pump.law.transitions.1.3": {"low": 0.05, "high": 0.3}})
    )
    known = scenario._alternatives["p"]
    stay, worsen, fail = known.doubt.world(known, 1).assets["pump"].components[0].law.transitions[0]
    assert fail == scenario._inputs["assets.pump.law.transitions.1.3"].value(1)
    assert (stay + worsen + fail, stay / worsen) == pytest.approx((1, 2))


def doubtable(scenario):
    """Each key of the world that has a value above 0, with that value."""
    loaded, hints, found = fleetsim.load(scenario), {}, {}
    read_scenario("", loaded._sources, loaded._document, None, hints)
    for path in hints:
        value, parts = get(loaded._document, path), split_path(path)
        counts = {"transitions", "crew", "dimensions", "grade", "kijima", "initial", "step", "required"} & {*parts}
        if type(value) in (int, float) and value > 0 and len(parts) > 1 and not (counts or is_decision(path)):
            found[path] = value
    return found | {f"assets.{name}.usage": each.get("usage", 1) for name, each in scenario["assets"].items()}


@pytest.mark.parametrize("seed", seeds(60))
def test_a_world_that_is_drawn_runs_as_a_scenario_with_those_values_does(seed):
    """Under policies that prepare nothing, and with no unbroken jobs, since both go by the values that are known."""
    scenario = any_for(seed)
    plain = {"run_to_failure", "age_replacement", "block_replacement", "kijima_repair"}
    rules = scenario["policies"]["p"]
    scenario["policies"]["p"] = {name: each for name, each in rules.items() if each and each.get("kind") in plain}
    for each in scenario["policies"]["p"].values():
        each.pop("components", None)
    _without_unbroken(scenario)
    keys = doubtable(scenario)
    chosen = random.Random(seed).sample(sorted(keys), min(len(keys), [4, 12, 200][seed % 3]))
    uncertain = {path: {"low": 0.9 * keys[path], "high": keys[path]} for path in chosen}
    for engine in ("simpy", "compiled"):
        result = fleetsim.run(scenario | {"uncertain": uncertain}, replications=2, engine=engine, jobs=1)
        drawn = {path: result.totals[f"drawn.{path}"][1] for path in chosen}
        expected = fleetsim.run(scenario, set=drawn, replications=2, engine="compiled", jobs=1).totals
        # Where no replication has a claim or a wait, their figures are not null; so those depend on the first.
        own, theirs = (
            each[expected.columns][1].drop("^fill_rate.*$", "mean_wait") for each in (result.totals, expected)
        )
        assert_frame_equal(own, theirs, rel_tol=1e-6, abs_tol=1e-6)


def _without_unbroken(table):
    table.pop("unbroken", None)
    for each in table.values():
        if isinstance(each, dict):
            _without_unbroken(each)


@pytest.mark.parametrize("seed", seeds(24))
def test_both_engines_meet_the_same_world(seed):
    scenario = any_for(100 + seed)
    keys = doubtable(scenario)
    chosen = random.Random(seed).sample(sorted(keys), min(len(keys), 6))
    scenario["uncertain"] = {path: {"low": 0.7 * keys[path], "high": keys[path]} for path in chosen}
    simpy, compiled = (fleetsim.run(scenario, replications=3, engine=each, log="all") for each in ("simpy", "compiled"))
    assert_frame_equal(simpy.events(), compiled.events(), rel_tol=1e-9, abs_tol=1e-12)
    assert compiled.events()["cost"].sum() == pytest.approx(compiled.totals["total_cost"].sum())


@pytest.mark.slow
def test_the_figures_do_not_depend_on_the_workers():
    one, two = (fleetsim.run(KNOWN / "in-doubt.toml", replications=70, jobs=jobs, engine="compiled") for jobs in (1, 2))
    assert_frame_equal(one.totals, two.totals)


RANGE = {"low": 1, "high": 1000}
STAFFED = fleet(
    {"law": weibull(2, 30), "replace": {"crew": "c", "duration": exponential(1)}, "corrective": {"cost": 10}},
    {"kind": "age_replacement", "age": 20},
    crews={"c": {"size": 2}},
)


@pytest.mark.parametrize(
    ("path", "doubt", "said"),
    [
        ("assets.pump.corective.cost", RANGE, f"there is no such key; did you mean '{COST}'"),
        (COST, {"low": 11, "high": 20}, "low is 11, which is above the scenario's value, 10"),
        (COST, {"low": 5, "high": 9}, "high is 9, which is below the scenario's value, 10"),
        (COST, {"low": 0, "high": 20}, "low is 0, and must be above 0"),
        (COST, {"low": 5}, "give low and high"),
        (COST, {"low": "five", "high": 20}, "'five' is not a number"),
        (COST, 5, "must be a table"),
        (COST, {"kind": "markov", "rates": [1]}, "choose a lifetime law"),
        ("assets.pump.failure_cost", RANGE, "the scenario's value is 0"),
        ("assets.pump.inspect.sensitivity", RANGE, "no such key"),
        ("crews.c.size", RANGE, "is a decision"),
        ("assets.pump.count", RANGE, "is a decision"),
        ("policies.p.pump.age", RANGE, "is a decision"),
        ("horizon", RANGE, "sets how the fleet is measured"),
        ("assets.pump.replace.duration", RANGE, "such as assets.pump.replace.duration.mean"),
        ("assets.pump.law", RANGE, "such as assets.pump.law.scale"),
    ],
)
def test_refusals_name_the_entry_and_the_cure(path, doubt, said):
    faults = faults_of(doubted(STAFFED, {path: doubt}))
    assert said in faults
    assert faults.startswith("scenario: uncertain.")


def test_a_policy_that_lacks_the_number_is_named():
    policies = {"p": {}, "q": {"set": {"assets.pump.law": exponential(30)}}}
    scenario = fleetsim.load(doubted(STAFFED, {"assets.pump.law.scale": RANGE}, policies=policies))
    assert any("does not apply to the policy q" in line for line in scenario.warnings)


def test_formulas_and_check_say_what_they_make_of_the_doubt(cli):
    assert "leave out [uncertain]" in cli("exact", KNOWN / "in-doubt.toml").err
    assert "210, and 9 times in 10 from 130 to 520" in cli("check", KNOWN / "in-doubt.toml").out


def test_a_key_that_the_register_overrules_is_never_varied_in_silence(saved):
    register = str(saved("id,usage,age\na,1,5\nb,2,6\n"))
    scenario = fleet(FAILS_THRICE, assets={"pump": FAILS_THRICE | {"register": register, "usage": 0.5, "age": 3}})
    assert sum("is not used, as the register" in line for line in fleetsim.load(scenario).warnings) == 2
    with pytest.raises(fleetsim.InputError, match="the register gives each asset its own"):
        fleetsim.sweep(scenario, vary={"assets.pump.usage": (0.5, 2)})
    assert "would change nothing" in faults_of(doubted(scenario, {"assets.pump.age": {"low": 1, "high": 9}}))
    narrow = {"assets.pump.usage": {"low": 0.25, "high": 0.8}}
    assert "below the register's middle usage, 1" in faults_of(doubted(scenario, narrow))


def test_a_cost_is_not_drawn_in_weeks():
    doubt = {COST: {"kind": "fixed", "life": "3 weeks"}}
    assert "life is written as a time" in faults_of(doubted(fleet(FAILS_THRICE), doubt))

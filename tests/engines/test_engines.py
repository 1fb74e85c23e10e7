"""The two engines write the same log."""

from fractions import Fraction

import numpy as np
import pytest
from fleets import KNOWN, exponential, fixed, fleet
from generated import FAMILIES, scenario_for, seeds
from polars.testing import assert_frame_equal

import fleetsim
from fleetsim import Order, Schedule
from fleetsim.laws import Uniform
from fleetsim.scenario.examples import ready
from fleetsim_policies import BlockReplacement


def assert_same(scenario, **options):
    simpy, compiled = (fleetsim.run(scenario, engine=engine, jobs=1, **options) for engine in ("simpy", "compiled"))
    assert (simpy.to_dict()["engine"], compiled.to_dict()["engine"]) == ("simpy", "compiled")
    assert_frame_equal(simpy.events(), compiled.events(), rel_tol=1e-9, abs_tol=1e-12)
    assert_frame_equal(simpy.totals, compiled.totals, rel_tol=1e-9, abs_tol=1e-12)
    return simpy.events()


@pytest.mark.parametrize("seed", seeds(60))
@pytest.mark.parametrize("family", FAMILIES)
def test_on_generated_scenarios(family, seed):
    assert len(assert_same(family(seed), replications=2, log="all"))


@pytest.mark.parametrize("name", [*ready(), *sorted(each.name for each in KNOWN.glob("*.toml"))])
@pytest.mark.slow
def test_on_ready_and_known_scenarios(name):
    scenario = fleetsim.load(KNOWN / name if name.endswith(".toml") else name)
    first = scenario._alternatives[scenario.policies[0]]
    changes = {f"assets.{key}.count": min(each.count, 60) for key, each in first.assets.items() if not each.listed}
    # Proving that plan optimal takes long, and the engines would follow the same plan.
    changes |= {"policies.planned.unit.gap": 0.2} if name == "plan-fixed-lives.toml" else {}
    assert len(assert_same(scenario, replications=1, set=changes))


def test_with_more_deliveries_on_their_way_than_the_loop_has_room_for():
    asset = {"count": 700, "law": exponential(5), "corrective": {"spare": "s"}}
    log = assert_same(
        fleet(asset, horizon=20, spares={"s": {"stock": 900, "lead_time": exponential(9)}}), replications=2
    )
    assert len(log.filter(event="ordered")) - len(log.filter(event="delivered")) > 600


def test_with_a_users_planner_that_repairs():
    class Repairer:
        def plan(self, fleet):
            order = Order.repair(keep=Uniform(), kijima=1, at_time=fleet.time + 9, at_age=fleet.time + 4)
            return Schedule(orders={(asset, "pump"): [order] for asset in fleet.assets}, until=fleet.time + 10)

    assert len(assert_same(fleet({"count": 3, "law": exponential(30)}, Repairer())).filter(task="repair")) > 20


class Lazy(BlockReplacement):
    def decide(self, seen):
        return None


@pytest.mark.parametrize("engine", ["simpy", "compiled"])
def test_a_subclass_with_its_own_decide_is_asked_in_python(engine):
    policies = {"ours": {"pump": {"kind": "block_replacement", "interval": 9}}, "mine": {"pump": Lazy(interval=9)}}
    result = fleetsim.run(fleet({"law": fixed(50)}, policies=policies), engine=engine)
    assert result.totals["preventive"].to_list() == [11, 0]


class Tally:
    """Inspects, and repairs after every third inspection. Its memory is no number."""

    def decide(self, seen):
        done = (*(seen.memory or ()), seen.job)
        if done[-3:] == ("inspect",) * 3:
            return Order.repair(keep=Uniform() if len(done) % 8 else 1 / len(done), kijima=1, memory=done)
        return Order.inspect(at_time=seen.time + 3, at_virtual_age=seen.virtual_age + 2.5, memory=done)


@pytest.mark.parametrize("seed", seeds(12))
def test_with_a_policy_in_plain_python(seed):
    scenario = scenario_for(seed)
    scenario["policies"] = {"p": dict.fromkeys(scenario["assets"], Tally())}
    assert len(assert_same(scenario, replications=2, log="all").filter(task="inspect"))


class Fifty:
    reads, reading = "failure", 1

    def start(self, stream, age, reading):
        return self

    def time_to_failure(self):
        return 50


def test_auto_says_which_engine_and_why(capsys):
    policies = {"ours": {}, "mine": {"set": {"assets.pump.law": Fifty()}}}
    scenario = fleet({"law": fixed(40)}, policies=policies)
    fleetsim.run(scenario, policies=["ours"], engine="compiled")
    result = fleetsim.run(scenario, progress=True)
    assert result.to_dict()["engine"] == "mixed"
    assert result.totals["failures"].to_list() == [2, 2]
    assert "Engine for mine: simpy, as the law Fifty of pump is plain Python" in capsys.readouterr().err
    with pytest.raises(fleetsim.InputError, match=r"policies\.mine: the law Fifty of pump is plain Python"):
        fleetsim.run(scenario, engine="compiled")


@pytest.mark.parametrize("engine", ["simpy", "compiled"])
def test_both_stop_a_component_that_fails_without_end(engine):
    with pytest.raises(
        fleetsim.RunError, match=r"asset 'pump-1', at 5\.0000\d* days: jobs follow each other without end"
    ):
        fleetsim.run(fleet({"law": fixed(5), "corrective": {"keep": 1}}), engine=engine)


def test_a_long_log_is_written_in_parts_and_read_back_whole(tmp_path):
    result = fleetsim.run(
        fleet({"count": 100, "law": exponential(0.1), "failure_cost": 1}), engine="compiled", out="out"
    )
    assert len(list((tmp_path / "out" / "events").iterdir())) > 2
    assert result.events()["cost"].sum() == result.totals["failures"].item()
    assert result.events()["time"].is_sorted()


class Ordering:
    def __init__(self, order):
        self.order = order

    def decide(self, seen):
        return None if seen.job else self.order


@pytest.mark.parametrize("engine", ["simpy", "compiled"])
@pytest.mark.parametrize(
    ("order", "time"),
    [
        (Order.repair(keep=Fraction(1, 2), kijima=1.0, at_time=Fraction(21, 2)), 10.5),
        (Order.replace(at_time=np.int32(60)), 60),
        (Order.replace(at_age=np.float32(73)), 73),
        (Order.inspect(at_virtual_age=np.float16(10)), 10),
    ],
)
def test_an_order_may_hold_any_kind_of_number(engine, order, time):
    log = fleetsim.run(fleet({"law": fixed(900)}, Ordering(order)), engine=engine).events()
    assert log.filter(event="start")["time"].to_list() == [time]


@pytest.mark.parametrize(
    ("schedule", "cure"),
    [
        (Schedule(until=float("nan")), "give a later time"),
        (Schedule(until="soon"), "give a later time"),
        (Schedule(orders={("pump-1", "pump"): None}), "give a list of orders"),
        (Schedule(orders={("pump-1", "pump"): Order.replace()}), "give a list of orders"),
    ],
)
def test_a_schedule_of_the_wrong_form_stops_the_run(schedule, cure):
    class Answering:
        def plan(self, fleet):
            return schedule

    with pytest.raises(fleetsim.RunError, match=cure):
        fleetsim.run(fleet({"law": fixed(900)}, Answering()))

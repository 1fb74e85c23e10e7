"""Sweeps, on fleets whose costs can be counted on paper."""

import pytest
from fleets import fixed, fleet, weibull
from polars.testing import assert_frame_equal

import fleetsim
from fleetsim.study.checkpoint import Checkpoint
from fleetsim.workers import pool

COST, LIFE, AGE = "assets.pump.corrective.cost", "assets.pump.law.life", "policies.planning.pump.age"
POLICIES = {"reacting": {}, "planning": {"pump": {"kind": "age_replacement", "age": 24}}}
PAPER = fleet({"law": fixed(30), "corrective": {"cost": 15}, "replace": {"cost": 9}}, policies=POLICIES, replications=2)
"""In 100 days, reacting costs 3 × a breakdown, and planning 4 × 9."""
RANDOM = fleet(
    {"count": 9, "law": weibull(3, 30), "corrective": {"cost": 15}, "replace": {"cost": 9}},
    policies=POLICIES,
    replications=12,
)


def costs(found, policy):
    return found.points.filter(policy=policy, metric="total_cost")["mean"].to_list()


def test_the_points_are_evenly_spaced_and_the_break_even_lies_between_them():
    found = fleetsim.sweep(PAPER, vary={COST: (5, 25, 3)})
    assert (costs(found, "reacting"), costs(found, "planning")) == ([15, 45, 75], [36] * 3)
    assert found.break_even.rows() == [pytest.approx((12, 12, 12, "reacting", "planning"))]
    assert f"planning is cheapest once {COST} is above 12; below that, reacting is." in found.verdict


def test_a_break_even_at_a_jump_is_found_on_a_coarse_grid():
    """From a life of 100 / 3 on there are only two failures, which cost 30."""
    (at,) = fleetsim.sweep(PAPER, vary={LIFE: (26, 46, 2)}).break_even["at"]
    assert at == pytest.approx(100 / 3, abs=0.2)


def test_a_whole_number_breaks_even_at_a_whole_number():
    """A pump saves 9, and the investment is 200."""
    scenario = PAPER | {"policies": POLICIES | {"planning": POLICIES["planning"] | {"set": {"investment": 200}}}}
    found = fleetsim.sweep(scenario, vary={"assets.pump.count": (1, 100, 4)})
    assert found.break_even["at"].to_list() == [23]
    assert "is 23 or more" in found.verdict


def test_a_policy_that_lies_between_two_points_is_found():
    """The three cost 3 × a breakdown, 38, and 10 + 2 × a breakdown."""
    mixed = {"pump": {"kind": "block_replacement", "interval": 51}, "set": {"assets.pump.replace.cost": 10}}
    dear = POLICIES["planning"] | {"set": {"investment": 2}}
    scenario = PAPER | {"policies": {"reacting": {}, "planning": dear, "mixed": mixed}}
    found = fleetsim.sweep(scenario, vary={COST: (5, 25, 2)}).break_even
    assert found.select("at", "to").rows() == [pytest.approx((10, "mixed")), pytest.approx((14, "planning"))]


def test_policies_that_are_the_same_never_break_even():
    found = fleetsim.sweep(RANDOM | {"policies": {"a": {}, "b": {}}}, vary={COST: (5, 25)})
    assert found.break_even.is_empty()
    assert "11 are too close to call" in found.verdict


def test_the_interval_of_a_break_even_holds_the_values_at_which_a_run_cannot_tell():
    (_, low, high, *_) = fleetsim.sweep(RANDOM, vary={COST: (5, 45)}).break_even.row(0)
    for cost, end in ((low, "low"), (high, "high")):
        difference = fleetsim.run(RANDOM, set={COST: cost}).differences.filter(metric="cost_rate").row(0, named=True)
        assert abs(difference[end]) < 0.03 * (difference["high"] - difference["low"])


def test_every_point_is_the_run_with_those_values_and_an_idle_key_is_not_simulated_again(monkeypatch):
    ran, run_batch = [], pool.run_batch
    monkeypatch.setattr(pool, "run_batch", lambda batch: ran.extend(batch.replications) or run_batch(batch))
    found = fleetsim.sweep(RANDOM, vary={COST: (10, 20, 2), AGE: ("2 weeks", 28, 3)}, jobs=1)
    assert len(ran) == 12 * (2 + 2 * 3)
    point = found.to_dict()["points"][4]
    assert point["values"] == {COST: 20, AGE: 21}
    assert point["policies"] == fleetsim.run(RANDOM, set=point["values"]).to_dict()["policies"]
    assert all(found.chart(name).to_dict() for name in ("curves", "map", "front"))


@pytest.mark.slow
def test_workers_change_nothing():
    one, two = (fleetsim.sweep(RANDOM, vary={COST: (5, 45, 3)}, jobs=jobs) for jobs in (1, 2))
    assert one.to_dict() == two.to_dict()


def test_a_key_in_doubt_has_the_values_swept_and_the_others_stay_in_doubt():
    uncertain = {COST: {"low": 10, "high": 20}, "assets.pump.replace.cost": {"low": 5, "high": 12}}
    found = fleetsim.sweep(PAPER | {"uncertain": uncertain}, vary={COST: (5, 25, 3)}, replications=20)
    assert costs(found, "reacting") == [15, 45, 75]
    assert found.points.filter(policy="planning", metric="total_cost")["p90"][0] > 37
    assert f"{COST} is varied here, so its entry in [uncertain] is left out." in found.remarks


def test_points_that_make_no_scenario_are_left_out_and_said(tmp_path):
    scenario = fleet({"law": fixed(30), "corrective": {"spare": "s"}}, spares={"s": {"stock": 2, "lead_time": 5}})
    found = fleetsim.sweep(scenario, vary={"spares.s.stock": (1, 3), "spares.s.reorder_at": (0, 2)}, out=tmp_path / "o")
    assert found.points.filter(metric="failures").select("^spares.*$").rows() == [
        (stock, point) for stock in (1, 2, 3) for point in range(stock)
    ]
    assert "3 point(s) make no valid scenario" in found.remarks[0]
    assert (tmp_path / "o" / "report.html").exists()


def test_a_sweep_that_was_interrupted_goes_on_from_there(tmp_path, monkeypatch):
    kept, keep = [], Checkpoint.keep

    def interrupting(self, batch, outcome):
        keep(self, batch, outcome)
        kept.append((batch.subject.number, batch.replications.start))
        if len(kept) == 7:
            raise KeyboardInterrupt

    monkeypatch.setattr(Checkpoint, "keep", interrupting)
    options = {"vary": {COST: (5, 45, 3)}, "out": tmp_path / "o", "jobs": 1}
    with pytest.raises(KeyboardInterrupt):
        fleetsim.sweep(RANDOM, **options)
    with pytest.raises(fleetsim.InputError, match="was begun with another"):
        fleetsim.sweep(RANDOM, **options | {"vary": {COST: (5, 46, 3)}}, resume=True)
    found, whole = fleetsim.sweep(RANDOM, **options, resume=True), fleetsim.sweep(RANDOM, vary=options["vary"])
    assert len(kept) == len(set(kept))
    assert_frame_equal(found.points, whole.points)
    assert_frame_equal(found.break_even, whole.break_even)
    assert {each.name for each in tmp_path.rglob("[!.]*")} == {
        "o",
        "points.csv",
        "report.html",
        "scenario.toml",
        "sweep.json",
    }


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--vary", "assets.engine.cuont=1:3"], "no such key; did you mean 'assets.engine.count'"),
        (["--vary", "assets.engine.count=3"], "write PATH=LOW:HIGH[:POINTS]"),
        (["--vary", "assets.engine.count=1:3:1"], "is not a number of points"),
        (["--vary", "assets.engine.usage=0.1:1:200", "--vary", "crews.mechanics.cost=1:2:200"], "40,000 points"),
        (["--vary", "assets.engine.usage=0.1:1:9000", "--replications", "1000000"], "too large to finish"),
        ([f"--vary=k{number}=1:2" for number in range(5)], "up to 4 keys"),
        (["--vary", "policies.by_age.engine.age=1:9", "--policy", "by_calendar"], "has no bearing"),
        (["--vary", "assets.engine.usage=-2:-1"], "no point makes a valid scenario"),
        ([], "nothing is to be varied"),
    ],
)
def test_refusals(cli, tmp_path, options, said):
    done = cli("sweep", "truck-engines", *options)
    assert (done.code, list(tmp_path.iterdir())) == (2, [])
    assert said in done.err

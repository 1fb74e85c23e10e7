"""Intervals and verdicts where a costly event is seen seldom or never."""

import math

import numpy as np
import pytest
from fleets import KNOWN, exponential, fixed, fleet, markov, weibull
from scipy import linalg, stats

import fleetsim
from fleetsim.analysis.assemble import sample_of
from fleetsim.analysis.verdict import Terms, Verdict
from fleetsim.workers.batch import Batch, Subject, run_batch


def interval(result, metric="total_cost", policy="p", frame="summary"):
    return getattr(result, frame).filter(policy=policy, metric=metric).select("low", "high").row(0)


def students(values):
    return stats.t.interval(0.95, len(values) - 1, values.mean(), stats.sem(values))


def test_a_failure_never_seen_gets_poissons_upper_limit():
    result = fleetsim.run(fleet({"law": markov(9000, 9000), "failure_cost": 1000}, replications=20))
    assert result.totals["failures"].sum() == 0
    assert interval(result, "failures") == pytest.approx((0, -math.log(0.025) / 20))
    assert interval(result) == pytest.approx((0, -1000 * math.log(0.025) / 20))
    assert "replications would settle it" in result.verdict
    assert "A failure of pump costs about 1,000" in result.warnings[0]


def test_the_replications_asked_for_settle_it():
    first = fleetsim.run(KNOWN / "rare-failure.toml", log=0).to_dict()["verdict"]
    assert first["winner"] is None
    again = fleetsim.run(KNOWN / "rare-failure.toml", log=0, replications=first["replications_needed"])
    assert again.to_dict()["verdict"]["winner"] == "by_age"


@pytest.mark.parametrize(
    "asset",
    [
        {"law": weibull(2, 30), "failure_cost": 9, "count": 3},
        {"law": exponential(1e15), "failure_cost": 9},
        {
            "count": 3,
            "components": {
                "a": {"law": exponential(9), "failure_cost": 90},
                "b": {"law": markov(9e5, 9e5), "failure_cost": 9},
            },
        },
    ],
    ids=["often", "immortal", "rare and cheap"],
)
def test_ordinary_intervals_are_students(asset):
    result = fleetsim.run(fleet(asset, replications=30))
    costs = result.totals["total_cost"].to_numpy()
    assert interval(result) == pytest.approx(students(costs) if costs.any() else (0, 0), abs=1e-9)


def test_what_cannot_happen_is_not_allowed_for():
    asset = {"law": fixed(50), "failure_cost": 1e6, "replace": {"cost": 1, "duration": exponential(1e-3)}}
    assert interval(fleetsim.run(fleet(asset, {"kind": "age_replacement", "age": 40}, replications=9))) == (2, 2)


def test_a_rare_event_that_all_policies_share_does_not_blur_their_difference():
    scenario = fleet({"count": 20, "law": weibull(3, 30), "failure_cost": 50, "replace": {"cost": 5}}, replications=30)
    scenario["assets"]["dam"] = {"count": 1, "law": exponential(1e4), "failure_cost": 1e7}
    scenario["policies"]["by_age"] = {"pump": {"kind": "age_replacement", "age": 12}}
    result = fleetsim.run(scenario)
    first, second = result.totals["total_cost"].to_numpy().reshape(2, -1)
    assert interval(result, policy="by_age", frame="differences") == pytest.approx(students(second - first))
    assert result.to_dict()["verdict"]["winner"] == "by_age"


def two_state_downtime(fails, mends, time):
    return fails / (fails + mends) * (time + math.expm1(-(fails + mends) * time) / (fails + mends))


def time_with_both_down(fails, mends, time):
    """Of a pair whose members fail and are mended independently."""
    block = np.eye(6, k=3)
    block[:3, :3] = [[-2 * fails, 2 * fails, 0], [mends, -mends - fails, fails], [0, 2 * mends, -2 * mends]]
    return linalg.expm(block * time)[0, 5]


def plain_failures(each):
    return {"law": exponential(100 / each), "failure_cost": 1000}, 1000 * each


def downtime_alone(each):
    asset = {"law": exponential(100 / each), "downtime_cost": 1000, "corrective": {"duration": exponential(2)}}
    return asset, 1000 * two_state_downtime(each / 100, 0.5, 100)


def among_cheap_failures(each):
    parts = {"dear": plain_failures(each)[0], "cheap": {"law": exponential(5), "failure_cost": 1}}
    return {"components": parts}, 1000 * each + 20


def both_of_a_pair(each):
    rate = math.sqrt(each / 200)
    part = {"law": exponential(1 / rate), "corrective": {"duration": exponential(1), "stops": False}}
    return {"components": {"a": part, "b": part}, "needs": 1, "downtime_cost": 1000}, 1000 * time_with_both_down(
        rate, 1, 100
    )


def shortfall(each):
    rate = math.sqrt(each / 200)
    asset = {"count": 2, "required": 1, "shortfall_cost": 1000, "law": exponential(1 / rate)}
    return asset | {"corrective": {"duration": exponential(1)}}, 1000 * time_with_both_down(rate, 1, 100)


@pytest.mark.slow
@pytest.mark.parametrize("replications", [10, 30, 200])
@pytest.mark.parametrize("expected", [0.1, 0.3, 1, 3, 6, 10, 20, 40, 70, 100])
@pytest.mark.parametrize("case", [plain_failures, downtime_alone, among_cheap_failures, both_of_a_pair, shortfall])
def test_intervals_cover_and_wrong_winners_are_few(case, expected, replications):
    """`expected` events come in a whole study. The rivals cost, for certain, a little less and a little more."""
    asset, truth = case(expected / replications)
    (alternative,) = fleetsim.load(fleet(asset))._alternatives.values()
    subject, studies = Subject(alternative, "compiled"), 300 if replications > 100 else 600
    covered, wrong = 0, {0.95: 0, 1.05: 0}
    for study in range(studies):
        batch = Batch(subject, range(1 + study * replications, 1 + (study + 1) * replications))
        sample = sample_of(alternative, [run_batch(batch)])
        _, low, high = sample.estimate("total_cost")
        covered += low <= truth <= high
        for factor in wrong:
            rival = type(sample)({"cost_rate": np.full(replications, factor * truth / 100)})
            winner = Verdict({"risky": sample, "sure": rival}, Terms(1.0)).winner
            wrong[factor] += winner == ("risky" if factor < 1 else "sure")
    print(case.__name__, expected, replications, covered / studies, max(wrong.values()) / studies)
    assert covered >= 0.9 * studies
    assert max(wrong.values()) <= 0.05 * studies


def two_ways(asset, change, **top):
    """The second policy is the cheaper in each of these, by what befalls the first once in dozens of replications."""
    return fleet(asset, replications=30, **top) | {"policies": {"p": {}, "safe": {"set": change}}}


STORM = {"kind": "covariate_walk", "environment": "sea", "up": 0.01, "down": 0.01, "limit": 10}
SELDOM = {
    "a queue": two_ways(
        {"count": 2, "law": exponential(150), "downtime_cost": 2e5, "corrective": {"duration": 0.5, "crew": "m"}},
        {"crews.m.size": 2},
        crews={"m": {"size": 1, "cost": 1}},
        horizon=365,
    ),
    "a shortfall as assets leave": two_ways(
        {"count": 6, "lives": 1, "required": 3, "shortfall_cost": 1e6, "law": exponential(50)},
        {"assets.pump.count": 9, "crews.m.size": 3},
        crews={"m": {"size": 2, "cost": 1000}},
        horizon=10,
    ),
    "a storm": two_ways(
        {"count": 20, "failure_cost": 1000, "law": STORM | {"beta_up": [0, 10], "beta_down": [0, 0]}},
        {"assets.pump.law.limit": 1e6, "crews.m.cost": 3},
        crews={"m": {"size": 1}},
        environments={"sea": {"transitions": [[0.9997, 0.0003], [0.5, 0.5]]}},
    ),
    "a failure on a weekend": two_ways(
        {"law": exponential(3000), "downtime_cost": 1e4, "corrective": {"duration": "1 hour", "crew": "m"}},
        {"crews.m.shifts": ["Daily 08:00-16:00"], "crews.m.cost": "0.08 per hour"},
        crews={"m": {"size": 1, "shifts": ["Mon-Fri 08:00-16:00"]}},
        horizon=365,
    ),
}


@pytest.mark.parametrize("name", SELDOM)
def test_no_winner_is_named_on_the_absence_of(name):
    results = [fleetsim.run(SELDOM[name], seed=seed, log=0, jobs=1) for seed in range(8)]
    assert "p" in {each.best for each in results}
    assert "p" not in {each.to_dict()["verdict"]["winner"] for each in results}


def test_an_asset_that_lies_failed_throughout_is_not_waiting_to_fail():
    asset = {"law": exponential(0.2), "failure": "hidden", "downtime_cost": 10}
    assert interval(fleetsim.run(fleet(asset, warmup=20, replications=20))) == pytest.approx((800, 800))


def test_a_wait_that_rests_on_a_few_jobs_says_so():
    result = fleetsim.run(SELDOM["a failure on a weekend"], log=0)
    assert any("mean_wait rests on as few as" in each for each in result.warnings)

"""The verdict under doubt, and which inputs matter."""

import math

import numpy as np
import polars as pl
import pytest
from fleets import fixed, fleet
from scipy import integrate, stats

import fleetsim
from fleetsim.analysis.influence import influences

COST, OWNING = "assets.pump.corrective.cost", "assets.pump.ownership_cost"


def three_failures_or_four_replacements(**top):
    """In 100 days, reacting costs 3 × a breakdown, and planning 4 × 9. So planning saves 3 × (a breakdown - 12)."""
    asset = {"law": fixed(30), "corrective": {"cost": 15}, "replace": {"cost": 9}, "ownership_cost": 1}
    policies = {"reacting": {}, "planning": {"pump": {"kind": "age_replacement", "age": 24}}}
    return fleet(asset, policies=policies, **top)


IN_DOUBT = three_failures_or_four_replacements(
    replications=4000, uncertain={COST: {"low": 7.5, "high": 30}, OWNING: {"low": 0.5, "high": 2}}
)
BREAKDOWN = stats.lognorm(math.log(2) / 1.645, scale=15)


@pytest.mark.slow
def test_the_verdict_gives_the_range_the_chance_and_the_noise_apart():
    result = fleetsim.run(IN_DOUBT)
    found, chance = result.to_dict(), BREAKDOWN.sf(12)
    saving = found["verdict"]["saving"]
    assert BREAKDOWN.cdf([100 * saving[key] / 3 + 12 for key in ("p10", "p90")]) == pytest.approx([0.1, 0.9], abs=0.02)
    assert found["chance_best"] == pytest.approx({"planning": chance, "reacting": 1 - chance}, abs=0.03)
    assert saving["high"] - saving["low"] == pytest.approx(2 * 1.96 * 0.03 * BREAKDOWN.std() / 4000**0.5, rel=0.1)
    for words in ("In 8 futures of 10", "noise is ±", f"Find out {COST} first"):
        assert words in result.verdict
    assert "taken as exact" not in result.verdict


@pytest.mark.slow
def test_the_worth_of_an_input_is_the_loss_that_knowing_it_avoids():
    doubt = fleetsim.run(IN_DOUBT).to_dict()["doubt"]
    loss = integrate.quad(lambda cost: 0.03 * (12 - cost) * BREAKDOWN.pdf(cost), 0, 12)[0]
    assert doubt[COST] == pytest.approx({"share": 1, "worth": loss}, rel=0.12)
    assert doubt[OWNING] == {"share": 0, "worth": 0}


def test_with_no_doubt_the_verdict_says_that_the_inputs_were_exact():
    result = fleetsim.run(three_failures_or_four_replacements(replications=2))
    assert "The inputs were taken as exact" in result.verdict
    assert result.doubt.is_empty()


def test_policies_that_tie_share_the_chance():
    scenario = fleet({"law": fixed(30), "failure_cost": 1}, policies={"a": {}, "b": {}}, replications=3)
    assert fleetsim.run(scenario).to_dict()["chance_best"] == {"a": 0.5, "b": 0.5}


def test_few_replications_rank_nothing_and_say_so():
    result = fleetsim.run(IN_DOUBT, replications=20)
    assert result.to_dict()["doubt"][COST] == {"share": None, "worth": None}
    assert "run at least 100 replications" in result.verdict


def test_a_stored_run_has_its_draws_and_its_ranking(tmp_path):
    result = fleetsim.run(IN_DOUBT, replications=200, out=tmp_path / "out")
    again = fleetsim.open_run(tmp_path / "out")
    assert again.table("what_matters")["input"].to_list() == [COST, OWNING]
    assert again.totals[f"drawn.{COST}"].n_unique() == 200
    assert fleetsim.run(tmp_path / "out" / "scenario.toml").totals.equals(result.totals)


def studies(excess, count=400, number=60):
    """The influence of x and y on a second policy's `excess(x, y, noise)`, in many studies."""
    generator, found = np.random.default_rng(1), []
    for _ in range(number):
        x, y, noise = np.exp(0.7 * generator.normal(size=count)), *generator.normal(size=(2, count))
        costs = np.column_stack([np.zeros(count), excess(x, y, noise)])
        drawn = {"x": pl.DataFrame({"x": x}), "y": pl.DataFrame({"y": np.exp(y)})}
        ranked = influences(costs[:, np.argsort(costs.mean(axis=0))], drawn)
        found.append([*ranked["x"], *ranked["y"]])
    return np.array(found)


def test_noise_between_policies_that_tie_is_worth_nothing():
    assert (studies(lambda x, y, noise: noise) > 0).mean() < 0.04


def test_an_input_that_moves_the_saving_but_never_the_choice_is_worth_nothing():
    shares, worths, *_ = studies(lambda x, y, noise: 0.3 + x + noise).T
    spread = stats.lognorm(0.7).var()
    assert shares.mean() == pytest.approx(spread / (spread + 1), abs=0.04)
    assert (worths > 0).mean() < 0.04


@pytest.mark.slow
def test_the_worth_is_not_biased_by_noise_or_by_a_long_tail():
    found = studies(lambda x, y, noise: 2 - x + 2 * noise + 0.5 * y, count=1000)
    right = stats.lognorm(0.7).expect(lambda x: max(x - 2, 0))
    assert found[:, 1].mean() == pytest.approx(right, abs=4 * found[:, 1].std() / 60**0.5)
    assert found[:, 1].std() < 0.3 * right


@pytest.mark.parametrize(("measure", "best"), [("cost_rate", 2), ("cost_rate.p90", 3)])
@pytest.mark.slow
def test_a_search_under_doubt_serves_the_mean_or_the_quantile(measure, best):
    """Each missing pump costs 3, and each that is owned 1. The number required is in doubt."""
    asset = {"count": 2, "law": fixed(999), "required": 2, "shortfall_cost": 3, "ownership_cost": 1}
    # It is 3 or more in 29 % of futures, under the third that would pay for another; and 4 or more in 8 %.
    uncertain = {"assets.pump.required": {"low": 1.9, "high": 3.9}}
    scenario = fleet(asset, uncertain=uncertain, replications=600)
    found = fleetsim.optimize(scenario, vary={"assets.pump.count": (1, 5)}, minimize=measure, grid=True)
    assert found.best == {"assets.pump.count": best}

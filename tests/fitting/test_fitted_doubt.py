"""The doubt about a fitted law."""

import math
import tomllib

import numpy as np
import polars as pl
import pytest
from fleets import faults_of, fleet
from scipy import stats
from scipy.special import softmax

import fleetsim

LAW = "assets.pump.law"


def records(lives, until=math.inf):
    events = np.where(lives < until, "failure", "censored")
    return pl.DataFrame({"time": np.minimum(lives, until), "event": events})


def weibull_lives(count, seed=0):
    return 100 * np.random.default_rng(seed).weibull(2.5, count)


def test_an_exponentials_doubt_is_the_exact_one_even_with_four_failures():
    """Twice the time watched, over the mean, is chi-squared with twice the failures. Wald's would be 12 % too low."""
    means = fleetsim.fit(records(np.array([10.0, 20, 30, 60])), law="exponential").doubt["exponential"]["mean"]
    assert np.quantile(means, [0.1, 0.5, 0.9]) == pytest.approx(240 / stats.chi2(8).ppf([0.9, 0.5, 0.1]), rel=0.04)


def test_the_keys_of_a_law_are_drawn_together():
    """With most lives cut short, the records fix the early failures, so a steeper law has a shorter scale."""
    laws = fleetsim.fit(records(weibull_lives(300), until=30), law="weibull").doubt["weibull"]
    assert stats.spearmanr(laws["shape"], laws["scale"]).statistic < -0.9


def test_each_kind_has_the_share_of_its_support():
    found = fleetsim.fit(records(weibull_lives(25)))
    for kind, weight in zip(found.ranking["law"], softmax(-found.ranking["aic"].to_numpy() / 2), strict=True):
        assert len(next(iter(found.doubt.get(kind, {"": []}).values()))) / 200 == pytest.approx(weight, abs=0.015)


def test_many_survivors_give_the_doubt_of_a_few_that_stand_for_them():
    failures = records(weibull_lives(12) / 40)
    spread = pl.DataFrame({"time": np.linspace(2.999, 3.001, 9000), "event": "censored"})
    counted = pl.concat([failures.with_columns(count=1), spread[4500].with_columns(count=9000)])
    many, few = (
        fleetsim.fit(each, law="weibull").doubt["weibull"] for each in (pl.concat([failures, spread]), counted)
    )
    assert many["shape"] == pytest.approx(few["shape"], rel=0.01)


def in_doubt(found, **top):
    return fleet({"law": found.law, "failure_cost": 1}, uncertain={LAW: found.doubt}, **top)


def laws_met(scenario, policy="p"):
    known = fleetsim.load(scenario)._alternatives[policy]
    return [known.doubt.world(known, each).assets["pump"].components[0].law for each in range(1, 60)]


def test_a_policy_that_lengthens_the_life_lengthens_that_of_every_kind():
    found = fleetsim.fit(records(weibull_lives(12, seed=3)))
    found_weibull = fleetsim.fit(records(weibull_lives(12, seed=3)), law="weibull")
    doubt = found.doubt | {"fitted": found_weibull.doubt["fitted"]}
    longer = {"set": {f"{LAW}.scale": 1.5 * found_weibull.law["scale"]}}
    scenario = in_doubt(found_weibull, policies={"p": {}, "q": longer}) | {"uncertain": {LAW: doubt}}
    plain, better = laws_met(scenario), laws_met(scenario, "q")
    assert len({type(each) for each in plain}) >= 3
    assert [each.mean_life() for each in better] == pytest.approx([1.5 * each.mean_life() for each in plain])


def test_what_fit_prints_can_be_pasted(cli, saved):
    printed = cli("fit", saved(records(weibull_lives(15)), "pump.csv")).out
    pasted = tomllib.loads(printed[printed.index("# Times are") : printed.index("Report:")])
    result = fleetsim.run(
        fleet({"law": pasted["law"], "failure_cost": 1}, uncertain=pasted["uncertain"], replications=100)
    )
    assert set(result.totals[f"drawn.{LAW}.kind"]) <= set(pasted["uncertain"][LAW])
    assert result.doubt["input"].to_list() == [LAW]


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        ("asset,time,reading\na,0,0\na,1,2\na,2,3\na,3,3.5\nb,0,0\nb,2,5\nb,3,7\n", {"limit": 10}),
        ("asset,time,grade\na,0,1\na,1,1\na,2,2\na,4,3\nb,0,1\nb,3,2\nb,4,2\nb,7,3\n", {}),
        (
            "asset,time,event\n" + "".join(f"{a},{t},failure\n" for a in "ab" for t in (9, 14, 20, 23.5, 29)),
            {"kijima": 2},
        ),
    ],
)
@pytest.mark.slow
def test_a_draft_of_any_kind_of_law_runs_under_its_doubt_on_both_engines(saved, tmp_path, rows, options):
    fleetsim.fit(saved(rows), **options).write_scenario(tmp_path / "draft.toml")
    simpy, compiled = (fleetsim.run("draft.toml", replications=6, engine=each) for each in ("simpy", "compiled"))
    assert "drawn.assets.records.law.kind" in simpy.totals.columns
    assert simpy.totals.equals(compiled.totals)


def test_a_doubt_that_does_not_go_with_the_scenario_is_refused():
    found = fleetsim.fit(records(weibull_lives(15)), law="weibull")
    scenario = in_doubt(found)
    assert "has another kind" in faults_of(scenario, set={LAW: {"kind": "exponential", "mean": 3}})
    assert "is drawn with" in faults_of(scenario, set={f'uncertain."{LAW}.scale"': {"low": 1, "high": 999}})
    assert "lists of one length" in faults_of(scenario, set={f'uncertain."{LAW}".weibull.shape': [2]})
    assert f"must name a component's law: {LAW}" in faults_of(
        scenario, set={"uncertain": {"assets.x.law": found.doubt}}
    )


TRUTHS = {
    "weibull": stats.weibull_min(2.5, scale=100),
    "lognormal": stats.lognorm(0.5, scale=80),
    "gompertz": stats.gompertz(0.08, scale=36),
}
AGE, PLANNED, BREAKDOWN = 50, 1, 5


def true_saving(life):
    """Of replacing at AGE, for each day and asset in the long run, by the renewal-reward theorem."""
    running = np.trapezoid(life.sf(ages := np.linspace(0, AGE, 2001)), ages)
    return BREAKDOWN / life.mean() - (PLANNED * life.sf(AGE) + BREAKDOWN * life.cdf(AGE)) / running


@pytest.mark.slow
@pytest.mark.parametrize("failures", [10, 30, 100])
def test_the_range_of_a_saving_holds_the_true_saving_as_often_as_it_says(failures):
    """From records to the verdict's range, 150 times over. The study ends when four lives in five have."""
    generator, held = np.random.default_rng(failures), []
    asset = {"count": 30, "replace": {"cost": PLANNED}, "corrective": {"cost": BREAKDOWN}}
    policies = {"reacting": {}, "by_age": {"pump": {"kind": "age_replacement", "age": AGE}}}
    for truth in [*TRUTHS.values()] * 50:
        lives = truth.rvs(round(1.25 * failures), random_state=generator)
        found = fleetsim.fit(records(lives, until=np.sort(lives)[failures - 1] * (1 + 1e-9)))
        scenario = fleet(asset | {"law": found.law}, policies=policies, uncertain={LAW: found.doubt})
        scenario |= {"horizon": 4500, "warmup": 500, "replications": 64}
        costs = fleetsim.run(scenario, log=0, jobs=1, engine="compiled").to_dict()["verdict"]["saving"]
        sign = 1 if costs["against"] == "reacting" else -1
        held.append(costs["p10"] <= sign * 30 * true_saving(truth) <= costs["p90"])
    assert 0.7 <= np.mean(held) <= 0.9


def test_a_law_of_another_shape_is_drawn_among_its_own_kind():
    """With the shape set to 1 nothing wears out, and a Gompertz law of the same mean life would."""
    found = fleetsim.fit(records(weibull_lives(12, seed=3)))
    weibull = fleetsim.fit(records(weibull_lives(12, seed=3)), law="weibull")
    doubt, flat = found.doubt | {"fitted": weibull.doubt["fitted"]}, {f"{LAW}.shape": 1}
    scenario = in_doubt(weibull, policies={"p": {}, "q": {"set": flat}}) | {"uncertain": {LAW: doubt}}
    assert len({type(each) for each in laws_met(scenario)}) > 1
    for met in (laws_met(scenario, "q"), laws_met(changed := fleetsim.load(scenario, set=flat))):
        assert np.median([each.shape for each in met]) == pytest.approx(1, abs=0.15)
    assert "only the weibull laws are drawn" in changed.warnings[0]

import numpy as np
import polars as pl
import pytest
from fleets import KNOWN, exponential, fleet, log_of, weibull
from polars.testing import assert_frame_equal
from scipy import stats

import fleetsim
from fleetsim.analysis.statistics import Sample, estimate
from fleetsim.analysis.verdict import Terms, Verdict
from fleetsim.streams import fold, uniform

SHORT = {"horizon": 1300, "replications": 6}


def test_the_figures_do_not_depend_on_jobs():
    one, two = (fleetsim.run(KNOWN / "backlog.toml", set=SHORT, jobs=jobs) for jobs in (1, 2))
    assert one.to_dict() == two.to_dict()
    assert_frame_equal(one.events(), two.events(), check_exact=True)
    assert_frame_equal(one.table("cost_by_kind"), two.table("cost_by_kind"), check_exact=True)


def test_another_seed_gives_other_figures():
    one, two = (fleetsim.run(KNOWN / "backlog.toml", set=SHORT, seed=seed).totals["total_cost"] for seed in (0, 1))
    assert not set(one) & set(two)


def test_two_copies_of_a_policy_differ_by_exactly_zero():
    result = fleetsim.run(KNOWN / "backlog.toml", set=SHORT | {"policies.copy.like": "by_age"})
    assert set(result.differences.select("mean", "low", "high").to_numpy().ravel()) == {0}
    assert "exactly the same" in result.verdict


def test_adding_assets_or_reordering_tables_changes_no_other_draws():
    pump = {"count": 9, "law": weibull(2, 10), "corrective": {"duration": exponential(1)}}
    before = log_of(fleet(pump))
    after = log_of(fleet({}, assets={"a_fan": pump, "pump": pump | {"count": 12}}))
    assert_frame_equal(before, after.filter(pl.col("asset").is_in(set(before["asset"]))), check_exact=True)


def test_every_policy_meets_the_same_lives():
    def lives(policy):
        log = log_of(fleet({"law": weibull(2, 10)}, policy, horizon=500))
        return np.diff([0, *log.filter(event="start")["time"]])[:30]

    assert lives({"kind": "age_replacement", "age": 9}) == pytest.approx(np.minimum(lives(None), 9))


def test_streams_are_uniform_and_unrelated():
    grid = np.array([[uniform(fold(7, key), number) for number in range(200)] for key in range(200)])
    assert stats.kstest(grid.ravel(), "uniform").pvalue > 0.001
    for one, other in ((grid[1:], grid[:-1]), (grid[:, 1:], grid[:, :-1])):
        assert abs(np.corrcoef(one.ravel(), other.ravel())[0, 1]) < 4 / 200


def test_intervals_cover_a_known_mean_95_times_in_100():
    # A Poisson process of rate 1/4 has 25 failures in 100 days. Each ten replications make one study.
    failures = fleetsim.run(fleet({"law": exponential(4)}, replications=6000), log=0).totals["failures"].to_numpy()
    covered = sum(each.low <= 25 <= each.high for each in map(estimate, failures.reshape(-1, 10)))
    low, high = stats.binom.interval(0.999, 600, 0.95)
    assert low <= covered <= high


def test_the_reported_interval_is_students():
    result = fleetsim.run(fleet({"law": exponential(4)}, replications=8))
    row, values = result.summary.filter(metric="failures").row(0, named=True), result.totals["failures"].to_numpy()
    assert (row["low"], row["high"]) == pytest.approx(stats.t.interval(0.95, 7, values.mean(), stats.sem(values)))


def verdict_on(costs):
    return Verdict({name: Sample({"cost_rate": each}) for name, each in costs.items()}, Terms(1.0))


def test_a_verdict_allows_for_the_number_of_policies():
    noise = np.array([-1.0, 1.0] * 10)
    costs = {"a": 100 + 0 * noise, "b": 100.6 + noise}  # t = 2.6: enough for one comparison, not for eleven.
    assert verdict_on(costs).winner == "a"
    crowded = verdict_on(costs | {f"far{n}": 200 + noise for n in range(10)})
    assert crowded.winner is None
    assert "Too close to call between a and b" in crowded.lines()[0]
    assert crowded.replications_needed == pytest.approx(((2.838 + 0.842) * noise.std(ddof=1) / 0.6) ** 2, abs=4)


def test_equal_policies_seldom_get_a_winner():
    generator = np.random.default_rng(0)
    studies = ({str(n): generator.normal(100, 1, 10) for n in range(4)} for _ in range(400))
    assert sum(verdict_on(costs).winner is not None for costs in studies) <= 0.05 * 400

"""Fits: known parameters back from the simulator's own records, and likelihoods against scipy's."""

import math

import numpy as np
import polars as pl
import pytest
from fleets import assert_covers, exponential, faults_of, fleet, log_of, markov, weibull
from scipy import stats
from scipy.linalg import expm

import fleetsim


def work_orders(asset, age=14, seed=0):
    log = log_of(fleet({"count": 150, **asset}, {"kind": "age_replacement", "age": age}, seed=seed))
    done = log.filter((pl.col("event") == "failure") | ((pl.col("event") == "start") & (pl.col("task") == "replace")))
    return done.select("asset", "time", pl.col("event").replace("start", "replacement"))


def assert_recovered(found, truth):
    """Within the intervals, widened from 95 % to 99.9 %: these tests look at some twenty parameters."""
    for name, estimate, low, high in found.parameters.rows():
        assert estimate + 1.68 * (low - estimate) < truth[name] < estimate + 1.68 * (high - estimate)
        assert high - low < 0.6 * abs(truth[name])


LIFETIMES = [
    weibull(2.2, 11),
    exponential(9),
    {"kind": "gamma", "shape": 3, "scale": 3},
    {"kind": "lognormal", "mu": 2.2, "sigma": 0.6},
    {"kind": "gompertz", "rate": 0.02, "growth": 0.25},
]


@pytest.mark.parametrize("law", LIFETIMES, ids=lambda law: law["kind"])
def test_lifetime_laws_are_recovered_and_ranked(saved, law):
    file = saved(work_orders({"law": law}))
    assert_recovered(fleetsim.fit(file, law=law["kind"], until=100), law)
    ranking = fleetsim.fit(file, until=100).ranking
    assert ranking.filter(law=law["kind"])["aic"].item() < ranking["aic"][0] + 6


@pytest.mark.parametrize(("keep", "kijima"), [(1, None), (0.5, 1), (0.5, 2)])
@pytest.mark.slow
def test_imperfect_repair_is_recovered_as_often_as_the_intervals_say(saved, keep, kijima):
    asset, truth = {"law": weibull(2.5, 9), "corrective": {"keep": keep, "kijima": kijima or 2}}, [2.5, 9, keep]
    covered, repairs = 0, {"kijima": kijima} if kijima else {"keep": keep}
    for seed in range(12):
        found = fleetsim.fit(saved(work_orders(asset, 30, seed)), law="weibull", until=100, **repairs).parameters
        covered += np.array([low < right < high for (_, _, low, high), right in zip(found.rows(), truth, strict=False)])
    assert covered.min() >= stats.binom.ppf(0.001, 12, 0.95)


@pytest.mark.slow
def test_intervals_cover_95_times_in_100(saved):
    generator, covered = np.random.default_rng(0), 0
    for _ in range(100):
        lives = 10 * generator.weibull(2, 80)
        rows = pl.DataFrame({"time": lives.clip(0, 12), "event": np.where(lives < 12, "failure", "censored")})
        _, _, low, high = fleetsim.fit(saved(rows), law="weibull").parameters.row(0)
        covered += low < 2 < high
    assert covered >= stats.binom.ppf(0.001, 100, 0.95)


class Irregular:
    def decide(self, seen):
        return fleetsim.Order.inspect(at_time=seen.time + 1 + (seen.time * 7.31 + seen.reading) % 3)


@pytest.mark.parametrize(
    ("law", "column"),
    [
        ({"kind": "wiener", "drift": 0.5, "sigma": 0.8, "limit": 1e3}, "reading"),
        ({"kind": "gamma_process", "shape_rate": 1.5, "scale": 0.4, "limit": 1e3}, "reading"),
        (markov(20, 8, 12), "grade"),
    ],
)
def test_wear_laws_are_recovered(saved, law, column):
    asset = {"count": 30 if column == "reading" else 400, "law": law, "failure": "hidden", "lives": 1}
    readings = log_of(fleet(asset, Irregular())).filter(event="end", task="inspect")
    file = saved(readings.select("asset", "time", pl.col("value").alias(column)))
    found = fleetsim.fit(file)
    assert found.law["kind"] == law["kind"]
    assert_recovered(found, law | {"rates.1": 1 / 20, "rates.2": 1 / 8, "rates.3": 1 / 12})
    assert found.chart().to_dict()["layer"]


def test_likelihoods_keep_every_constant(saved):
    rows = "time,event,count,entry\n5,failure,2,0\n9,failure,1,3\n7,censored,4,1\n12,failure,1,0\n3,failure,1,2\n"
    for kind in ("weibull", "gamma", "lognormal", "exponential"):
        found = fleetsim.fit(saved(rows), law=kind)
        law = (
            fleetsim.load(fleet({"law": found.law}))._alternatives["p"].assets["pump"].components[0].law.distribution()
        )
        right = law.logpdf([5, 5, 9, 12, 3]).sum() + 4 * (law.logsf(7) - law.logsf(1)) - law.logsf([3, 2]).sum()
        assert found.log_likelihood == pytest.approx(right, abs=1e-9)
    assert found.law["mean"] == pytest.approx((10 + 6 + 24 + 12 + 1) / 5)
    file, gaps, gains = saved("asset,time,reading\na,0,1\na,1,2\na,3,3\nb,5,0\nb,6,3\n"), np.array([1, 2, 1]), [1, 1, 3]
    wiener, gamma = (fleetsim.fit(file, law=kind) for kind in ("wiener", "gamma_process"))
    assert wiener.log_likelihood == pytest.approx(
        stats.norm(1.25 * gaps, wiener.law["sigma"] * gaps**0.5).logpdf(gains).sum()
    )
    assert gamma.log_likelihood == pytest.approx(
        stats.gamma(gamma.law["shape_rate"] * gaps, scale=gamma.law["scale"]).logpdf(gains).sum()
    )


def test_the_markov_likelihood_with_a_different_gap_for_each_asset(saved):
    generator = np.random.default_rng(0)
    gaps = generator.uniform(0.1, 20, 600)
    grades = 1 + (np.cumsum(generator.exponential([8, 5], (600, 2)), axis=1) < gaps[:, None]).sum(axis=1)
    rows = pl.DataFrame(
        {"asset": [*range(600)] * 2, "time": [0.0] * 600 + list(gaps), "grade": [1] * 600 + grades.tolist()}
    )
    found = fleetsim.fit(saved(rows))
    a, b = found.law["rates"]
    right = sum(
        math.log(expm(np.array([[-a, a, 0], [0, -b, b], [0, 0, 0]]) * t)[0, g - 1])
        for t, g in zip(gaps, grades, strict=True)
    )
    assert found.log_likelihood == pytest.approx(right, abs=1e-4)


ORDERS = """Unit,StartDate,Code
A,2020-01-01,PM01
A,2020-01-11,PM01
A,2020-01-11,PM01
A,2020-01-31,PM02
A,2020-02-05,OIL
B,2020-01-21,PM01
B,2020-02-10,PM01
B,2020-04-01,PM01
"""
MAPPED = ["--column", "asset=Unit", "--column", "time=StartDate", "--column", "event=Code", "--law", "exponential"]
MAPPED += ["--event", "PM01=failure", "--event", "PM02=replacement", "--until", "2020-03-01"]


def test_the_users_own_columns_codes_and_dates(cli, saved):
    assert "row 6 ('OIL'): unknown event code 'OIL'" in cli("fit", saved(ORDERS), *MAPPED).err
    renewing, minimal = (
        cli("fit", "records.csv", *MAPPED, "--event", "*=ignore", "--json", *more) for more in ([], ["--keep", 1])
    )
    # A is watched for 60 days and B for 40.
    assert (renewing.json()["law"]["mean"], minimal.json()["law"]["mean"]) == pytest.approx((100 / 2, 100 / 3))
    assert (
        "1 failure(s) came at the same time as another of the same asset; each such group was counted as one"
        in renewing.err
    )
    assert "each was counted" in minimal.err
    assert "only 2 failure(s)" in renewing.err
    assert "cannot pay" not in renewing.err


def test_the_printed_law_can_be_pasted(cli, saved, tmp_path):
    done = cli(
        "fit", saved(work_orders({"law": weibull(2, 9), "corrective": {"keep": 0.4}})), "--kijima", 2, "--out", "o"
    )
    lines = (tmp_path / "o" / "law.toml").read_text()
    assert lines in done.out
    saved(f'time_unit = "day"\nhorizon = 9\n[assets.a]\ncount = 1\n{lines}', "a.toml")
    assert cli("check", "a.toml").code == 0
    assert "Mean cumulative failures" in (tmp_path / "o" / "report.html").read_text()


def test_the_picture_is_kaplan_meiers(saved):
    picture = fleetsim.fit(saved("time,event\n1,failure\n2,censored\n3,failure\n4,failure\n"), law="weibull")._picture()
    assert picture.seen["y"].to_list() == pytest.approx([0, 1 / 4, 1 - 3 / 8, 1])


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("time,event\n5,failure\n-1,failure\n", "time is negative in row 3 ('-1')"),
        ("time,event\n5,failure\nsoon,failure\n", "time cannot be read as a number in row 3 ('soon')"),
        ("time,event\n5,censored\n", "there are no failures"),
        ("time,event\n5,failure\n5,failure\n", "does not converge"),
        ("when,event\n5,failure\n", "has no column 'time', only 'when', 'event'"),
        ('time,event\n"1,234",failure\n', "give --decimal point or --decimal comma"),
        ("time;event\n1.234;failure\n", "give --decimal point or --decimal comma"),
        ("asset,time\na,03/04/05\na,04/05/06\n", "give --date-order dmy or --date-order mdy or --date-order ymd"),
        ("asset,time,grade\na,0,2\na,1,3\na,2,1\n", "row 4 ('1'): the grade improves"),
        ("", "is empty"),
    ],
)
def test_bad_records_give_an_explanation_and_no_law(cli, saved, tmp_path, rows, expected):
    done = cli("fit", saved(rows), "--law", "markov" if "grade" in rows else "weibull")
    assert (done.code, done.out, (tmp_path / "runs").exists()) == (2, "", False)
    assert expected in done.err


def test_a_frozen_scipy_distribution_is_a_law_or_a_duration():
    life, repair = stats.fisk(4, loc=1, scale=8), stats.triang(0.3, 1, 2)
    scenario = fleet(
        {"count": 20, "law": life, "corrective": {"duration": repair}}, horizon=600, warmup=100, replications=8
    )
    assert_covers(fleetsim.run(scenario), "availability", life.mean() / (life.mean() + 1 + 2 * 1.3 / 3))

    def failures(law):
        return log_of(fleet({"law": law, "corrective": {"keep": 0.7}})).filter(event="failure")["time"].to_list()

    assert failures(stats.weibull_min(2, scale=9)) == pytest.approx(failures(weibull(2, 9)), rel=1e-5)
    assert "no negative values" in faults_of(fleet({"law": stats.norm(1, 5)}))

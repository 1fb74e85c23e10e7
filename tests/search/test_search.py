import itertools

import numpy as np
import polars as pl
import pytest
from fleets import (
    COVARIATE_CASES,
    KNOWN,
    STEPS,
    assert_covers,
    covariate_costs,
    exact_of,
    faults_of,
    fleet,
    markov,
    weibull,
)

import fleetsim
from fleetsim.search.trials import Bench

SIZE = "crews.mechanics.size"
REPAIRMAN = {"assets.machine.downtime_cost": 30, "crews.mechanics.cost": 25, "horizon": 200, "replications": 6}
AGE = "policies.by_age.pump.age"


def crew_search(**options):
    return fleetsim.optimize(KNOWN / "repairman.toml", **{"vary": {SIZE: (1, 8)}, "set": REPAIRMAN} | options)


@pytest.mark.slow
def test_one_seed_gives_one_answer_whatever_the_jobs():
    one, two = (
        fleetsim.optimize(
            KNOWN / "age-replacement.toml", vary={AGE: (50, "60 days")}, budget=10, set={"horizon": 30000}, jobs=jobs
        )
        for jobs in (1, 2)
    )
    assert one.to_dict() == two.to_dict()
    assert one.trials.equals(two.trials)


def test_the_winner_is_measured_again_on_fresh_seeds_against_the_start():
    found = crew_search()
    # The M/M/c//N queue with 22 machines has 4.368 down with two mechanics, and 2.466 with three.
    assert found.best == {SIZE: 3}
    assert found.objective["estimate"] == pytest.approx(30 * 2.466 + 75, rel=0.02)
    assert found.change["estimate"] == pytest.approx(found.objective["estimate"] - found.start["estimate"])
    assert found.change["high"] < 0
    assert found.objective["estimate"] not in found.trials["cost_rate"]
    assert found.trials.filter(pl.col(SIZE) == 3)["replications"].item() > found.trials["replications"].min()
    assert (found.remarks, found.nearly_as_good) == ((), {SIZE: (3, 3)})


def test_it_says_when_the_best_is_on_a_bound_or_no_better():
    remarks = " ".join(crew_search(vary={SIZE: (1, 2)}).remarks)
    assert "lies on its upper bound" in remarks
    assert "no better than the start" in remarks


def test_requirements():
    assert crew_search(require=["availability>=0.897"]).best == {SIZE: 4}
    hopeless = crew_search(require=["availability >= 99%"], vary={SIZE: (1, 4)})
    assert (hopeless.feasible, hopeless.best) == (False, {SIZE: 4})
    assert "No trial met every requirement" in hopeless.remarks[0]


def test_a_grid_sweeps_and_invalid_trials_are_passed_over():
    found = fleetsim.optimize(
        KNOWN / "spares.toml",
        vary={"spares.seal.stock": (1, 4), "spares.seal.reorder_at": (0, 3)},
        set={"horizon": 1500, "replications": 2},
        maximize="availability",
        grid=True,
    )
    assert len(found.trials) == 16
    assert found.trials["problem"].str.contains("must be below stock").sum() == 6
    assert found.best == {"spares.seal.stock": 4, "spares.seal.reorder_at": 3}


def test_a_list_entry_is_varied():
    law = markov(50, 5)
    scenario = fleet({"law": law, "failure_cost": 1}, None)
    found = fleetsim.optimize(scenario, vary={"assets.pump.law.mean_sojourn.2": (1, 10)}, exact=True, budget=14)
    assert found.objective["estimate"] == pytest.approx(1 / 60)


def test_exact_finds_the_least_screening_cost_and_draws_its_contours(cli, tmp_path):
    ranges = ("--vary", "policies.screening.item.first=1:30", "--vary", "policies.screening.item.interval=1:30")
    done = cli(
        "optimize",
        "screening",
        "--set",
        "assets.item.count=1",
        *ranges,
        "--minimize",
        "total_cost",
        "--exact",
        "--out",
        "o",
        "--json",
    )
    assert done.json()["objective"]["estimate"] == pytest.approx(18_213.50, rel=0.0005)
    assert exact_of("o/scenario.toml", "screening")["total_cost"] == done.json()["objective"]["estimate"]
    assert len(pl.read_csv(tmp_path / "o" / "trials.csv")) == done.json()["trials"]
    assert '"type": "rect"' in (tmp_path / "o" / "report.html").read_text()


@pytest.mark.slow
def test_the_nearly_as_good_region_is_the_formulas():
    found = fleetsim.optimize(KNOWN / "age-replacement.toml", vary={AGE: (50, 1500)}, exact=True)
    for end in found.nearly_as_good[AGE]:
        cost = exact_of(KNOWN / "age-replacement.toml", "by_age", set={AGE: end})["cost_rate"]
        assert cost / 0.0346204274 == pytest.approx(1.01, abs=0.002)


def test_ctrl_c_keeps_the_trials_and_prints_the_best(cli, tmp_path, monkeypatch):
    measure = Bench.measure

    def interrupted(bench, *arguments):
        if len(bench.trials) == 4:
            raise KeyboardInterrupt
        return measure(bench, *arguments)

    monkeypatch.setattr(Bench, "measure", interrupted)
    done = cli(
        "optimize", KNOWN / "age-replacement.toml", "--vary", f"{AGE}=50:1500", "--replications", 2, "--out", "o"
    )
    assert (done.code, len(pl.read_csv(tmp_path / "o" / "trials.csv"))) == (130, 4)
    assert f"Best: {AGE} =" in done.out


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["--vary", "assets.pump.law=1:2"], "is not a number"),
        (["--vary", "assets.pump.replace.duration=1:2"], "is not a number"),
        (["--vary", "crews.mechanic.size=1:2"], "did you mean 'crews.mechanics.size'?"),
        (["--vary", f"{SIZE}=8:1"], "the lower first"),
        (["--vary", f"{SIZE}=1.5:3"], "give whole numbers"),
        (["--vary", f"{SIZE}=4"], "write PATH=LOW:HIGH"),
        (["--vary", f"{SIZE}=1:4", "--maximize", "availabilty"], "did you mean 'availability'?"),
        (["--vary", f"{SIZE}=1:4", "--require", "availability=1"], "cannot be read"),
        (["--vary", f"{SIZE}=1:4", "--exact"], "nobody queues"),
        ([], "nothing is to be varied"),
    ],
)
def test_bad_input_is_refused_before_any_run(cli, tmp_path, monkeypatch, arguments, expected):
    monkeypatch.delattr(Bench, "measure")
    done = cli("optimize", KNOWN / "backlog.toml", *arguments)
    assert (done.code, list(tmp_path.iterdir())) == (2, [])
    assert expected in done.err


@pytest.mark.parametrize(("case", "best"), [("I", [2.442, 2.232]), ("II", [3.405, 3.216]), ("IV", [2.309, 2.110])])
@pytest.mark.slow
def test_optimal_inspection_beats_the_papers_rules(case, best):
    changes = covariate_costs(*COVARIATE_CASES[case][0])
    found = [
        exact_of(KNOWN / "covariates-optimal.toml", set=changes, policies=[name])["cost_rate"]
        for name in ("inspect_first", "optimal")
    ]
    assert found == pytest.approx(best, abs=0.002)


GRADED = {
    "count": 10,
    "downtime_cost": 30,
    "failure_cost": 60,
    "inspect": {"cost": 1},
    "replace": {"cost": 10},
    "corrective": {"cost": 20},
}


@pytest.mark.parametrize("failure", ["hidden", "evident"])
def test_no_rule_on_grades_beats_optimal_inspection(failure):
    asset = GRADED | {"law": STEPS, "failure": failure}
    optimal = exact_of(fleet(asset, {"kind": "optimal_inspection", "unseen": False}))["cost_rate"]
    intervals = [
        {"shape": "linear", "longest": longest, "reach": reach} for longest in range(1, 8) for reach in (2, 3, 9)
    ]
    rules = [
        {"kind": "adaptive_threshold", "threshold": t, "interval": i}
        for t, i in itertools.product((2, 3, 4), intervals)
    ]
    assert optimal == pytest.approx(np.min([exact_of(fleet(asset, rule))["cost_rate"] for rule in rules]))


@pytest.mark.parametrize("failure", ["hidden", "evident"])
def test_optimal_inspection_costs_what_its_evaluator_says(failure):
    asset = GRADED | {"law": markov(9, 4, 3), "failure": failure, "usage": 0.8}
    scenario = fleet(asset, {"kind": "optimal_inspection"}, horizon=2100, warmup=100, replications=12)
    assert_covers(fleetsim.run(scenario, log=0), "cost_rate", exact_of(scenario)["cost_rate"])


def test_optimal_inspection_names_the_laws_it_takes():
    assert "needs the law covariate_walk" in faults_of(fleet({"law": weibull(2, 9)}, {"kind": "optimal_inspection"}))

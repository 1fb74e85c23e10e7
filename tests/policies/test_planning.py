"""Plans against brute force, the paper's example and the simulation."""

import itertools
import math
import random

import numpy as np
import polars as pl
import pytest
from fleets import KNOWN, WEAR_LAWS, WEATHER, assert_covers, faults_of, fixed, fleet, markov, times, weibull

import fleetsim
from fleetsim_policies.planning.chain import chain_of
from fleetsim_policies.planning.fleet import _solvers
from fleetsim_policies.planning.occasions import INSPECT, Program
from fleetsim_policies.planning.site import Site
from fleetsim_policies.planning.spans import Rescheduling, information_cost

EXACT = {"kind": "mip_plan", "replan": False, "end_value": "none", "gap": 0}


def subsets(items):
    return itertools.chain.from_iterable(itertools.combinations(items, size) for size in range(len(items) + 1))


def instance(seed, problem):
    pick, parts = random.Random(seed), {}
    for name in "abc"[: pick.randint(2, 3)]:
        cost = pick.randint(1, 20)
        parts[name] = {"replace": {"cost": cost}, "corrective": {"cost": cost + pick.randint(0, 9)}}
        if problem == "P1":
            life = pick.randint(2, 6)
            parts[name] |= {"law": fixed(life), "age": pick.randint(0, life)}
        else:
            a, b = pick.uniform(0.1, 0.4), pick.uniform(0.1, 0.5)
            law = {"kind": "markov_steps", "transitions": [[1 - a, 0.9 * a, 0.1 * a], [0, 1 - b, b], [0, 0, 1]]}
            parts[name] |= {"law": law, "failure": "hidden", "failure_cost": pick.randint(50, 300)}
            parts[name] |= {"grade": pick.randint(1, 2), "inspect": {"cost": pick.uniform(0, 2)}}
    policy = EXACT | {"lookahead": pick.randint(5, 7)}
    if problem == "P3":
        policy |= {"reschedule": [pick.randint(2, 5), pick.randint(0, 2), 0], "delay_gain": pick.uniform(1, 6)}
    return fleet({"occasion_cost": pick.randint(0, 25), "components": parts}, policy)


def span_cost(part, policy, first, length, replaced):
    """From the paper's formulas."""
    if part["law"]["kind"] == "fixed":
        return 0 if length + first * part["age"] <= part["law"]["life"] else math.inf
    a, grade = (
        part["failure_cost"] + part["corrective"]["cost"] - part["replace"]["cost"],
        part["grade"] - 1 if first else 0,
    )

    def g(steps):
        return np.linalg.matrix_power(part["law"]["transitions"], steps)

    def inspection(s, u):
        outcomes = enumerate(policy["reschedule"])
        b = [policy["delay_gain"] * (u - to) + a * (g(to)[k, -1] - g(u)[k, -1]) for k, to in outcomes]
        return part["inspect"]["cost"] + g(s)[grade] @ b

    inspections = [inspection(s, length - s) for s in range(1, length)] if replaced and "reschedule" in policy else []
    return a * g(length)[grade, -1] + min([0, *inspections])


def part_costs(part, policy):
    """The cost of every set of replacement steps."""
    steps = policy["lookahead"]
    spans = {key: span_cost(part, policy, *key) for key in itertools.product((0, 1), range(steps + 1), (0, 1))}
    return {
        chosen: len(chosen) * part["replace"]["cost"]
        + sum(
            spans[n == 0, end - start, end < steps]
            for n, (start, end) in enumerate(itertools.pairwise((0, *chosen, steps)))
        )
        for chosen in subsets(range(steps))
    }


@pytest.mark.parametrize("problem", ["P1", "P2", "P3"])
@pytest.mark.parametrize("seed", range(8))
def test_the_optimum_equals_brute_force(problem, seed):
    scenario = instance(seed, problem)
    asset, policy = scenario["assets"]["pump"], scenario["policies"]["p"]["pump"]
    costs = {name: part_costs(part, policy) for name, part in asset["components"].items()}
    best = min(
        asset["occasion_cost"] * len(stops) + sum(min(map(each.get, subsets(stops))) for each in costs.values())
        for stops in subsets(range(policy["lookahead"]))
    )
    plan = fleetsim.plan(scenario)
    assert (plan.objective, plan.bound) == pytest.approx((best, best), abs=1e-5)
    replaced = plan.actions.filter(task="replace")
    listed = sum(each[tuple(map(int, replaced.filter(component=name)["time"]))] for name, each in costs.items())
    assert listed + asset["occasion_cost"] * replaced["time"].n_unique() == pytest.approx(best)
    _solvers.clear()
    assert plan.to_dict() == fleetsim.plan(scenario).to_dict()


@pytest.mark.parametrize("problem", ["P1", "P2"])
@pytest.mark.parametrize("seed", range(6))
def test_plans_keep_to_lives_and_crew_hours_at_the_least_cost(problem, seed):
    scenario = instance(seed, problem) | {"crews": {"m": {"size": 1}}}
    asset, policy = scenario["assets"]["pump"], scenario["policies"]["p"]["pump"]
    policy["lookahead"], asset["count"] = 4, 2
    asset["components"] = {name: asset["components"][name] for name in "ab"}
    for part in asset["components"].values():
        part["replace"] |= {"crew": "m", "duration": 0.45}
        part |= {"age": min(part["age"], part["law"]["life"] - 1)} if problem == "P1" else {}
    a, b = (part_costs(part, policy) for part in asset["components"].values())
    options = [(x + y, a[x] + b[y] + asset["occasion_cost"] * len({*x, *y})) for x in a for y in b]

    def fits(steps):
        """Less than one visit may be left over for the next step, and nothing at the end."""
        left = list(itertools.accumulate(range(4), lambda t, n: max(t + 0.45 * steps.count(n) - 1, 0), initial=0))
        return max(left) < 0.89 and left[-1] == 0

    best = min(c + d for (x, c), (y, d) in itertools.product(options, repeat=2) if fits(x + y))
    plan = fleetsim.plan(scenario)
    assert plan.objective == pytest.approx(best)
    assert (plan.actions["time"][1:] >= plan.actions["end"][:-1] - 1e-9).all()
    for name, part in asset["components"].items() if problem == "P1" else ():
        for each in ("pump-1", "pump-2"):
            jobs = plan.actions.filter(asset=each, component=name)
            stood = plan.actions.filter(asset=each)["time"].to_numpy()
            for new, old in zip([-part["age"], *jobs["end"]], [*jobs["time"], 4], strict=True):
                assert old - new - 0.45 * ((stood > new - 1e-9) & (stood < old - 1e-9)).sum() <= part["law"]["life"]


def parts_of(file):
    whole = fleetsim.load(KNOWN / file)._alternatives["planned"]
    names = [each.name for each in whole.assets["unit"].components]
    return Site(whole, whole.assets["unit"], names, whole.rules["unit", names[0]]).solver.parts(1.0)


def test_the_papers_example():
    part = parts_of("plan-inspections.toml")[0]
    assert part.law.evolve(2)[0][1, 2] == pytest.approx(0.162)
    # With no gain for delay, C1 is a × (the risk after rescheduling - the risk without).
    risk_after = information_cost(part, part.new, Rescheduling((5, 2, 1, 0), 0.0))[3, 4] + part.risk(part.new)[7]
    assert risk_after / 900 == pytest.approx(0.0377867, abs=1e-7)
    assert information_cost(part, part.new, Rescheduling((5, 2, 1, 0), 9.0))[3, 4] / 9 == pytest.approx(
        -1.64468, abs=1e-5
    )


def test_dynamic_programming_on_given_occasions():
    def cost(steps):
        programs = [Program(chain_of(part), part.new, False) for part in parts_of("plan-occasions.toml")]
        return 12 * len(steps) + sum(each.solve(np.array(steps), np.full(16, INSPECT))[0] for each in programs)

    p2 = fleetsim.plan(KNOWN / "plan-random-lives.toml", replications=1).actions["time"].unique().sort()
    # P2's spans cost the same in any order, so it has several sets of occasions.
    orders = set(itertools.permutations(np.diff([0, *p2, 16]).astype(int)))
    assert pytest.approx(260.18, abs=0.01) in [cost(np.cumsum(spans)[:-1]) for spans in orders]
    assert cost(range(2, 16, 2)) == pytest.approx(250.93, abs=0.01)


@pytest.mark.slow
def test_the_objective_of_occasions_is_what_they_cost():
    changes = {"assets.unit.count": 300}
    plan = fleetsim.plan(KNOWN / "plan-occasions.toml", set=changes, replications=1)
    assert plan.bound <= plan.objective <= 300 * 250.93
    assert_covers(fleetsim.run(KNOWN / "plan-occasions.toml", set=changes, log=0), "total_cost", plan.objective)


@pytest.mark.slow
def test_p3_followed_costs_far_more_than_it_says():
    plan = fleetsim.plan(KNOWN / "plan-inspections.toml", set={"assets.unit.count": 300})
    assert plan.simulated["mean"] / 300 == pytest.approx(470, rel=0.05)
    assert "The difference is in inspections" in plan.remarks[0]
    assert "not an expected cost" in plan.remarks[1]


@pytest.mark.parametrize(
    "part",
    [
        {"law": weibull(2.5, 9), "age": 3},
        {"law": weibull(2.5, 9), "corrective": {"cost": 40, "keep": 1}},
        {"law": markov(4, 3), "grade": 2},
        {"law": markov(4, 3), "failure": "hidden", "corrective": {"cost": 5}, "age": 2},
        {"law": weibull(3, 9), "failure": "hidden", "corrective": {"cost": 5}},
    ],
)
@pytest.mark.slow
def test_p2s_objective_is_the_expected_cost(part):
    asset = {"count": 200, "usage": 0.8, "downtime_cost": 6, "occasion_cost": 2, "failure_cost": 20}
    asset |= {"replace": {"cost": 5}, "corrective": {"cost": 40}} | part
    scenario = fleet(asset, EXACT | {"lookahead": 20, "step": 2}, horizon=20, replications=30)
    assert_covers(fleetsim.run(scenario, log=0), "total_cost", fleetsim.plan(scenario, replications=1).objective)


@pytest.mark.parametrize("name", WEAR_LAWS)
@pytest.mark.slow
def test_any_law_is_planned_and_inspections_pay(name):
    asset = {
        "count": 40,
        "law": WEAR_LAWS[name],
        "failure_cost": 100,
        "replace": {"cost": 10},
        "inspect": {"cost": 0.1},
    }
    p2 = EXACT | {"lookahead": 24, "step": 2}
    policies = {"none": {}, "p2": {"pump": p2}, "occasions": {"pump": p2 | {"reschedule": "occasions"}}}
    result = fleetsim.run(fleet(asset, horizon=24, replications=6, policies=policies, environments=WEATHER), log=0)
    none, planned, inspected = result.summary.filter(metric="total_cost")["mean"]
    assert max(inspected, planned) < 0.7 * none
    # A random slope is nearly known from the age alone, so a reading adds little.
    assert inspected < planned or name == "random_slope"


def test_life_left_at_the_end_has_value():
    policy = EXACT | {"lookahead": 12, "end_value": "remaining"}
    plan = fleetsim.plan(fleet({"law": fixed(10), "replace": {"cost": 5}}, policy))
    assert plan.actions["time"].to_list() == [10]
    assert plan.objective == pytest.approx(5 - 5 * 8 / 10)


@pytest.mark.parametrize("replan", [True, False, 7])
@pytest.mark.parametrize("reschedule", [None, "occasions"])
def test_plan_follows_plan_and_no_fixed_life_is_exceeded(replan, reschedule):
    parts = {
        "a": {"law": fixed(7), "replace": {"cost": 1}},
        "b": {"law": weibull(2, 9), "failure_cost": 9, "replace": {"cost": 2}},
    }
    policy = {"kind": "mip_plan", "lookahead": 12, "replan": replan, "reschedule": reschedule}
    log = fleetsim.run(fleet({"occasion_cost": 3, "components": parts}, policy)).events()
    assert times(log, "failure", component="a") == []
    assert len(times(log, "start", component="a")) >= 14
    assert times(log, "failure", component="b")


def test_replanning_answers_a_failure():
    asset = {"law": weibull(3, 8), "failure_cost": 10, "replace": {"cost": 4}}

    def youngest_replaced(replan):
        log = fleetsim.run(fleet(asset, {"kind": "mip_plan", "lookahead": 24, "replan": replan}, horizon=600)).events()
        return log.filter(event="start").with_columns(age=pl.col("time").diff()).filter(task="replace")["age"].min()

    assert youngest_replaced(False) < 2 < 4 < youngest_replaced(True)


def test_two_planners_share_a_crews_hours():
    kind = {"count": 1, "law": fixed(5), "replace": {"cost": 1, "duration": 0.9, "crew": "m"}}
    policy = EXACT | {"lookahead": 9, "end_value": "remaining"}
    scenario = fleet(
        {}, assets={"a": kind, "b": kind}, policies={"p": {"a": policy, "b": policy}}, crews={"m": {"size": 1}}
    )
    first, second = fleetsim.plan(scenario).actions.to_dicts()
    assert 4 <= first["time"] < first["end"] <= second["time"] == 5


@pytest.mark.parametrize(
    ("asset", "expected"),
    [
        ({"law": fixed(0.5)}, "pump lasts 0.5, which is less than one step"),
        ({"count": 9, "law": fixed(2), "replace": {"crew": "m", "duration": 0.5}}, "the crew m has too few hours"),
    ],
)
def test_a_plan_that_cannot_exist_is_refused_but_never_ends_a_run(asset, expected):
    scenario = fleet(
        asset,
        {"kind": "mip_plan", "lookahead": 6, "replan": False},
        crews={"m": {"size": 1}},
        horizon=20,
        replications=2,
    )
    with pytest.raises(fleetsim.InputError, match=expected):
        fleetsim.plan(scenario)
    assert sum(expected in line for line in fleetsim.run(scenario).warnings) == 1


def test_a_model_too_large_is_refused_with_what_would_fit():
    policy = {"kind": "mip_plan", "lookahead": 5000}
    assert "set step to at least 5.02, or lookahead to at most 1000" in faults_of(fleet({"law": weibull(2, 9)}, policy))


def test_the_plan_command_writes_a_work_list_and_a_timeline(cli, tmp_path):
    done = cli("plan", "turbines", "--replications", 2, "--out", "plan", "--set", "policies.p2.turbine.lookahead=60")
    work = pl.read_csv(tmp_path / "plan" / "plan.csv", try_parse_dates=True)
    assert f"{work['date'][0]:%Y-%m-%d}" in done.out
    assert "Followed in the simulation" in (tmp_path / "plan" / "report.html").read_text()
    assert "has a planner" in cli("plan", KNOWN / "backlog.toml").err

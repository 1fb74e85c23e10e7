"""A plan can be carried out at the cost that it states, or says why not."""

import random

import fastexcel
import polars as pl
import pytest
from fleets import KNOWN, fixed, fleet, weibull
from generated import seeds

import fleetsim
from fleetsim.plans.text import plan_sentence, rule_sentence
from fleetsim_policies.planning import search
from fleetsim_policies.planning.fleet import _solvers

FOLLOWED = {"kind": "mip_plan", "replan": False, "end_value": "none"}
SHIFTS = ["Daily 00:00-24:00", "Daily 08:00-16:00", "Mon-Fri 06:00-18:00"]


def certain_fleet(seed):
    """Fixed lives and durations; crews with shifts, rates and travel; spares, redundancy and a demand."""
    pick = random.Random(seed)
    crews = {
        name: {"size": pick.randint(2, 3), "shifts": [shifts], pick.choice(["cost", "rate"]): pick.randint(0, 90)}
        for shifts in [pick.choice(SHIFTS)]
        for name in ("fitters", "riggers")
    }
    crews["fitters"]["travel"] = f"{pick.choice([0, 0, 30])} minutes"
    spares = {"kit": {"stock": pick.randint(2, 4), "lead_time": pick.randint(1, 3), "holding_cost": pick.randint(0, 3)}}

    def component():
        life = pick.uniform(9, 20)
        job = {"cost": pick.randint(1, 50), "duration": f"{pick.choice([0, 1, 3, 9])} hours"}
        job |= pick.choice([{}, {"crew": "fitters"}, {"crew": {"fitters": 2}}, {"crew": {"fitters": 1, "riggers": 1}}])
        job |= pick.choice([{}, {}, {"spare": "kit"}])
        return {"law": fixed(life), "age": pick.uniform(0, life - 6), "failure_cost": 5000, "replace": job}

    def kind():
        count, parts = pick.randint(1, 3), {name: component() for name in "abc"[: pick.randint(1, 3)]}
        prices = {key: pick.choice([0, pick.randint(1, 200)]) for key in ("occasion_cost", "downtime_cost")}
        demand = pick.choice([{}, {"required": pick.randint(1, count), "shortfall_cost": 300}])
        return {"count": count, "components": parts, "needs": pick.randint(1, len(parts))} | prices | demand

    assets = {name: kind() for name in ("pump", "fan")[: pick.randint(1, 2)]}
    policy = dict.fromkeys(assets, FOLLOWED | {"lookahead": 28, "step": pick.choice([1, 2])})
    return fleet({}, assets=assets, policies={"p": policy}, crews=crews, spares=spares, horizon=28)


@pytest.mark.parametrize("seed", seeds(40))
def test_with_fixed_lives_and_durations_the_objective_is_the_simulated_cost(seed):
    scenario = certain_fleet(seed)
    plan = fleetsim.plan(scenario)
    figures = fleetsim.run(scenario, log=0).to_dict()["policies"]["p"]
    assert figures["failures"]["mean"] == 0
    assert (plan.simulated["mean"], figures["total_cost"]["mean"]) == pytest.approx((plan.objective, plan.objective))
    assert plan.bound <= plan.objective * (1 + 1e-9)


def busy_fitter(money=1.0):
    job = {"cost": 4 * money, "duration": 0.7, "crew": "m"}
    parts = {
        name: {"law": weibull(3, scale), "failure_cost": 60 * money, "replace": job, "corrective": {"cost": 4 * money}}
        for name, scale in (("a", 7), ("b", 10))
    }
    asset = {"count": 4, "occasion_cost": 3 * money, "components": parts}
    return fleet(asset, FOLLOWED | {"lookahead": 10, "gap": 0}, crews={"m": {"size": 1}}, horizon=10)


@pytest.mark.parametrize("money", [1e-9, 1e21])
@pytest.mark.slow
def test_the_unit_of_money_changes_no_objective(money):
    plain, scaled = fleetsim.plan(busy_fitter()), fleetsim.plan(busy_fitter(money))
    assert (scaled.objective / money, scaled.bound / money) == pytest.approx((plain.objective, plain.bound), rel=1e-5)


@pytest.mark.slow
def test_ctrl_c_gives_a_workable_plan_and_its_gap(monkeypatch):
    def interrupt(self):
        raise KeyboardInterrupt

    best = fleetsim.plan(busy_fitter())
    _solvers.clear()
    with monkeypatch.context() as patch:
        patch.setattr(search._Search, "_find_prices", interrupt)
        hasty = fleetsim.plan(busy_fitter())
    assert "best plan so far" in hasty.remarks[-1]
    assert hasty.bound <= best.objective
    assert hasty.gap > 0
    assert (hasty.actions["time"][1:] >= hasty.actions["end"][:-1] - 1e-9).all()
    assert fleetsim.plan(busy_fitter()).to_dict() == best.to_dict()


def test_a_cost_that_the_plan_leaves_out_is_named():
    """The fan is not planned, and fails on days 3, 6 and 9."""
    assets = {
        "pump": {"count": 1, "law": fixed(6), "replace": {"cost": 10}},
        "fan": {"count": 1, "law": fixed(3), "failure_cost": 100},
    }
    plan = fleetsim.plan(fleet({}, FOLLOWED | {"lookahead": 10}, assets=assets))
    assert (plan.objective, plan.simulated["mean"]) == pytest.approx((10, 310))
    assert "300 more than it states. The difference is in the other asset types" in plan.remarks[0]
    assert "optimal in its model" in plan_sentence(plan)


def test_a_simple_rule_that_is_cheaper_is_said_to_be():
    """Steps of 4 days replace a life of 7 on days 4, 8, 12 and 16; by age, twice is enough."""
    pump = {"law": fixed(7), "failure_cost": 900, "replace": {"cost": 10}}
    policies = {
        "p": {"pump": FOLLOWED | {"lookahead": 20, "step": 4}},
        "aged": {"pump": {"kind": "age_replacement", "age": 6.9}},
    }
    plan = fleetsim.plan(fleet(pump, policies=policies, horizon=20))
    assert (plan.simulated["mean"], plan.simple_rule["mean"]) == (40, 20)
    assert "cheaper than the plan, by 20" in rule_sentence(plan)


def test_what_a_plan_cannot_heed_is_named_before_it_is_made():
    pump = {"law": weibull(3, 20), "replace": {"crew": [{"own": 2}, "other"]}, "lives": 5}
    scenario = fleet(pump, FOLLOWED | {"lookahead": 20}, crews={"own": {"size": 2}, "other": {"size": 1}})
    said = "the plan takes no account of any way to staff a job but its first; assets leaving the fleet"
    assert any(said in line for line in fleetsim.load(scenario).warnings)


def test_the_workbook_lists_the_work_and_each_crews_load(tmp_path):
    fleetsim.plan(KNOWN / "plan-fixed-life-shift.toml", set={"start": "2027-01-04"}, out=tmp_path / "plan")
    book = fastexcel.read_excel(tmp_path / "plan" / "plan.xlsx")
    work, load = (pl.DataFrame(book.load_sheet(name)) for name in ("work", "load"))
    assert work["Crew"].to_list() == ["fitters"] * 4
    assert work["Begin"].is_sorted()
    assert work["Begin"].dt.hour().is_between(8, 15).all()
    assert (load["Hours planned"].sum(), load["Hours available"].sum()) == (4, 40 * 8)


def test_the_timeline_has_a_mark_for_the_work_on_an_asset_that_starts_down(tmp_path):
    (tmp_path / "pumps.csv").write_text("id,down\nA,yes\nB,no\n", encoding="utf-8")
    asset = {"register": str(tmp_path / "pumps.csv"), "law": fixed(40), "corrective": {"cost": 30, "duration": 1}}
    scenario = fleet(asset | {"replace": {"cost": 10}}, FOLLOWED | {"lookahead": 60, "step": 5}, horizon=60)
    del scenario["assets"]["pump"]["count"]
    found = fleetsim.plan(scenario)
    assert found.chart().to_dict()["encoding"]["shape"]["scale"]["domain"] == ["replace", "corrective"]


def with_one_fitter(kinds, hours, days, shifts="Daily 08:00-16:00", **keys):
    """`kinds` gives the count and the fixed life of each asset type."""
    job = {"cost": 10, "duration": f"{hours} hours", "crew": "m"}
    assets = {
        name: {"count": count, "law": fixed(life), "failure_cost": 1000, "replace": job, "corrective": job, **keys}
        for name, (count, life) in kinds.items()
    }
    policies = {"p": dict.fromkeys(assets, FOLLOWED | {"lookahead": days})}
    return fleet({}, assets=assets, policies=policies, crews={"m": {"size": 1, "shifts": [shifts]}}, horizon=days)


@pytest.mark.parametrize("names", ["ab", "ba"])
def test_types_that_share_a_crew_are_planned_as_one_fleet(names):
    """Five assets need one job each, and there is one day for each."""
    plan = fleetsim.plan(with_one_fitter(dict(zip(names, [(2, 6), (3, 5)], strict=True)), 8, 7))
    assert (plan.objective, plan.bound, plan.simulated["mean"]) == pytest.approx((50, 50, 50))


def test_no_job_is_booked_after_the_plans_end():
    plan = fleetsim.plan(with_one_fitter({"pump": (2, 4)}, 24, 10))
    assert plan.actions["time"].max() < 10
    assert plan.objective == pytest.approx(plan.simulated["mean"])


@pytest.mark.parametrize(("kind", "hours", "cost"), [((1, 5), 12, 2 * (10 + 280)), ((2, 6), 6, 4 * (10 + 60))])
def test_no_asset_stands_over_a_weekend_if_a_day_sooner_will_do(kind, hours, cost):
    plan = fleetsim.plan(with_one_fitter({"pump": kind}, hours, 12, "Mon-Fri 08:00-16:00", downtime_cost=240))
    assert (plan.objective, plan.simulated["mean"]) == pytest.approx((cost, cost))

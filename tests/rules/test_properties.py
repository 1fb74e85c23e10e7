"""What must hold in any scenario, on generated ones."""

from functools import cache
from itertools import pairwise

import polars as pl
import pytest
from generated import ASSET_KEYS, scenario_for
from replay import Replay, component_of, metrics_from, overlap, shifts_of

import fleetsim

pytestmark = pytest.mark.parametrize("seed", range(60))


@cache
def simulated(seed):
    scenario = scenario_for(seed)
    result = fleetsim.run(scenario, engine="simpy")
    return scenario, result.totals.fill_null(float("nan")).row(0, named=True), result.events()


def test_every_metric_can_be_recomputed_from_the_log(seed):
    scenario, totals, log = simulated(seed)
    figures, _ = metrics_from(scenario, log)
    assert {name: totals[name] for name in figures} == pytest.approx(figures, rel=1e-7, abs=1e-9, nan_ok=True)


def test_time_up_and_down_adds_to_the_horizon(seed):
    scenario, _, log = simulated(seed)
    _, sums = metrics_from(scenario, log)
    down = log.filter(pl.col("event").is_in(["up", "still_down", "left"]))["value"].sum()
    away = (scenario["horizon"] - log.filter(event="left")["time"].clip(scenario["warmup"])).sum()
    assets = sum(kind["count"] for kind in scenario["assets"].values())
    assert sums["up"] + down + away == pytest.approx(assets * (scenario["horizon"] - scenario["warmup"]))


def test_costs_in_the_log_add_to_the_totals(seed):
    _, totals, log = simulated(seed)
    assert log["cost"].sum() == pytest.approx(totals["total_cost"])
    assert log["present_cost"].sum() == pytest.approx(totals["present_cost"])
    assert log["time"].is_sorted()


def test_no_crew_exceeds_its_size_and_nobody_idles_while_a_job_waits(seed):
    scenario, _, log = simulated(seed)
    shifts = {crew: shifts_of(scenario, crew) for crew in scenario["crews"]}
    replay = Replay(scenario, log)
    for start, end in replay.states():
        assert start == end or not replay.waiting("queue", crew=None)
        for crew, table in scenario["crews"].items():
            assert 0 <= replay.busy[crew] <= table["size"]
            if replay.waiting("queue", crew=crew) and overlap(shifts[crew], start, end) > 1e-9:
                assert replay.busy[crew] == table["size"]


def test_no_work_is_done_off_shift(seed):
    scenario, _, log = simulated(seed)
    for crew in scenario["crews"]:
        shifts = shifts_of(scenario, crew)
        for event, time in log.filter(crew=crew).select("event", "time").rows():
            assert event not in ("taken", "start") or overlap(shifts, time, time + 1e-8) > 0
            assert event != "end" or overlap(shifts, time - 1e-8, time + 1e-8) > 0
    for (name, _, part), jobs in log.filter(pl.col("event").is_in(["start", "end"])).group_by(
        "asset_type", "asset", "component"
    ):
        for start, end in pairwise(jobs.to_dicts()):
            task = component_of(scenario, name, part)[start["task"]]
            if end["event"] == "end" and start["crew"] and not isinstance(task["duration"], dict):
                worked = overlap(shifts_of(scenario, start["crew"]), start["time"], end["time"])
                assert worked == pytest.approx(task["duration"], abs=1e-7)


def test_parts_ordered_held_and_used_add_up(seed):
    scenario, _, log = simulated(seed)
    replay = Replay(scenario, log)
    for start, end in replay.states():
        for name, level in replay.shelf.items():
            assert level >= 0
            assert start == end or not (level and replay.waiting("spare", spare=name))
    for name, spare in scenario["spares"].items():
        own = log.filter(spare=name)
        ordered, delivered = (own.filter(event=event)["value"].sum() for event in ("ordered", "delivered"))
        held = len(replay.waiting("queue", spare=name)) + len(replay.waiting("travel", spare=name))
        assert spare["stock"] + delivered == replay.shelf[name] + held + len(own.filter(event="start"))
        position = replay.shelf[name] + ordered - delivered - len(replay.waiting("spare", spare=name))
        assert position > spare.get("reorder_at", spare["stock"] - 1)


def test_no_asset_is_left_stuck(seed):
    """Every failure that is known has its corrective job, and a down asset always has a reason."""
    scenario, _, log = simulated(seed)
    replay = Replay(scenario, log)
    for start, end in replay.states():
        for asset in replay.down if start < end else ():
            hidden = [part for part, known in replay.failed.items() if part[0] == asset and not known]
            assert hidden or any(part[0] == asset for part in replay.jobs)
        for part, known in replay.failed.items() if start < end else ():
            assert not known or part[0] in replay.gone or replay.jobs[part]["task"] == "corrective"


def test_no_job_or_shift_end_resets_or_advances_a_wear_clock(seed):
    """Each asset gets a component of fixed life. It must fail after just that much running time."""
    scenario = scenario_for(seed)
    for name, kind in scenario["assets"].items():
        rule = scenario["policies"]["p"][name]
        if "components" not in kind:
            kind["components"] = {"a": {key: kind.pop(key) for key in list(kind) if key not in ASSET_KEYS}}
            rule = rule if rule["kind"] == "mip_plan" else {"components": {"a": rule}}
        for part in kind["components"].values():
            part["failure"] = "evident"
        kind["components"]["clock"] = {"law": {"kind": "fixed", "life": 9}}
        scenario["policies"]["p"][name] = rule | {
            "components": rule.get("components", {}) | {"clock": {"kind": "run_to_failure"}}
        }
    log = fleetsim.run(scenario, engine="simpy").events()
    for (name, _), events in log.drop_nulls("asset").group_by("asset_type", "asset"):
        ran, last, up = 0, 0, True
        for time, event, part in events.select("time", "event", "component").rows():
            ran, last = ran + up * (time - last) * scenario["assets"][name].get("usage", 1), time
            up = event == "up" or (up and event not in ("down", "left"))
            assert ran < 9 + 1e-6
            if (event, part) == ("failure", "clock"):
                assert ran == pytest.approx(9, abs=1e-6)
                ran = 0

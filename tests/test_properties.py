"""What must hold in any scenario, on generated ones."""

from functools import cache

import polars as pl
import pytest
from generated import scenario_for
from replay import Replay, metrics_from, overlap, shifts_of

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

"""What must hold in any scenario, on generated ones."""

from functools import cache
from itertools import pairwise

import polars as pl
import pytest
from generated import ASSET_KEYS, any_for, seeds
from replay import Replay, metrics_from, open_spans, overlap, pieces_of, task_of, way_of, ways_of, within

import fleetsim

pytestmark = pytest.mark.parametrize("seed", seeds(112))


@cache
def simulated(seed):
    scenario = any_for(seed)
    result = fleetsim.run(scenario, engine="compiled" if seed % 3 else "simpy")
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


def mean_time(time):
    return time if not isinstance(time, dict) else time.get("mean") or time["high"] / 2


def can_start(scenario, replay, time, hours):
    """The waiting jobs that could start at a time, by going through them all in order."""

    def rank(job):
        if job["task"] == "rebuild":
            return 3, 0, job["time"], job["spare"]
        urgency = {"corrective": 0, "inspect": 2}.get(job["task"], 1)
        names = job["asset_type"], job["asset"], job["service"] or "", job["component"] or ""
        return urgency, -scenario["assets"][job["asset_type"]]["priority"], job["time"], names

    crews, barred, found = scenario["crews"], set(), []
    rebuilds = [job for job in replay.rebuilds if job["stage"] == "queue"]
    for job in sorted([*replay.waiting("queue"), *rebuilds], key=rank):
        task, short = task_of(scenario, job), set()
        for way in ways_of(task) if job["way"] else [{}]:
            travel = max((mean_time(crews[name]["travel"]) for name in way), default=0)
            need = travel + mean_time(task["duration"]) if task.get("unbroken") else 0
            waited = all(time >= job["time"] + crews[name].get("after", 0) for name in way)
            assert found or not waited or all(replay.hires.get(name) != "away" for name in way), "nobody was called"
            if (
                waited
                and all(replay.takes_jobs(name, time) for name in way)
                and any(start <= time < end - need for start, end in hours(*way))
            ):
                lacking = {name for name in way if crews[name]["size"] - replay.busy[name] < way[name]}
                found += [job] * (not lacking and not barred & set(way))
                short |= lacking
        barred |= short
    return found


def test_no_crew_exceeds_its_size_and_no_job_waits_that_could_start(seed):
    scenario, _, log = simulated(seed)
    replay, hours = Replay(scenario, log), cache(lambda *way: open_spans(scenario, way))
    for start, end in replay.states():
        assert all(0 <= replay.busy[crew] <= table["size"] for crew, table in scenario["crews"].items())
        for time in (start + 1e-7, (start + end) / 2, end - 1e-7) if end - start > 1e-6 else ():
            assert can_start(scenario, replay, time, hours) == []


def test_a_hired_crew_works_only_while_it_is_there_and_leaves_when_it_is_done(seed):
    scenario, _, log = simulated(seed)
    replay = Replay(scenario, log)
    for start, end in replay.states():
        for crew in replay.hires if end - start > 1e-6 else ():
            assert replay.is_there(crew) or not replay.busy[crew]
            assert not replay.is_there(crew) or replay.busy[crew] or replay.takes_jobs(crew, end - 1e-7)
    for crew in replay.hires:
        came = log.filter(event="arrived", crew=crew)["time"]
        for time in log.filter(pl.col("way").str.contains(crew), event="taken")["time"]:
            assert time - came.filter(came <= time).max() < scenario["crews"][crew]["hire"]["period"] + 1e-9


def test_jobs_are_staffed_in_their_own_ways_and_no_work_is_done_off_shift(seed):
    scenario, _, log = simulated(seed)
    hours = cache(lambda text: open_spans(scenario, way_of({"way": text})))
    for row in log.drop_nulls("way").to_dicts():
        time, spans = row["time"], hours(row["way"])
        assert way_of(row) in ways_of(task_of(scenario, row))
        assert row["event"] not in ("taken", "start", "resumed") or overlap(spans, time, time + 1e-8) > 0
        assert row["event"] != "end" or overlap(spans, time - 1e-8, time + 1e-8) > 0
        if row["event"] == "taken":
            assert all(row["value"] >= scenario["crews"][name].get("after", 0) - 1e-7 for name in way_of(row))
    work = log.filter(pl.col("event").is_in(["start", "paused", "resumed", "end"])).drop_nulls(["way", "asset"])
    for _, rows in work.group_by("asset", "component", "service"):
        worked = 0
        for before, row in pairwise(rows.to_dicts()):
            worked *= before["event"] != "start"
            worked += overlap(hours(row["way"]), before["time"], row["time"]) * (before["event"] != "paused")
            if row["event"] == "end" and not isinstance(duration := task_of(scenario, row)["duration"], dict):
                assert worked == pytest.approx(duration, abs=1e-7)


def test_a_service_never_waits_beside_one_that_includes_it_and_none_is_forgotten(seed):
    scenario, _, log = simulated(seed)
    replay = Replay(scenario, log)
    for _ in replay.states():
        in_hand = [job for job in replay.jobs.values() if job["service"]]
        for job in in_hand:
            # In these scenarios each service includes all that come before it by name.
            smaller = [each for each in in_hand if each["asset"] == job["asset"] and each["service"] < job["service"]]
            assert all(each["stage"] in ("travel", "work") for each in smaller)
    for name, kind in scenario["assets"].items():
        first = kind.get("services", {}).get("A", {})
        period = first.get("interval") or first.get("within")
        for number in range(1, kind["count"] + 1) if period else ():
            own = log.filter(asset=f"{name}-{number}")
            idle_since, in_hand = 2, 0
            for time, event in own.filter(task="service").select("time", "event").rows():
                assert in_hand or time - idle_since <= period + 1e-4
                in_hand += (event == "due") - (event in ("end", "dropped"))
                idle_since = time
            assert in_hand or "left" in own["event"] or scenario["horizon"] - idle_since <= period + 1e-4


def test_parts_ordered_held_and_used_add_up(seed):
    scenario, _, log = simulated(seed)
    replay = Replay(scenario, log)
    for start, end in replay.states():
        for name, level in replay.shelf.items():
            assert level >= 0
            assert start == end or not (level and replay.waiting("spare", spare=name))
    for name, spare in scenario["spares"].items():
        if "rebuild" in spare:
            continue
        own = log.filter(spare=name)
        ordered, delivered = (own.filter(event=event)["value"].sum() for event in ("ordered", "delivered"))
        held = len(replay.waiting("queue", spare=name)) + len(replay.waiting("travel", spare=name))
        assert spare["stock"] + delivered == replay.shelf[name] + held + len(own.filter(event="start"))
        position = replay.shelf[name] + ordered - delivered - len(replay.waiting("spare", spare=name))
        assert position > spare.get("reorder_at", spare["stock"] - 1)


def test_rebuilt_parts_are_conserved_between_assets_shop_orders_and_shelf(seed):
    scenario, _, log = simulated(seed)
    replay = Replay(scenario, log)
    for start, end in replay.states():
        for name, spare in scenario["spares"].items() if start < end else ():
            with_jobs = sum(len(replay.waiting(stage, spare=name)) for stage in ("queue", "travel", "work"))
            in_shop = sum(job["spare"] == name for job in replay.rebuilds)
            if "rebuild" in spare:
                assert replay.shelf[name] + with_jobs + in_shop + replay.on_order[name] == spare["stock"]
                assert spare["rebuild"]["scrap"] or not replay.on_order[name]
            else:
                assert not in_shop


def standing(scenario, replay, name, asset):
    """Whether a job keeps an asset stopped, and the state of each of its components: fit, out, or failed unnoticed."""
    kind = scenario["assets"][name]
    parts = kind.get("components", {name: kind})
    has_standby = any(part.get("standby") for part in kind.get("components", {}).values())
    working = replay.waiting("work", asset=asset)
    stops = [(task_of(scenario, job).get("stops", True), job.get("paused")) for job in working]
    overhauled = {job["component"] for job in working if job["task"] != "inspect" and has_standby}
    states = {
        part: "out"
        if part in overhauled or replay.failed.get((asset, part))
        else "unnoticed"
        if (asset, part) in replay.failed
        else "fit"
        for part in parts
    }
    return any(each is True or (each and not paused) for each, paused in stops), states


def test_standbys_run_just_while_they_are_needed_and_no_reserve_idles_while_too_few_run(seed):
    scenario, _, log = simulated(seed)
    replay = Replay(scenario, log)
    demands = {name: pieces_of(scenario, kind.get("required", 0)) for name, kind in scenario["assets"].items()}
    for start, end in replay.states():
        for name, kind in scenario["assets"].items() if end - start > 1e-6 else ():
            standbys = {part for part, table in kind.get("components", {}).items() if table.get("standby")}
            assets, able = {f"{name}-{number + 1}" for number in range(kind["count"])} - replay.gone, set()
            for asset in assets:
                stopped, states = standing(scenario, replay, name, asset)
                needs, idle = kind.get("needs", 1), {part for part in standbys if (asset, part) not in replay.called}
                at_work = [state for part, state in states.items() if state != "out" and part not in idle]
                assert all(states[part] != "out" for part in standbys - idle)
                assert len(at_work) <= needs or idle == standbys
                assert len(at_work) >= needs or stopped or all(states[part] == "out" for part in idle)
                assert (asset not in replay.down) == (at_work.count("fit") >= needs and not stopped)
                able |= {asset} if len(at_work) >= needs and not stopped else set()
            running = {asset for asset in replay.running if asset.startswith(f"{name}-")}
            assert running <= able
            for _, _, required in within(demands[name], start + 1e-7, end - 1e-7):
                assert len(running) == min(required, len(able)) * kind.get("standby", False)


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
    scenario = any_for(seed)
    for name, kind in scenario["assets"].items():
        rule = scenario["policies"]["p"][name]
        if "components" not in kind:
            kind["components"] = {"a": {key: kind.pop(key) for key in list(kind) if key not in ASSET_KEYS}}
            rule = rule if rule["kind"] == "mip_plan" else {"components": {"a": rule}}
            for service in kind.get("services", {}).values():
                service["does"] = dict(zip("a", service["does"].values(), strict=False))
        for part in kind["components"].values():
            part["failure"] = "evident"
        kind["components"]["clock"] = {"law": {"kind": "fixed", "life": 9}}
        scenario["policies"]["p"][name] = rule | {
            "components": rule.get("components", {}) | {"clock": {"kind": "run_to_failure"}}
        }
    log = fleetsim.run(scenario, engine="compiled" if seed % 3 else "simpy").events()
    for (name, _), events in log.drop_nulls("asset").group_by("asset_type", "asset"):
        ran, last, takes_turns = 0, 0, scenario["assets"][name].get("standby")
        up, starts, stops = (False, "stepped_in", ("stepped_out",)) if takes_turns else (True, "up", ("down", "left"))
        for time, event, part in events.select("time", "event", "component").rows():
            ran, last = ran + up * (time - last) * scenario["assets"][name].get("usage", 1), time
            up = event == starts or (up and event not in stops)
            assert ran < 9 + 1e-6
            if (event, part) == ("failure", "clock"):
                assert ran == pytest.approx(9, abs=1e-6)
                ran = 0

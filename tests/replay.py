"""Every figure worked out again from the event log, in the plainest way."""

import datetime as dt
import math
from collections import Counter, defaultdict
from itertools import groupby

import polars as pl

DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


def shifts_of(scenario, crew):
    """(start, end) in days, for shifts written as "Day-Day HH:00-HH:00" that do not overlap."""
    table, first = scenario["crews"][crew], scenario.get("start", dt.date(2001, 1, 1))
    if "shifts" not in table:
        return [(0, 1e9)]
    spans = []
    for day in range(-1, int(scenario["horizon"]) + 1):
        date = first + dt.timedelta(day)
        for text in table["shifts"]:
            start, end = int(text[8:10]) / 24, int(text[14:16]) / 24
            if DAYS.index(text[:3]) <= date.weekday() <= DAYS.index(text[4:7]) and date not in table.get(
                "holidays", []
            ):
                spans.append((day + start, day + end + (end < start)))
    return sorted(spans)


def overlap(spans, start, end):
    return sum(max(min(high, end) - max(low, start), 0) for low, high in spans)


def component_of(scenario, asset_type, name):
    kind = scenario["assets"][asset_type]
    return kind["components"][name] if "components" in kind else kind


class Replay:
    """Walks the log. `states()` gives the fleet as it stands after each instant, and until when."""

    def __init__(self, scenario, log):
        self.scenario, self.rows = scenario, log.to_dicts()
        self.down, self.gone, self.jobs = set(), set(), {}
        self.busy, self.failed = Counter(), {}
        self.shelf = {name: spare["stock"] for name, spare in scenario.get("spares", {}).items()}

    def states(self):
        last = 0
        for time, rows in groupby(self.rows, key=lambda row: row["time"]):
            yield last, time
            for row in rows:
                self._apply(row)
            last = time
        yield last, self.scenario["horizon"]

    def _apply(self, row):
        event, part = row["event"], (row["asset"], row["component"])
        job = self.jobs.get(part)
        if event in ("failure", "found"):
            evident = component_of(self.scenario, row["asset_type"], row["component"])["failure"] == "evident"
            self.failed[part] = evident or event == "found"
        elif (event, row["task"]) == ("end", "corrective"):
            del self.failed[part]
        if event == "due":
            assert job is None, "a component has one job at a time"
            self.jobs[part] = {"stage": "spare" if row["spare"] else "queue", **row}
        elif event == "spare":
            job["stage"] = "queue"
            self.shelf[row["spare"]] -= 1
        elif event == "taken":
            job["stage"] = "travel"
            self.busy[row["crew"]] += 1
        elif event == "start":
            job |= {"stage": "work", "task": row["task"]}
            if job["spare"] and not row["spare"]:
                self.shelf[job["spare"]] += 1
        elif event in ("end", "dropped", "void"):
            del self.jobs[part]
            if event != "void" and row["crew"] and job["stage"] in ("travel", "work"):
                self.busy[row["crew"]] -= 1
            if event == "dropped" and row["spare"] and job["stage"] in ("queue", "travel"):
                self.shelf[row["spare"]] += 1
        elif event == "released":
            self.busy[row["crew"]] -= 1
        elif event == "delivered":
            self.shelf[row["spare"]] += row["value"]
        elif event in ("down", "up", "left"):
            assert event == "left" or (row["asset"] in self.down) == (event == "up")
            (self.down.add if event == "down" else self.down.discard)(row["asset"])
            if event == "left":
                self.gone.add(row["asset"])

    def waiting(self, stage, **where):
        return [job for job in self.jobs.values() if job["stage"] == stage and where.items() <= job.items()]


def metrics_from(scenario, log):
    window = [(scenario["warmup"], scenario["horizon"])]
    length = scenario["horizon"] - scenario["warmup"]
    shifts = {crew: shifts_of(scenario, crew) for crew in scenario["crews"]}
    replay, sums = Replay(scenario, log), defaultdict(float)
    for start, end in replay.states():
        counted = overlap(window, start, end)
        for name, kind in scenario["assets"].items():
            down, gone = (sum(each.startswith(f"{name}-") for each in group) for group in (replay.down, replay.gone))
            up = kind["count"] - gone - down
            missing = max(kind.get("required", 0) - up, 0)
            sums["up"] += counted * up
            sums["down"] += counted * down
            sums[f"short.{name}"] += counted * (missing > 0)
            sums["time_cost"] += counted * (down * kind["downtime_cost"] + missing * kind.get("shortfall_cost", 0))
        for crew, spans in shifts.items():
            on_shift = overlap(spans, max(start, scenario["warmup"]), end)
            sums[f"busy.{crew}"] += on_shift * replay.busy[crew]
            sums["time_cost"] += on_shift * scenario["crews"][crew]["size"] * scenario["crews"][crew].get("cost", 0)
        for spare, level in replay.shelf.items():
            sums["time_cost"] += counted * level * scenario["spares"][spare]["holding_cost"]
    counted = log.filter("counted")
    starts = Counter(counted.filter(event="start")["task"])
    waits = counted.filter(pl.col("event").is_in(["taken", "still_waiting"]), pl.col("crew").is_not_null())["value"]
    lumps = counted.filter(pl.col("event").is_in(["start", "failure", "occasion", "false_alarm"]))["cost"].sum()
    cost = lumps + sums["time_cost"]
    figures = {
        "total_cost": cost,
        "cost_rate": cost / length,
        "availability": sums["up"] / (sums["up"] + sums["down"]) if sums["up"] + sums["down"] else math.nan,
        "failures": len(counted.filter(event="failure")),
        "inspections": starts["inspect"],
        "preventive": starts["repair"] + starts["replace"],
        "corrective": starts["corrective"],
        "mean_wait": waits.mean() or 0.0,
        "uptime_per_cost": sums["up"] / cost if cost else math.nan,
        "backlog": len(replay.waiting("queue")) + len(replay.waiting("spare")),
    }
    for crew, spans in shifts.items():
        figures[f"utilization.{crew}"] = (
            sums[f"busy.{crew}"] / overlap(spans, *window[0]) / scenario["crews"][crew]["size"]
        )
    for name, kind in scenario["assets"].items():
        if kind.get("required"):
            figures[f"service.{name}"] = 1 - sums[f"short.{name}"] / length
    return figures, sums

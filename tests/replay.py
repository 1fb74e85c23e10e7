"""Every figure worked out again from the event log, in the plainest way."""

import datetime as dt
import math
import tomllib
from bisect import bisect_right
from collections import Counter, defaultdict
from functools import cache
from itertools import groupby, islice, pairwise, takewhile

import polars as pl

DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


def shifts_of(scenario, crew):
    """(start, end) in days, for shifts written as "Day-Day HH:00-HH:00" that do not overlap."""
    table, first = scenario["crews"][crew], scenario.get("start", dt.date(2001, 1, 1))
    if "shifts" not in table:
        return [(0, 1e9)]
    spans = []
    for day in range(-1, int(scenario["horizon"]) + 3):
        date = first + dt.timedelta(day)
        for text in table["shifts"]:
            start, end = int(text[8:10]) / 24, int(text[14:16]) / 24
            if DAYS.index(text[:3]) <= date.weekday() <= DAYS.index(text[4:7]) and date not in table.get(
                "holidays", []
            ):
                spans.append((day + start, day + end + (end < start)))
    return sorted(spans)


def pieces_of(scenario, value):
    """(start, end, value) over the horizon, for a number or the name of a series."""
    if not isinstance(value, str):
        return [(0, 1e9, value)]
    series = scenario["series"][value]
    if "file" in series:
        times, values = (each.to_list() for each in series["file"])
        ends = [*times[1:], 2 * times[-1] - times[-2]]
        laps = range(int(scenario["horizon"] / ends[-1]) + 2)
        rows = list(zip(times, ends, values, strict=True))
        return [(lap * ends[-1] + start, lap * ends[-1] + end, value) for lap in laps for start, end, value in rows]
    entries = {text: shifts_of(scenario | {"crews": {"": {"shifts": [text]}}}, "") for text in series["weekly"]}
    edges = sorted({0, 1e9, *(time for spans in entries.values() for span in spans for time in span if time > 0)})
    return [
        (
            start,
            end,
            next(
                (series["weekly"][text] for text, spans in entries.items() if overlap(spans, start, end) > 1e-9),
                series["otherwise"],
            ),
        )
        for start, end in pairwise(edges)
    ]


def within(pieces, start, end):
    """The pieces, cut to a span."""
    first = bisect_right(pieces, start, key=lambda piece: piece[1])
    near = takewhile(lambda piece: piece[0] < end, islice(pieces, first, None))
    return [(max(low, start), min(high, end), value) for low, high, value in near if start < end]


def integral(pieces, start, end):
    return sum((high - low) * value for low, high, value in within(pieces, start, end))


def overlap(spans, start, end):
    return sum(max(min(high, end) - max(low, start), 0) for low, high in spans if low < end and high > start)


def way_of(row):
    """The members of each crew."""
    return _parsed(row["way"] or "{}")


@cache
def _parsed(way):
    return tomllib.loads(f"way = {way}")["way"]


def common(one, other):
    both = [(max(a, c), min(b, d)) for a, b in one for c, d in other if a < d and c < b]
    return [(start, end) for start, end in both if end - start > 1e-9]


def open_spans(scenario, way):
    """When all the crews of a way are on shift and within their limits, each for at least its window."""
    spans = [(0, 1e9)]
    for crew in way:
        table, own = scenario["crews"][crew], common([(0, 1e9)], shifts_of(scenario, crew))
        for series, limit in table.get("limits", {}).items():
            pieces = [(start, end, value <= limit) for start, end, value in pieces_of(scenario, series)]
            calms = [list(run) for calm, run in groupby(pieces, lambda piece: piece[2]) if calm]
            own = common(own, [(run[0][0], run[-1][1]) for run in calms])
        spans = common(spans, [(start, end) for start, end in own if end - start > table.get("window", 0) - 1e-9])
    return spans


def task_of(scenario, row):
    if row["task"] == "rebuild":
        return scenario["spares"][row["spare"]]["rebuild"]
    if row["service"]:
        return scenario["assets"][row["asset_type"]]["services"][row["service"]]
    return component_of(scenario, row["asset_type"], row["component"])[row["task"]]


def ways_of(task):
    written = task.get("crew", [])
    return [{written: 1}] if isinstance(written, str) else written


def component_of(scenario, asset_type, name):
    kind = scenario["assets"][asset_type]
    return kind["components"][name] if "components" in kind else kind


class Replay:
    """Walks the log. `states()` gives the fleet as it stands after each instant, and until when."""

    def __init__(self, scenario, log):
        self.scenario, self.rows = scenario, log.to_dicts()
        self.down, self.gone, self.jobs = set(), set(), {}
        self.busy, self.failed = Counter(), {}
        self.staffed = Counter()
        """How many jobs hold members in each way."""
        self.running, self.called = {}, set()
        """Of types with reserves, each asset that runs and since when; and the standbys that are called on."""
        self._called_at = {}
        self.hires = {name: "away" for name, crew in scenario["crews"].items() if "hire" in crew}
        """For each hired crew: "away", "called", or the time at which it came."""
        self.rebuilds, self.on_order = [], Counter()
        self.shelf = {name: spare["stock"] for name, spare in scenario.get("spares", {}).items()}

    def states(self):
        last = 0
        for time, rows in groupby(self.rows, key=lambda row: row["time"]):
            yield last, time
            for row in rows:
                self._apply(row)
            last = time
        yield last, self.scenario["horizon"]

    def _rebuild(self, row):
        event = row["event"]
        if event == "due":
            self.rebuilds.append({"stage": "queue", **row})
        elif event in ("taken", "start", "end"):
            before = {"taken": "queue", "start": "travel" if row["way"] else "queue", "end": "work"}[event]
            job = next(each for each in self.rebuilds if (each["spare"], each["stage"]) == (row["spare"], before))
            job["stage"] = {"taken": "travel", "start": "work", "end": "done"}[event]
            self._hold(row, (event == "taken") - (event == "end"))
            if event == "end":
                self.rebuilds.remove(job)
                self.shelf[row["spare"]] += 1

    def _apply(self, row):
        if row["task"] == "rebuild":
            self._rebuild(row)
            return
        event, part = row["event"], (row["asset"], row["component"] or f"service {row['service']}")
        job = self.jobs.get(part)
        if event in ("failure", "found"):
            evident = component_of(self.scenario, row["asset_type"], row["component"])["failure"] == "evident"
            if (
                self.scenario["assets"][row["asset_type"]]
                .get("components", {})
                .get(row["component"], {})
                .get("standby")
            ):
                evident = part in self.called and (evident or self._called_at[part] == row["time"])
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
            self._hold(row, 1)
        elif event == "start":
            if job["spare"] and not row["spare"]:
                self.shelf[job["spare"]] += 1
            job |= {"stage": "work", "task": row["task"], "spare": row["spare"]}
        elif event in ("end", "dropped", "void"):
            del self.jobs[part]
            if event != "void" and job["stage"] in ("travel", "work"):
                self._hold(row, -1)
            if event == "dropped" and row["spare"] and job["stage"] in ("queue", "travel"):
                self.shelf[row["spare"]] += 1
        elif event == "released":
            self._hold(row, -1)
        elif event == "ordered":
            self.on_order[row["spare"]] += row["value"]
        elif event == "delivered":
            self.on_order[row["spare"]] -= row["value"]
            self.shelf[row["spare"]] += row["value"]
        elif event in ("hired", "arrived", "departed"):
            before = self.hires[row["crew"]]
            assert before == {"hired": "away", "arrived": "called"}.get(event, before)
            self.hires[row["crew"]] = {"hired": "called", "arrived": row["time"], "departed": "away"}[event]
        elif event == "stepped_in":
            assert row["asset"] not in self.running
            self.running[row["asset"]] = row["time"]
        elif event == "stepped_out":
            del self.running[row["asset"]]
        elif event == "called_on":
            assert part not in self.called
            self.called.add(part)
            self._called_at[part] = row["time"]
        elif event == "stood_down":
            self.called.remove(part)
        elif event in ("paused", "resumed"):
            job["paused"] = event == "paused"
        elif event in ("down", "up", "left"):
            assert event == "left" or (row["asset"] in self.down) == (event == "up")
            (self.down.add if event == "down" else self.down.discard)(row["asset"])
            if event == "left":
                self.gone.add(row["asset"])

    def _hold(self, row, change):
        self.staffed[row["way"]] += change
        for crew, members in way_of(row).items():
            self.busy[crew] += change * members

    def is_there(self, crew):
        return not isinstance(self.hires.get(crew), str)

    def takes_jobs(self, crew, time):
        terms = self.scenario["crews"][crew].get("hire")
        return not terms or (self.is_there(crew) and time < self.hires[crew] + terms["period"])

    def waiting(self, stage, **where):
        return [job for job in self.jobs.values() if job["stage"] == stage and where.items() <= job.items()]


def metrics_from(scenario, log):
    window = [(scenario["warmup"], scenario["horizon"])]
    length = scenario["horizon"] - scenario["warmup"]
    shifts = {crew: shifts_of(scenario, crew) for crew in scenario["crews"]}
    opens = {crew: open_spans(scenario, [crew]) for crew in scenario["crews"]}
    ways = {text: way_of({"way": text}) for text in log["way"].drop_nulls().unique()}
    hours = {text: open_spans(scenario, way) for text, way in ways.items()}
    replay, sums = Replay(scenario, log), defaultdict(float)
    keys = ("required", "downtime_cost", "shortfall_cost")
    courses = {
        name: [pieces_of(scenario, kind.get(key, 0)) for key in keys] for name, kind in scenario["assets"].items()
    }
    for start, end in replay.states():
        counted = overlap(window, start, end)
        for name, kind in scenario["assets"].items():
            down, gone = (sum(each.startswith(f"{name}-") for each in group) for group in (replay.down, replay.gone))
            up = kind["count"] - gone - down
            sums["up"] += counted * up
            sums["down"] += counted * down
            demand, downtime_cost, shortfall_cost = courses[name]
            span = max(start, scenario["warmup"]), end
            sums["lost"] += down * (price := integral(downtime_cost, *span))
            sums["at_stake"] += (up + down) * price
            for low, high, required in within(demand, *span):
                sums[f"short.{name}"] += (high - low) * (required > up)
                sums["time_cost"] += max(required - up, 0) * integral(shortfall_cost, low, high)
            sums["time_cost"] += counted * (up + down) * kind.get("ownership_cost", 0)
        for text, way in ways.items():
            pay = sum(members * scenario["crews"][crew].get("rate", 0) for crew, members in way.items())
            if pay and replay.staffed[text]:
                sums["time_cost"] += pay * replay.staffed[text] * overlap(hours[text], max(start, window[0][0]), end)
        for crew, spans in (each for each in shifts.items() if replay.is_there(each[0])):
            sums["time_cost"] += counted * scenario["crews"][crew]["size"] * scenario["crews"][crew].get("salary", 0)
            on_shift = overlap(spans, max(start, scenario["warmup"]), end)
            open_time = overlap(opens[crew], max(start, scenario["warmup"]), end)
            sums[f"busy.{crew}"] += open_time * replay.busy[crew]
            sums[f"open.{crew}"] += open_time * scenario["crews"][crew]["size"]
            sums["time_cost"] += on_shift * scenario["crews"][crew]["size"] * scenario["crews"][crew].get("cost", 0)
        for spare, level in replay.shelf.items():
            sums["time_cost"] += counted * level * scenario["spares"][spare]["holding_cost"]
    counted = log.filter("counted")
    starts = Counter(counted.filter(event="start")["task"])
    waits = counted.filter(pl.col("event").is_in(["taken", "still_waiting"]), pl.col("task") != "rebuild")
    waits = waits.drop_nulls("way")["value"]
    lumps = counted.filter(pl.col("event").is_in(["start", "failure", "occasion", "false_alarm", "scrapped", "hired"]))[
        "cost"
    ].sum()
    cost = lumps + sums["lost"] + sums["time_cost"] + scenario.get("investment", 0)
    figures = {
        "total_cost": cost,
        "cost_rate": cost / length,
        "availability": sums["up"] / (sums["up"] + sums["down"]) if sums["up"] + sums["down"] else math.nan,
        "failures": len(counted.filter(event="failure")),
        "inspections": starts["inspect"],
        "preventive": starts["repair"] + starts["replace"],
        "corrective": starts["corrective"],
        "services": starts["service"],
        "mean_wait": waits.mean() or 0.0,
        "uptime_per_cost": sums["up"] / cost if cost > 0 else math.nan,
        "backlog": len(replay.waiting("queue")) + len(replay.waiting("spare")),
    }
    figures["weighted_availability"] = 1 - sums["lost"] / sums["at_stake"] if sums["at_stake"] > 0 else math.nan
    for crew in shifts:
        figures[f"utilization.{crew}"] = sums[f"busy.{crew}"] / (sums[f"open.{crew}"] or 1)
    for name, kind in scenario["assets"].items():
        if kind.get("required"):
            figures[f"service.{name}"] = 1 - sums[f"short.{name}"] / length
    return figures, sums

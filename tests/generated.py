"""Random scenarios for the property tests: one for each seed."""

import datetime as dt
import random

import polars as pl
import pytest
from fleets import STEPS, WEAR_LAWS, WEATHER, exponential, fixed, markov, weibull

ASSET_KEYS = ("count", "priority", "downtime_cost", "lives", "occasion_cost", "usage", "required", "shortfall_cost")
ASSET_KEYS += ("services", "ownership_cost", "standby")
_SHIFTS = (["Mon-Fri 06:00-18:00"], ["Mon-Thu 22:00-06:00", "Sat-Sun 08:00-20:00"], ["Mon-Sun 04:00-23:00"])


def seeds(count, quick=3):
    """The first few are quick tests, and the rest slow ones."""
    return [pytest.param(seed, marks=[pytest.mark.slow] * (seed >= quick)) for seed in range(count)]


def _crew(pick):
    crew = {"size": pick.randint(1, 3), "cost": 2, "travel": pick.choice([0, 0, 0.25, exponential(0.2)])}
    if pick.random() < 0.5:
        crew |= {"shifts": pick.choice(_SHIFTS), "holidays": [dt.date(2027, 1, 20), dt.date(2027, 2, 2)]}
    return crew


def _spare(pick):
    stock = pick.randint(0, 4)
    spare = {"stock": stock, "lead_time": pick.choice([0, 3, exponential(5)]), "holding_cost": 0.5}
    return spare | pick.choice([{}, {"reorder_at": stock // 2 - 1}])


def _duration(pick):
    return pick.choice([0, 0, 1, 2.5, exponential(1), {"kind": "gamma", "shape": 3, "scale": 0.7}])


def _law(pick):
    return pick.choice(
        [
            fixed(pick.choice([6, 12, 15])),
            exponential(12),
            weibull(2.5, 14),
            {"kind": "gamma", "shape": 3, "scale": 5},
            {"kind": "lognormal", "mu": 2.4, "sigma": 0.4},
            {"kind": "gompertz", "rate": 0.02, "growth": 0.15},
            markov(5, 4, 3),
            STEPS,
            WEAR_LAWS["bessel"] | {"memory": "last_interval"},
            WEAR_LAWS["gamma_process"] | {"limit": weibull(5, 11)},
            *WEAR_LAWS.values(),
        ]
    )


def _reads(law):
    return "wear" if "limit" in law else "grade" if law["kind"].startswith("markov") else "failure"


def _keep(pick):
    return pick.choice([0, 0.4, {"kind": "beta", "a": 2, "b": 3}, {"kind": "uniform", "high": 0.7}])


def _policy(pick, law):
    time, reads = pick.choice([3, 6, 7.3, 12]), _reads(law)
    policies = [
        {"kind": "run_to_failure"},
        {"kind": "age_replacement", "age": time, **pick.choice([{}, {"within": 8}])},
        {"kind": "block_replacement", "interval": time},
        {"kind": "kijima_repair", "age": time, "keep": _keep(pick)},
        {"kind": "kijima_repair", "interval": time, "keep": _keep(pick), "kijima": pick.choice([1, 2])},
    ]
    screening = {"kind": "periodic_screening", "interval": time / 2}
    if reads == "failure":
        return pick.choice([*policies, screening, screening])
    threshold = 5 if reads == "wear" else 2
    interval = pick.choice([2, {"shape": pick.choice(["linear", "convex", "concave"]), "longest": 5, "reach": 8}])
    policies += [
        screening | {"threshold": threshold},
        screening | {"threshold": threshold, "keep": _keep(pick), "first": 4},
        {
            "kind": "adaptive_threshold",
            "threshold": threshold,
            "interval": interval,
            "confirmations": pick.randint(0, 1),
        },
    ]
    if reads == "wear":
        policies.append({"kind": "last_exit", "interval": interval, "level": 7, "risk": 0.5, "keep": _keep(pick)})
    return pick.choice(policies)


def _task(pick, crews):
    task = {"cost": pick.choice([0, 3, 20]), "duration": _duration(pick), "stops": pick.random() < 0.7}
    if crew := pick.choice([None, *crews, *crews]):
        task["crew"] = crew
    return task | pick.choice([{}, {}, {}, {"spare": "seal"}, {"spare": "shaft"}])


def _component(pick, crews):
    component = {"law": _law(pick), "failure": pick.choice(["evident", "evident", "hidden"]), "failure_cost": 11}
    component |= {name: _task(pick, crews) for name in ("inspect", "repair", "replace", "corrective")}
    component["corrective"] |= pick.choice([{}, {}, {"keep": _keep(pick)}, {"keep": 0.3, "kijima": 1, "duration": 1}])
    reads = _reads(component["law"])
    if pick.random() < 0.4:
        component["inspect"] |= {"sensitivity": 0.7, "false_alarm": 0.2, "false_alarm_cost": 2}
        component["inspect"] |= {"noise": 0.5} if reads == "wear" else {}
    if pick.random() < 0.4:
        rule = {"by_grade": [1, 2, 4]} if reads == "grade" else {"fixed": 1, "per_unit": 2, "power": 0.5}
        component[pick.choice(["inspect", "repair", "replace", "corrective"])]["cost"] = rule
    known = {"wear": {"reading": 3}, "grade": {"grade": 2}, "failure": {"age": 30}}[reads]
    return component | pick.choice([{}, {}, {"age": 4}, known])


def _asset(pick, crews):
    asset = {"count": pick.randint(1, 6), "priority": pick.randint(0, 1), "downtime_cost": 4}
    asset |= pick.choice([{}, {}, {}, {"lives": 4}]) | pick.choice([{}, {"occasion_cost": 5}])
    asset |= pick.choice([{}, {"usage": 0.7}, {"usage": 1.5, "required": asset["count"], "shortfall_cost": 3}])
    parts = {name: _component(pick, crews) for name in "abc"[: pick.choice([1, 1, 2, 3])]}
    rules = {name: _policy(pick, part["law"]) for name, part in parts.items()}
    if pick.random() < 0.12:
        plan = {"kind": "mip_plan", "lookahead": 24, "step": 4, "replan": pick.choice([False, False, 18])}
        rule = plan | pick.choice([{}, {"reschedule": "occasions"}])
    else:
        rule = rules["a"] if len(parts) == 1 else {"components": rules}
    if len(parts) == 1:
        return asset | parts["a"], rule
    return asset | {"components": parts, "needs": pick.randint(1, len(parts))}, rule


def scenario_for(seed):
    pick = random.Random(seed)
    crews = {name: _crew(pick) for name in ("fitters", "inspectors")[: pick.randint(0, 2)]}
    assets, rules = {}, {}
    for name in ("pump", "fan", "valve")[: pick.randint(1, 3)]:
        assets[name], rules[name] = _asset(pick, crews)
    return {
        "time_unit": "day",
        "horizon": pick.choice([60, 120, 150.5]),
        "warmup": pick.choice([0, 0, 12, 20.25]),
        "replications": 1,
        "seed": seed,
        "environments": {"load": WEATHER["load"] | {"shared": pick.random() < 0.5}},
        "start": dt.date(2027, 1, 6),
        "discount_rate": pick.choice([0, 0.3]),
        "crews": crews,
        "spares": {"seal": _spare(pick), "shaft": _spare(pick)},
        "assets": assets,
        "policies": {"p": rules},
    }


def _ways(pick, crews):
    ways = []
    for _ in range(pick.choice([1, 1, 2, 3])):
        names = pick.sample(sorted(crews), pick.choice([1, 2, 2]))
        ways.append({name: pick.randint(1, crews[name]["size"]) for name in names})
    return ways


def _staffed(pick, task, crews):
    if pick.random() < 0.8:
        task["crew"] = _ways(pick, crews)
        task["duration"] = pick.choice([0, 0.05, 0.1, 0.7, exponential(0.06), {"kind": "uniform", "high": 0.15}])
        task["unbroken"] = task["duration"] != 0.7 and pick.random() < 0.3
    if pick.random() < 0.3:
        task["stops"] = "while_working"
    return task


def _services(pick, crews, components):
    services = {}
    for name, period in list({"A": 3, "B": 9, "C": 18}.items())[: pick.randint(0, 3)]:
        due = [{"every": period}, {"interval": period}, {"every": period, "within": 1.2 * period}]
        service = pick.choice(
            [*due, {"interval": period, "first": dt.date(2027, 1, 6)}, {"within": period, "first": 2}]
        )
        service |= {"cost": period, "stagger": pick.random() < 0.6, "includes": list(services)[-1:]}
        tasks = ["inspect", "inspect", "replace", {"task": "repair", "keep": 0.5}]
        service["does"] = {part: pick.choice(tasks) for part in components if pick.random() < 0.4}
        services[name] = _staffed(pick, service | pick.choice([{}, {}, {"spare": "seal"}]), crews)
    return services


def depot_for(seed):
    """A scenario of `scenario_for`, with jobs for several crews, services and their kinds of money."""
    scenario, pick = scenario_for(seed), random.Random(f"depot {seed}")
    # Any two of these shifts have stretches of six hours together.
    shifts = [None, None, ["Mon-Fri 06:00-18:00"], ["Mon-Sun 04:00-23:00"], ["Wed-Sun 12:00-02:00"]]
    crews = scenario["crews"] = {}
    for name in ("bays", "fitters", "hired", "inspectors"):
        crew = {"size": pick.randint(1, 3), "cost": pick.choice([0, 2]), "salary": pick.choice([0, 3])}
        crew |= {"rate": pick.choice([0, 7]), "after": pick.choice([0, 0, 0.4]), "travel_again": pick.random() < 0.3}
        crew |= {"travel": pick.choice([0, 0.05, exponential(0.1)])}
        crews[name] = crew | ({"shifts": hours} if (hours := pick.choice(shifts)) else {})
    scenario["investment"] = pick.choice([0, 500])
    for name, kind in scenario["assets"].items():
        parts, rule = kind.get("components", {name: kind}), scenario["policies"]["p"][name]
        for part, table in parts.items():
            for task in ("inspect", "repair", "replace", "corrective"):
                _staffed(pick, table[task], crews)
            if pick.random() < 0.2:
                table["age"] = {"kind": "triangular", "low": 0, "mode": 1, "high": 5}
            own = rule.get("components", {}).get(part, rule)
            if own["kind"] == "age_replacement":
                own["opportunity"] = own["age"] / 2
            elif "interval" in own and own["kind"] in ("block_replacement", "kijima_repair", "periodic_screening"):
                own["stagger"] = pick.random() < 0.5
        kind |= {"services": _services(pick, crews, parts), "ownership_cost": pick.choice([0, 1.5])}
    return scenario


def _timetable(pick, values):
    hours = pick.choice(
        [["Mon-Fri 06:00-20:00", "Sat-Sun 08:00-18:00"], ["Tue-Sun 22:00-06:00", "Mon-Wed 06:00-12:00"]]
    )
    return {"weekly": {each: pick.choice(values) for each in hours}, "otherwise": max(values)}


def reserves_for(seed):
    """A scenario of `scenario_for` or `depot_for`, with timetables, reserves, standby components and rebuilt spares."""
    scenario, pick = (depot_for if seed % 2 else scenario_for)(500 + seed), random.Random(f"reserves {seed}")
    series = scenario["series"] = {"price": _timetable(pick, [-1, 2, 9])}
    for name, kind in scenario["assets"].items():
        kind["count"] += 2
        series[name] = _timetable(pick, range(kind["count"] + 1))
        kind |= {"required": pick.choice([name, name, kind["count"] - 2]), "standby": pick.random() < 0.7}
        kind |= {"shortfall_cost": pick.choice([3, "price"]), "downtime_cost": pick.choice([4, "price"])}
        parts = list(kind.get("components", {}).values())
        standbys = parts[pick.choice([1, -1]) :]
        for part in standbys:
            idle_wear = pick.choice([0, 1] if "environment" in part["law"] else [0, 0.3, 1])
            part |= {"standby": True, "idle_wear": idle_wear, "start_failure": pick.choice([0, 0.3])}
            kind["needs"] = pick.randint(1, len(parts) - len(standbys))
        for part in parts if standbys else ():
            for task in ("inspect", "repair", "replace", "corrective"):
                part[task]["stops"] = part[task]["stops"] if pick.random() < 0.2 else False
    for spare in scenario["spares"].values():
        if pick.random() < 0.8:
            rebuild = {"cost": 6, "duration": _duration(pick), "scrap": pick.choice([0, 0.3]), "scrap_cost": 8}
            if scenario["crews"]:
                rebuild |= _staffed(pick, {}, scenario["crews"]) if seed % 2 else {"crew": "fitters"}
            spare |= {"stock": spare["stock"] + 1, "rebuild": rebuild}
            spare.pop("reorder_at", None)
            rebuild.pop("stops", None)
    return scenario


def weather_for(seed):
    """A depot, with or without reserves, whose crews have limits and windows or are hired."""
    scenario, pick = (depot_for(900 + seed) if seed % 2 else reserves_for(901 + seed)), random.Random(f"sea {seed}")
    # The first eight days are calm, so that every way is open at some time.
    days = [0, *sorted(pick.sample(range(8 * 24, 47 * 24), 60))]
    sea = pl.DataFrame(
        {"t": [hour / 24 for hour in days], "waves": [0, *(pick.choice([1, 1, 2, 3]) for _ in days[1:])]}
    )
    scenario["series"] = scenario.get("series", {}) | {"waves": {"file": sea}}
    for crew in scenario["crews"].values():
        crew |= pick.choice([{}, {"limits": {"waves": pick.randint(1, 2)}, "window": pick.choice([0, 0.3])}])
        if pick.random() < 0.4:
            crew["hire"] = {"lead_time": pick.choice([0, 1.5, exponential(2)]), "period": pick.choice([1, 6]), "fee": 9}
    for kind in scenario["assets"].values():
        kind["downtime_cost"] = pick.choice([kind["downtime_cost"], "waves"])
    return scenario


FAMILIES = (scenario_for, depot_for, reserves_for, weather_for)


def any_for(seed):
    """The families in turn."""
    return FAMILIES[seed % len(FAMILIES)](seed // len(FAMILIES))

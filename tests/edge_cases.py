"""Runs whose reports are easily got wrong. Each is the arguments of `fleetsim.run`."""

import datetime as dt

from fleets import WEAR_LAWS, exponential, fixed, fleet, weibull

NAMES = ("<script>alert(1)</script>", "=1+1", "Pompe à eau #2", "[bold]a.b\"'\x1b[31m", "constructor")
WORK = {"cost": 40, "duration": exponential(2), "crew": "m"}
PUMP = {"count": 8, "law": weibull(3, 30), "downtime_cost": 5, "replace": WORK | {"cost": 10}, "corrective": WORK}


def by_ages(*ages):
    return {f"age_{age}": {"pump": {"kind": "age_replacement", "age": age}} for age in ages}


def _plain(asset=PUMP, **top):
    return fleet(asset, **{"crews": {"m": {"size": 1}}, "replications": 4, "policies": by_ages(15, 25)} | top)


def _named():
    work = {"cost": 9, "duration": 1, "crew": NAMES[0], "spare": NAMES[1]}
    part = {"law": WEAR_LAWS["wiener"], "replace": work, "corrective": work, "inspect": {"cost": 1}}
    rule = {"kind": "periodic_screening", "interval": 3, "threshold": 7}
    return fleet(
        {},
        name=NAMES[0],
        currency=NAMES[0][:8],
        replications=3,
        start=dt.date(2027, 1, 4),
        discount_rate=0.05,
        crews={NAMES[0]: {"size": 1, "shifts": ["Mon-Fri 08:00-16:00"], "travel": 0.1, "cost": 3}},
        spares={NAMES[1]: {"stock": 1, "lead_time": 5, "holding_cost": 1}},
        assets={name: {"count": 2, "required": 2, "shortfall_cost": 2, "downtime_cost": 1, **part} for name in NAMES},
        policies={name: dict.fromkeys(NAMES[place:], rule) for place, name in enumerate(NAMES)},
    )


EDGE_CASES = {
    "names": {"scenario": _named()},
    "one_replication": {"scenario": _plain(replications=1)},
    "one_policy": {"scenario": _plain(policies=by_ages(15))},
    "no_failures": {"scenario": _plain(PUMP | {"law": fixed(999)})},
    "nothing_happens": {"scenario": _plain({"law": fixed(999)}, policies={})},
    "no_costs": {"scenario": _plain({"count": 4, "law": weibull(3, 30), "corrective": {"crew": "m", "duration": 2}})},
    "no_crews": {"scenario": _plain({"count": 4, "law": weibull(3, 30), "corrective": {"cost": 5}}, crews={})},
    "no_log": {"scenario": _plain(), "log": 0},
    "twelve_policies": {"scenario": _plain(horizon=2000, policies=by_ages(*range(8, 32, 2)))},
}

"""Twenty assets of five components over 36 steps, with a crew that cannot do all that would pay."""

import random
import time
from collections import Counter
from collections.abc import Iterator
from typing import Any

import fleetsim

from .measure import Line

_JOBS_A_STEP = 10


def _scenario(size: int) -> dict[str, Any]:
    pick = random.Random(0)
    parts = {
        f"part{number}": {
            "law": {"kind": "weibull", "shape": pick.uniform(2, 4), "scale": pick.uniform(12, 30)},
            "age": pick.uniform(0, 8),
            "failure_cost": pick.uniform(60, 200),
            "replace": {"cost": pick.uniform(5, 30), "duration": 1 / _JOBS_A_STEP, "crew": "fitters"},
        }
        for number in range(5)
    }
    return {
        "time_unit": "month",
        "horizon": 36,
        "replications": 1,
        "crews": {"fitters": {"size": size}},
        "assets": {"unit": {"count": 20, "occasion_cost": 20, "components": parts}},
        "policies": {"planned": {"unit": {"kind": "mip_plan", "lookahead": 36, "replan": False, "gap": 0.01}}},
    }


def run() -> Iterator[Line]:
    free, began = fleetsim.plan(_scenario(100)), time.monotonic()
    plan = fleetsim.plan(_scenario(1))
    seconds = time.monotonic() - began
    peak, peak_if_free = (max(Counter(each.actions["time"]).values()) for each in (plan, free))
    if not peak <= _JOBS_A_STEP < peak_if_free or plan.gap is None:
        raise SystemExit("the crew does not bind")
    met = seconds < 60 and plan.gap <= 0.01
    yield Line("plan for 20 assets × 5 components × 36 steps", f"{seconds:.0f} s, gap {plan.gap:.2%}", "60 s, 1 %", met)

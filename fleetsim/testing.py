"""Ready-made checks for authors of laws, policies and planners. Each raises AssertionError, which names the breach."""

import math
from collections.abc import Mapping
from typing import Any

from .errors import RunError
from .laws.protocol import Condition, Law
from .planner import Planner
from .policy import Policy
from .streams import Stream, fold
from .study.run import run

__all__ = ["check_law", "check_policy"]
_LIVES = 50


def _holds(condition: object, promise: str) -> None:
    if not condition:
        raise AssertionError(promise)


def _near(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-6, abs_tol=1e-9)


def check_law(law: Law) -> None:
    """Check a law against the `Law` and `Condition` protocols, on fifty lives."""
    _holds(
        isinstance(law, Law) and law.reads in ("failure", "grade", "wear"),
        "a law has start, and reads failure, grade or wear",
    )
    for number in range(_LIVES):
        whole, pieces = (law.start(Stream(fold(0, number)), 0.0, None) for _ in range(2))
        life = whole.time_to_failure()
        _holds(life >= 0, "time_to_failure is 0 or more")
        _holds(pieces.time_to_failure() == life, "the same stream gives the same life: draw from the stream alone")
        _holds(whole.time_to_failure() == life, "asking for time_to_failure changes nothing")
        _holds(whole.reading == (0 if law.reads == "wear" else 1), "a new component reads 0 wear, or grade 1")
        _check_running(law, whole, pieces, life if math.isfinite(life) else 1.0)
        before = whole.reading
        whole.repair(0.5, 2, False)
        _holds(whole.reading <= max(before, 0) + 1e-9, "a repair leaves no more damage than it found")
        whole.run(min(whole.time_to_failure(), 1e9))
        whole.repair(0.5, 2, True)
        _holds(whole.time_to_failure() > 0, "a repair after a failure leaves some life")


def _check_running(law: Law, whole: Condition, pieces: Condition, life: float) -> None:
    expected = whole.time_to_failure() - 0.6 * life
    whole.run(0.6 * life)
    for share in (0.1, 0.2, 0.3):
        pieces.run(share * life)
        _holds(law.reads == "wear" or pieces.reading == int(pieces.reading) >= 1, "a grade is a whole number from 1")
    _holds(_near(whole.time_to_failure(), expected), "running brings the failure nearer by just the time run")
    same = _near(whole.reading, pieces.reading) and _near(whole.time_to_failure(), pieces.time_to_failure())
    _holds(same, "running in pieces ends as running in one does: looking must change nothing")


def check_policy(policy: Policy | Planner, *, asset: Mapping[str, Any] | None = None, horizon: float = 1000) -> None:
    """Check a policy or a planner on a small fleet whose one crew is short.

    `asset` holds keys of the asset's table, such as its `law`; by default wear rises by 0.1 a day and fails at 10.
    """
    _holds(isinstance(policy, Policy | Planner), "a policy has decide, and a planner has plan")
    work = {"cost": 1, "crew": "crew", "duration": {"kind": "exponential", "mean": horizon / 200}}
    law = {"kind": "gamma_process", "shape_rate": 0.2, "scale": 0.5, "limit": 10}
    tasks = dict.fromkeys(("inspect", "repair", "replace", "corrective"), work)
    scenario = {
        "time_unit": "day",
        "horizon": horizon,
        "replications": 2,
        "crews": {"crew": {"size": 1}},
        "assets": {"asset": {"count": 6, "law": law, **tasks, **(asset or {})}},
        "policies": {"first": {"asset": policy}, "again": {"asset": policy}},
    }
    try:
        here, apart = (run(scenario, jobs=jobs, log=0).totals for jobs in (1, 2))
    except RunError as error:
        raise AssertionError(str(error)) from error
    first, again = (here.filter(policy=name).drop("policy") for name in ("first", "again"))
    memory = "the same luck gives the same figures: keep state in the order's memory, and draw no random numbers"
    _holds(first.equals(again) and here.equals(apart), memory)

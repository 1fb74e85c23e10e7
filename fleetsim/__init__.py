"""Simulate a maintained fleet under crew limits, and compare maintenance policies.

The names in `__all__`, and those of `fleetsim.laws`, `fleetsim.keys`, `fleetsim.testing` and `fleetsim_policies`,
are the public ones.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "1.1.0"

if TYPE_CHECKING:
    from .component import Component
    from .errors import InputError, RunError
    from .fitting.fit import fit
    from .fitting.result import Fit
    from .laws.protocol import Condition, Law
    from .planner import FleetView, Planner, Schedule
    from .plans.plan import Plan, plan
    from .policy import Observation, Order, Policy
    from .scenario.load import load
    from .scenario.model import Scenario
    from .search.optimize import optimize
    from .search.result import Search
    from .search.sweep import sweep
    from .search.swept import Sweep
    from .streams import Stream
    from .study.folder import open_run
    from .study.formulas import Exact, exact
    from .study.result import Result
    from .study.run import run

__all__ = [
    "Component",
    "Condition",
    "Exact",
    "Fit",
    "FleetView",
    "InputError",
    "Law",
    "Observation",
    "Order",
    "Plan",
    "Planner",
    "Policy",
    "Result",
    "RunError",
    "Scenario",
    "Schedule",
    "Search",
    "Stream",
    "Sweep",
    "exact",
    "fit",
    "load",
    "open_run",
    "optimize",
    "plan",
    "run",
    "sweep",
]

# Imported at first use, so that `fleetsim --help` does not wait for numba and polars.
_HOMES = {
    "component": ("Component",),
    "errors": ("InputError", "RunError"),
    "laws.protocol": ("Condition", "Law"),
    "planner": ("FleetView", "Planner", "Schedule"),
    "policy": ("Observation", "Order", "Policy"),
    "fitting.fit": ("fit",),
    "fitting.result": ("Fit",),
    "scenario.load": ("load",),
    "scenario.model": ("Scenario",),
    "streams": ("Stream",),
    "study.folder": ("open_run",),
    "study.formulas": ("Exact", "exact"),
    "plans.plan": ("Plan", "plan"),
    "study.result": ("Result",),
    "study.run": ("run",),
    "search.optimize": ("optimize",),
    "search.result": ("Search",),
    "search.sweep": ("sweep",),
    "search.swept": ("Sweep",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name in ("laws", "keys"):
            return import_module(f".{name}", __name__)
        for home, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(import_module(f".{home}", __name__), name)
                return globals()[name]
        raise AttributeError(f"module 'fleetsim' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "keys", "laws"]

"""Reports: a result's frames become tables, tables become charts, and both become a page or a workbook.

The core finds this package by entry point, and calls the functions named here.
"""

from importlib import import_module
from typing import Any

# Imported at first use: the page of a run must not wait for the libraries that fits and searches need.
_HOMES = {
    "budget": ("write_budget",),
    "catalogue": ("chart", "table"),
    "draft": ("write_draft",),
    "exports": ("write_csv",),
    "fit": ("fit_chart", "write_fit"),
    "plan": ("plan_chart", "write_plan", "write_plan_workbook"),
    "report": ("notebook_html", "write_report"),
    "search": ("search_chart", "write_search"),
    "sweep": ("sweep_chart", "write_sweep"),
    "workbook": ("write_workbook",),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f".{home}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

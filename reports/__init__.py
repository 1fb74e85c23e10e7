"""Reports: a result's frames become tables, tables become charts, and both become a page or a workbook.

The core finds this package by entry point, and calls the functions named here.
"""

from .budget import write_budget
from .catalogue import chart, table
from .draft import write_draft
from .exports import write_csv
from .fit import fit_chart, write_fit
from .plan import plan_chart, write_plan, write_plan_workbook
from .report import notebook_html, write_report
from .search import search_chart, write_search
from .sweep import sweep_chart, write_sweep
from .workbook import write_workbook

__all__ = [
    "chart",
    "fit_chart",
    "notebook_html",
    "plan_chart",
    "search_chart",
    "sweep_chart",
    "table",
    "write_budget",
    "write_csv",
    "write_draft",
    "write_fit",
    "write_plan",
    "write_plan_workbook",
    "write_report",
    "write_search",
    "write_sweep",
    "write_workbook",
]

"""Reports: a result's frames become tables, tables become charts, and both become a page.

The core finds this package by entry point, and calls the functions named here.
"""

from .catalogue import chart, table
from .exports import write_csv
from .plan import plan_chart, write_plan
from .report import write_report

__all__ = ["chart", "plan_chart", "table", "write_csv", "write_plan", "write_report"]

"""Reports: a result's frames become tables, tables become charts, and both become a page.

The core finds this package by entry point, and calls the functions named here.
"""

from .catalogue import chart, table
from .report import write_report

__all__ = ["chart", "table", "write_report"]

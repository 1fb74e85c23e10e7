"""pyproject.toml describes the package. This adds one step to its build: making the script that draws the charts."""

import runpy

from setuptools import setup

runpy.run_path("reports/vega.py", run_name="__main__")
setup()

import inspect
import pydoc
import re
import runpy
from pathlib import Path

import pytest
from typer.main import get_command

import fleetsim
from fleetsim.cli import app
from fleetsim.rules.events import EVENTS
from fleetsim.workers.metrics import FLEET_METRICS
from fleetsim_reports.catalogue import EXHIBITS

DOCS = Path(__file__).parents[1] / "docs"


@pytest.mark.parametrize(("page", "maker"), [("scenario.md", "reference"), ("python.md", "python_reference")])
def test_the_reference_pages_are_what_the_source_gives(page, maker):
    made = runpy.run_path(DOCS / "build.py")[maker]()
    assert (DOCS / "reference" / page).read_text() == made, "run `make docs`"


@pytest.mark.parametrize("model", [fleetsim.Observation, fleetsim.Order])
def test_help_explains_every_field(model):
    assert "Alias for field" not in pydoc.render_doc(model)


@pytest.mark.parametrize(
    ("command", "functions"),
    [
        *((name, [getattr(fleetsim, name)]) for name in ("run", "exact", "plan", "optimize", "sweep", "fit")),
        ("check", [fleetsim.load]),
        ("report", [fleetsim.Result.budget]),
    ],
)
def test_the_python_functions_take_the_options_as_keywords(command, functions):
    options = [each.opts[0] for each in get_command(app).commands[command].params if each.opts[0].startswith("--")]
    keywords = {name for each in functions for name in inspect.signature(each).parameters}
    are_methods = {"json", "xlsx", "csv"} if command == "report" else {"json"}
    assert {each[2:].replace("-", "_") for each in options} - keywords <= are_methods


@pytest.mark.parametrize(
    ("page", "names"), [("reference/commands.md", (*EVENTS, *FLEET_METRICS)), ("guides/reports.md", EXHIBITS)]
)
def test_every_name_is_in_the_manual(page, names):
    assert [name for name in names if f"`{name}`" not in (DOCS / page).read_text()] == []


def test_links_lead_somewhere():
    for page in [DOCS.parent / "README.md", *DOCS.rglob("*.md")]:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"

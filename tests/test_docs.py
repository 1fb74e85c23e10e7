import re
import runpy
from pathlib import Path

import pytest

from fleetsim.rules.events import EVENTS
from fleetsim.workers.metrics import FLEET_METRICS
from fleetsim_reports.catalogue import EXHIBITS

DOCS = Path(__file__).parents[1] / "docs"


def test_the_reference_page_is_what_the_models_give():
    made = runpy.run_path(DOCS / "build.py")["reference"]()
    assert (DOCS / "reference" / "scenario.md").read_text() == made, "run `make docs`"


@pytest.mark.parametrize(
    ("page", "names"), [("reference/commands.md", (*EVENTS, *FLEET_METRICS)), ("guides/reports.md", EXHIBITS)]
)
def test_every_name_is_in_the_manual(page, names):
    assert [name for name in names if f"`{name}`" not in (DOCS / page).read_text()] == []


def test_links_lead_somewhere():
    for page in [DOCS.parent / "README.md", *DOCS.rglob("*.md")]:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"

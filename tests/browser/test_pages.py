"""Pages in headless Chromium, with every request blocked."""

import os
import re
import shutil

import pytest
from edge_cases import EDGE_CASES
from fleets import KNOWN, fixed, fleet
from playwright.sync_api import sync_playwright

import fleetsim
from fleetsim.cli import main

COST, PAPER = "assets.pump.corrective.cost", "policies.paper.device"


def fitted(out, rows):
    out.with_name("records.csv").write_text(rows)
    with pytest.raises(SystemExit, match="0"):
        main(["fit", str(out.with_name("records.csv")), "--out", str(out)])


PAGES = {
    "flagship": lambda out: fleetsim.run("mine", replications=2, out=out),
    "plan": lambda out: fleetsim.plan("turbines", policy="occasions", replications=2, out=out),
    "curve": lambda out: fleetsim.optimize("kijima", vary={f"{PAPER}.age": (5, 80)}, exact=True, out=out),
    "contours": lambda out: fleetsim.optimize(
        "kijima", vary={f"{PAPER}.age": (5, 80), f"{PAPER}.keep": (0, 0.9)}, exact=True, out=out
    ),
    "doubt": lambda out: fleetsim.run(KNOWN / "in-doubt.toml", replications=100, out=out),
    "sweep": lambda out: fleetsim.sweep(KNOWN / "in-doubt.toml", vary={COST: (100, 400, 3)}, replications=9, out=out),
    "lifetime fit": lambda out: fitted(out, "time,event\n3,failure\n5,failure\n6,censored\n9,failure\n"),
    "wear fit": lambda out: fitted(out, "asset,time,reading\na,0,0\na,1,2\na,2,3\nb,0,0\nb,2,5\n"),
    "grade fit": lambda out: fitted(out, "asset,time,grade\na,0,1\na,1,1\na,2,2\nb,0,1\nb,3,2\n"),
    **{name: lambda out, case=case: fleetsim.run(**case, out=out) for name, case in EDGE_CASES.items()},
}


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    assert path, "install Chromium, or set CHROMIUM to its path"
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=quiet)


@pytest.mark.parametrize("name", PAGES)
def test_every_chart_is_drawn_with_no_network_and_no_error(browser, name, tmp_path):
    PAGES[name](tmp_path / "out")
    address = (tmp_path / "out" / "report.html").as_uri()
    for width in (1280, 390):
        page, trouble = browser.new_page(viewport={"width": width, "height": 800}), []
        page.route(
            lambda url: url != address, lambda route, seen=trouble: (seen.append(route.request.url), route.abort())
        )
        page.on("console", lambda message, seen=trouble: message.type == "error" and seen.append(message.text))
        page.on("pageerror", lambda error, seen=trouble: seen.append(error))
        page.on("dialog", lambda dialog, seen=trouble: (seen.append(dialog.message), dialog.dismiss()))
        page.goto(address)
        page.wait_for_selector("body[data-drawn]")
        page.evaluate("document.querySelectorAll('details').forEach((each) => (each.open = true))")
        page.wait_for_function("() => [...document.querySelectorAll('.chart')].every((box) => box.drawnAt)")
        page.evaluate("drawing")
        marks = page.eval_on_selector_all(
            ".chart", "boxes => boxes.map(b => b.querySelectorAll('.role-mark > *').length)"
        )
        assert trouble == []
        assert marks
        assert all(marks)
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.eval_on_selector_all(".scroll", "all => all.filter(b => b.scrollWidth > b.clientWidth + 1)") == []
        page.close()


def test_a_phones_first_screen_says_what_to_do_how_sure_that_is_and_what_is_assumed(browser, tmp_path):
    fleetsim.run("truck-engines", out=tmp_path / "out")
    page = browser.new_page(viewport={"width": 360, "height": 640})
    page.goto((tmp_path / "out" / "report.html").as_uri())
    for selector, words in {"h1": "Choose .* it saves", ".point": "How sure", ".about": "assumed"}.items():
        first = page.locator(selector).first
        assert re.search(words, first.inner_text())
        assert first.bounding_box()["y"] + first.bounding_box()["height"] < 640


@pytest.mark.parametrize(("paper", "millimetres"), [("A4", 210), ("Letter", 216)])
def test_a_report_and_a_budget_print_within_the_margins(browser, tmp_path, paper, millimetres):
    result = fleetsim.run("bus-depot", replications=2, out=tmp_path / "out")
    result.write_budget(tmp_path / "out" / "budget.html", until="6 years")
    for name, most_pages in {"report.html": 5, "budget.html": 3}.items():
        width = int((millimetres - 30) / 25.4 * 96)
        page = browser.new_page(viewport={"width": width, "height": 1000})
        page.goto((tmp_path / "out" / name).as_uri())
        page.wait_for_selector("body[data-drawn]")
        page.emulate_media(media="print")
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert 1 <= len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) <= most_pages


@pytest.mark.parametrize("width", [1280, 360])
def test_the_what_if_page_follows_its_sliders_by_keyboard(browser, tmp_path, width):
    """In a year, reacting costs 12 breakdowns, and planning a replacement of 9 for each whole `age`."""
    hostile = "</script><img src=x onerror=alert(1)>"
    policies = {hostile: {}, "planning": {"pump": {"kind": "age_replacement", "age": 24}}}
    asset = {"law": fixed(30), "corrective": {"cost": 15}, "replace": {"cost": 9}}
    vary = {COST: (5, 25, 3), "policies.planning.pump.age": (12, 24, 2)}
    fleetsim.sweep(fleet(asset, policies=policies, horizon=365, replications=2), vary=vary, out=tmp_path / "out")
    page, trouble = browser.new_page(viewport={"width": width, "height": 800}), []
    for event in ("pageerror", "dialog"):
        page.on(event, lambda seen: trouble.append(seen))
    page.goto((tmp_path / "out" / "report.html").as_uri())
    page.wait_for_selector("body[data-drawn]")

    def assert_shows(cheapest, *costs):
        assert page.inner_text("#sentence").startswith(f"{cheapest} is cheapest")
        assert page.locator("header tbody td:nth-child(2)").all_inner_texts() == [*map(str, costs)]
        for cost in costs:
            page.wait_for_selector(f"header .mark-rect path[aria-label*=': {cost};']", state="attached")

    assert_shows("planning", 180, 135)
    page.keyboard.press("Tab")
    page.keyboard.press("ArrowLeft")
    assert page.evaluate("document.activeElement.ariaValueText") == "5"
    assert_shows(hostile, 60, 135)
    page.keyboard.press("End")
    page.keyboard.press("Tab")
    page.keyboard.press("Home")
    assert_shows("planning", 300, 270)
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert trouble == []

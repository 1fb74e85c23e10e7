"""What the page tells a manager. Lives are fixed where a figure is counted on paper."""

import html
import json
import re

import pytest
from edge_cases import EDGE_CASES
from fleets import exponential, faults_of, fixed, fleet, weibull

import fleetsim
from fleetsim_reports.catalogue import EXHIBITS
from fleetsim_reports.style import PALETTE

# In 365 days a pump fails 12 times if it is left alone, or is replaced 15 times at an age of 24.
PUMP = {"law": fixed(30), "corrective": {"cost": 100}, "replace": {"cost": 40}}
BY_AGE = {"pump": {"kind": "age_replacement", "age": 24}}


def page_of(result, part="header"):
    result.write_report("page.html")
    with open("page.html", encoding="utf-8") as file:
        text = re.search(f"<{part}>(.*)</{part}>", file.read(), re.DOTALL)[1]
    text = re.sub(r"<script.*?</script>|<wbr>", "", text, flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", text)).split())


def year_of(policies, asset=PUMP, **top):
    return fleet(asset, policies=policies, **{"horizon": 365, "replications": 2, "currency": "EUR"} | top)


def test_the_first_screen_leads_with_the_saving_against_the_first_policy():
    policies = {
        "today": {"label": "As now"},
        "sooner": {"pump": {"kind": "age_replacement", "age": 20}},
        "by_age": BY_AGE | {"label": "By age", "about": "Swap it early."},
    }
    text = page_of(fleetsim.run(year_of(policies, label="The pump", about="All is assumed.")))
    said = [
        "The pump ·",
        "Choose “By age”: it saves about 600 EUR a year (50 %) against “As now”.",
        "the inputs were taken as exact",
        "All is assumed.",
        "Swap it early.",
        "1,200 less on corrective work, and 600 more on planned replacements",
        "The runner-up: sooner costs about 120 EUR a year more than “By age”.",
    ]
    assert [text.index(each) for each in said] == sorted(text.index(each) for each in said)


def test_the_first_policy_is_kept_where_it_is_cheapest_or_may_be():
    assert "Keep a: it saves about 600 EUR a year (50 %) against the next best, b." in page_of(
        fleetsim.run(year_of({"a": BY_AGE, "b": {}}))
    )
    assert "Keep a for now" in page_of(fleetsim.run(year_of({"a": BY_AGE, "b": BY_AGE})))


def test_a_policy_that_is_cheap_because_assets_leave_is_exposed():
    policies = {"long": {"set": {"assets.pump.law.life": 300, "assets.pump.corrective.cost": 101}}, "short": {}}
    text = page_of(fleetsim.run(year_of(policies, PUMP | {"lives": 1})))
    assert "stay 900 % longer under long. long gives the most time up for its cost" in text


def test_each_policy_is_said_in_plain_words():
    more = {"like": "by_age", "set": {"crews.m.size": 3, "investment": 5000, "assets.pump.downtime_cost": 7}}
    policies = {"today": {}, "by_age": BY_AGE | {"about": "Mine."}, "more": more}
    said = dict(fleetsim.run(year_of(policies, crews={"m": {"size": 2}})).table("policies").rows())
    assert said == {
        "today": "Pump: run to failure.",
        "by_age": "Mine. Pump: replace after 24 days of running.",
        "more": "Pump: replace after 24 days of running. The number of m is 3, in place of 2. It invests 5,000. "
        "For pump, “downtime cost” is 7.",
    }


def test_changes_are_said_against_the_first_policy():
    policies = {"today": {"set": {"crews.m.size": 3, "investment": 9}}, "cut": {"set": {"crews.m.size": 2}}}
    said = dict(fleetsim.run(year_of(policies, crews={"m": {"size": 1}})).table("policies").rows())
    assert said["cut"] == "The number of m is 2, in place of 3. It invests nothing, in place of 9."


def test_where_the_first_policy_is_kept_the_first_screen_is_about_it():
    """One replication settles nothing. Left alone, the pump fails 9 times and is down for 10 days each time."""
    pump = PUMP | {"corrective": {"cost": 100, "duration": 10}}
    text = page_of(fleetsim.run(year_of({"today": {}, "b": BY_AGE}, pump, replications=1)))
    assert "Keep today for now" in text
    assert "What it is: Pump: run to failure." in text
    assert f"Availability is {100 * (1 - 90 / 365):.1f} %, against 100.0 % under b" in text


def test_the_headline_says_where_discounting_changes_the_answer():
    policies = {"today": {}, "buy": {"set": {"investment": 11000, "assets.pump.corrective.cost": 0}}}
    result = fleetsim.run(year_of(policies, horizon=3650, discount_rate=0.1))
    assert "but is not the cheapest once costs are discounted" in page_of(result, "h1")


def test_a_crew_that_is_seldom_busy_is_short_of_hours():
    pump = {"count": 5, "law": exponential(20), "downtime_cost": 9, "corrective": {"duration": 0.01, "crew": "m"}}
    result = fleetsim.run(year_of({"p": {}}, pump, crews={"m": {"size": 50, "shifts": ["Mon 08:00-16:00"]}}))
    assert "short of hours" in page_of(result, "body")


def test_a_crew_that_only_one_policy_uses_is_no_mistake():
    policies = {"today": {}, "hire": {"set": {"assets.pump.corrective.crew": "m"}}}
    found = fleetsim.load(year_of(policies, crews={"m": {"size": 1}, "idle": {"size": 1}})).warnings
    assert [each for each in found if "uses it" in each] == ["crews.idle: no task uses it"]


def test_a_table_named_label_is_an_asset_type_and_text_is_not_inherited():
    policies = {"a": {"label": BY_AGE["pump"], "about": "Words."}, "b": {"like": "a", "label": "Bee"}}
    result = fleetsim.run(year_of(policies, assets={"label": PUMP | {"count": 1}}))
    assert result.totals["preventive"].to_list() == [15] * 4
    assert "Words" not in dict(result.table("policies").rows())["b"]


@pytest.mark.parametrize(
    ("policies", "fault"),
    [
        ({"a": {"label": 5}}, "policies.a.label: must be text"),
        ({"a": {"label": "X"}, "b": {"label": "X"}}, "policies.b.label: a is called 'X' too"),
        ({"a": {"label": "b"}, "b": {}}, "policies.a.label: b is called 'b' too"),
    ],
)
def test_labels_that_cannot_serve_are_refused(policies, fault):
    assert fault in faults_of(year_of(policies))


def test_the_bottleneck_is_the_costliest_wait_and_not_the_busiest_crew():
    """Both pumps fail on day 200, and one waits 10 days for the fitter. Six gauges keep the inspector at work."""
    pump = {"count": 2, "law": fixed(200), "downtime_cost": 50, "corrective": {"duration": 10, "crew": "fitters"}}
    gauge = {"count": 6, "law": fixed(9999), "inspect": {"duration": 3, "crew": "inspectors"}}
    policies = {"p": {"gauge": {"kind": "periodic_screening", "interval": 20}}}
    crews = {"fitters": {"size": 1}, "inspectors": {"size": 1}}
    result = fleetsim.run(year_of(policies, assets={"pump": pump, "gauge": gauge}, crews=crews))
    assert result.table("waiting").select("waiting_for", "cost_a_year").rows() == [("fitters", pytest.approx(500))]
    assert "the bottleneck is fitters: waiting for it costs about 500 EUR a year" in page_of(result, "body")


@pytest.mark.parametrize("engine", ["simpy", "compiled"])
def test_waiting_is_put_down_to_the_crew_that_is_short_and_to_the_spare(engine):
    """Three pumps fail on day 200. The second waits 10 days for the bay, and the third 30 for its seal."""
    work = {"duration": 10, "crew": {"fitters": 1, "bays": 1}, "spare": "seal"}
    pump = {"count": 3, "law": fixed(200), "required": 3, "shortfall_cost": 2, "corrective": work}
    shop = {"crews": {"fitters": {"size": 5}, "bays": {"size": 1}}, "spares": {"seal": {"stock": 2, "lead_time": 30}}}
    result = fleetsim.run(year_of({"p": {}}, pump, **shop), engine=engine)
    assert dict(result.table("waiting").select("waiting_for", "cost_a_year").rows()) == pytest.approx(
        {"seal": 60, "bays": 20}
    )
    assert "no crew but the spare seal" in page_of(result, "body")


def test_a_failure_that_overtakes_a_waiting_job_is_a_cost_of_waiting():
    """Both fall due on day 24. The second fails on day 30, while the fitter is still at the first."""
    pump = PUMP | {"count": 2, "replace": {"cost": 40, "duration": 10, "crew": "m"}}
    result = fleetsim.run(year_of({"p": BY_AGE}, pump, crews={"m": {"size": 1}}, horizon=36.5))
    assert result.table("waiting")["failure_cost_a_year"].to_list() == pytest.approx([10 * (100 - 40)])


def test_a_promise_is_broken_by_a_short_horizon_or_by_waiting():
    def why(asset, **top):
        return fleetsim.run(fleet(asset, replications=20, **top)).table("promises")["why"].item()

    young = {"count": 50, "law": weibull(3, 100), "corrective": {"cost": 9, "duration": 1}}
    assert why(young, horizon=60).endswith("the horizon is too short for the long run")
    crews = {"day": {"size": 50, "shifts": ["Mon-Fri 08:00-16:00"]}, "call": {"size": 50, "rate": 24000}}
    called = {"count": 20, "law": exponential(100), "corrective": {"cost": 9, "duration": 0.04, "crew": [*crews]}}
    assert why(called, horizon=3650, crews=crews) == "a further crew is paid by the hour"
    queued = {"count": 9, "law": exponential(10), "downtime_cost": 1, "corrective": {"duration": 2, "crew": "m"}}
    assert why(queued, horizon=5000, warmup=200, crews={"m": {"size": 1}}) == "jobs wait"
    assert why(queued, horizon=5000, warmup=200, crews={"m": {"size": 9}}) == "they agree"


def test_a_cheap_first_year_is_explained():
    asset = {"count": 40, "law": weibull(4, 700), "corrective": {"cost": 9}}
    assert "cheap because every asset starts new" in page_of(fleetsim.run(fleet(asset, horizon=3650)), "body")
    assert "is cheap" not in page_of(fleetsim.run(fleet(asset | {"law": exponential(9)}, horizon=3650)), "body")


def test_the_assumptions_give_costs_and_wages_and_no_matrices():
    steps = {"kind": "markov_steps", "step": 10, "transitions": [[0.5, 0.5, 0], [0, 0.5, 0.5], [0, 0, 1]]}
    asset = {"law": steps, "corrective": {"cost": 1234, "duration": "6 hours", "crew": {"m": 2}}}
    text = page_of(
        fleetsim.run(year_of({"p": {}}, asset, crews={"m": {"size": 2, "salary": "50000 per year"}})), "body"
    )
    text = text[text.index("The figures are for") : text.index("The scenario as it was run")]
    assert "passes through 2 grades, and then fails; a new one lasts 40 days of running on average" in text
    assert "work after a failure 1,234 6 hours 2 of m" in text
    assert "salaries of m: all 2 100,000" in text
    assert not re.search(r"\[\[|kernel", text)


def test_the_timeline_reaches_the_horizon():
    asset = {"count": 20, "law": exponential(9), "corrective": {"cost": 1, "duration": 0.1}}
    assert fleetsim.run(fleet(asset, horizon=3000, replications=1)).table("timeline")["end"].max() > 2950


def test_a_colour_means_a_policy_and_nothing_else():
    result = fleetsim.run(**EDGE_CASES["names"])
    for name in (name for name, each in EXHIBITS.items() if each.draw and len(result.table(name))):
        spec = json.dumps(result.chart(name).to_dict(validate=False))
        others = re.sub(r'"color": \{"field": "policy".*?"range": \[.*?\]', "", spec)
        for tint in set(re.findall("#[0-9a-fA-F]{6}", others)):
            red, green, blue = bytes.fromhex(tint[1:])
            assert tint not in PALETTE
            assert max(red, green, blue) - min(red, green, blue) < 30, f"{name}: {tint} is no grey"

"""From a file of records to a scenario that runs as it stands."""

import tomllib

import numpy as np
import polars as pl
import pytest
from scipy.integrate import quad
from scipy.optimize import minimize_scalar

import fleetsim
from fleetsim import InputError


def orders(assets=30):
    """Each asset is watched until 1,000. A seal costs 400 to mend, and a shaft 900."""
    generator, rows = np.random.default_rng(4), []
    for asset in range(assets):
        time = 0.0
        while (time := time + min(lives := generator.weibull(3, 2) * [200, 260])) < 1000:
            rows.append((f"P{asset}", time, "failure", *[("seal", 400), ("shaft", 900)][lives.argmin()], 6.0))
        rows.append((f"P{asset}", 1000.0, "censored", None, None, None))
    return pl.DataFrame(rows, ["asset", "Time (days)", "event", "mode", "cost", "Duration (hours)"], orient="row")


def drafted(tmp_path, records, **options):
    found = fleetsim.fit(records, **options)
    found.write_scenario(tmp_path / "draft.toml")
    assert fleetsim.run(tmp_path / "draft.toml", replications=2).policies == ("run_to_failure", "by_age")
    text = (tmp_path / "draft.toml").read_text()
    return found, text, tomllib.loads(text), pl.read_csv(tmp_path / "draft-assets.csv")


def test_the_draft_has_the_fleet_of_today_its_costs_and_the_textbooks_age(tmp_path):
    records = orders()
    found, text, scenario, fleet = drafted(tmp_path, records, law="weibull")
    failures = records.filter(event="failure")
    last = failures.group_by("asset", maintain_order=True).last()
    assert dict(fleet.select("id", "age").rows()) == pytest.approx({a: 1000 - t for a, t, *_ in last.rows()}, rel=1e-6)
    (kind,) = scenario["assets"].values()
    assert kind["corrective"]["cost"] == pytest.approx(failures["cost"].mean(), rel=1e-3)
    assert kind["corrective"]["duration"] == "6 hours"
    marked = {line.split()[0]: "assumed" in line for line in text.splitlines() if " = " in line}
    assert not any(marked[key] for key in ("law", "corrective.cost", "corrective.duration"))
    assert all(marked[key] for key in ("horizon", "replace.cost", "replace.duration", "downtime_cost", "usage"))

    def survival(age):
        return np.exp(-((age / found.law["scale"]) ** found.law["shape"]))

    def cost_rate(age):
        cost = kind["replace"]["cost"] * survival(age) + kind["corrective"]["cost"] * (1 - survival(age))
        return cost / (quad(survival, 0, age)[0] + 0.25 * (1 - survival(age)))

    (rule,) = scenario["policies"]["by_age"].values()
    assert rule["age"] == pytest.approx(minimize_scalar(cost_rate, bounds=(1, 500), method="bounded").x, rel=0.01)


def test_each_mode_is_a_component(tmp_path):
    _, _, scenario, fleet = drafted(tmp_path, orders(), by="mode", law="weibull")
    (kind,) = scenario["assets"].values()
    assert {name: each["corrective"]["cost"] for name, each in kind["components"].items()} == {
        "seal": 400,
        "shaft": 900,
    }
    assert len(fleet) == 30


def test_each_group_is_an_asset_type(tmp_path):
    records = orders().with_columns(
        model=pl.when(pl.col("asset").str.len_chars() == 2).then(pl.lit("=old")).otherwise(pl.lit('new "B"'))
    )
    _, _, scenario, _ = drafted(tmp_path, records, by="model", law="weibull")
    assert set(scenario["assets"]) == {"=old", 'new "B"'}
    (fleet, _) = fleetsim.load(tmp_path / "draft.toml")._alternatives.values()
    assert {name: each.count for name, each in fleet.assets.items()} == {"=old": 10, 'new "B"': 20}


def test_minimal_repair_leaves_the_whole_age(tmp_path):
    _, _, scenario, fleet = drafted(tmp_path, orders(), keep=1, law="weibull")
    assert fleet["age"].to_list() == pytest.approx([1000] * 30)
    assert [each["corrective"]["keep"] for each in scenario["assets"].values()] == [1]


@pytest.mark.parametrize(
    ("column", "values", "options"),
    [("grade", [1, 2, 1, 3, 1, 1, 2, 2], {}), ("reading", [0, 2.0, 0, 9.0, 0, 3.5, 0, 2.5], {"limit": 8})],
)
def test_the_last_inspection_is_the_state_today(tmp_path, column, values, options):
    records = pl.DataFrame({"asset": [*"AABBCCDD"], "time": [0, 5] * 4, column: values}, strict=False)
    _, _, _, fleet = drafted(tmp_path, records, **options)
    assert fleet[column].to_list() == pytest.approx(values[1::2])


def test_a_draft_is_never_written_over(tmp_path):
    found, draft = fleetsim.fit(orders(5)), tmp_path / "draft.toml"
    draft.write_text("mine")
    with pytest.raises(InputError, match="--overwrite"):
        found.write_scenario(draft)
    found.write_scenario(draft, overwrite=True)
    assert (tmp_path / "draft.kept-1.toml").read_text() == "mine"


def test_parts_with_rows_of_their_own(tmp_path, saved):
    rows = """asset,part,installed,removed,event
A,seal,2020-01-01,2020-04-10,failure
A,seal,2020-04-10,,
A,bearing,2020-01-01,2020-07-19,failure
A,bearing,2020-07-19,,
B,seal,2020-01-01,,
B,bearing,2020-01-01,,
"""
    found, _, _, fleet = drafted(tmp_path, saved(rows), by="part", law="exponential", until="2020-12-31")
    assert [each.law["mean"] for each in found.groups.values()] == pytest.approx([730, 730])
    assert fleet.select("id", "age of seal", "age of bearing").rows() == [("A", 265, 165), ("B", 365, 365)]


def test_each_asset_keeps_its_own_meter(tmp_path, saved):
    rows = "asset,Installed (h),Removed (h),event\nA,1000,1500,failure\nA,1500,2500,censored\nB,100,300,censored\n"
    assert drafted(tmp_path, saved(rows), law="exponential")[3].rows() == [("A", 1000), ("B", 200)]

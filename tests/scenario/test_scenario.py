import dataclasses

import pytest
from fleets import KNOWN, exponential, faults_of, fixed, fleet, mean, weibull

import fleetsim
from fleetsim.scenario.document import parse_assignments
from fleetsim.units import parse_time

BROKEN = """
time_unit = "day"
horizon = 100
warmup = "1 year"
replicatons = 3

[crews.mechanics]
size = 2

[assets.pump]
count = 3
downtime_cost = -5
law = { kind = "weibull", shape = 2, scale = 50 }
corrective = { cost = nan, duration = "2 fortnights", crew = "mechanic" }

[assets.fan]
count = 1
law = { kind = "weibul", shape = 2, scale = 50 }

[policies.watch.pump]
kind = "periodic_screening"
interval = 10
threshold = 7

[policies.other.fan]
kind = "age_replacement"
aeg = 5
"""


def test_every_fault_is_reported_at_once_and_nothing_is_written(cli, tmp_path):
    (tmp_path / "bad.toml").write_text(BROKEN)
    done = cli("run", "bad.toml")
    assert (done.code, done.out) == (2, "")
    for expected in (
        "warmup: 365 leaves nothing of the horizon",
        "replicatons: unknown key; did you mean 'replications'?",
        "assets.pump.downtime_cost: -5 must be at least 0",
        "assets.pump.corrective.cost: nan must be a finite number",
        "assets.pump.corrective.duration: unknown unit 'fortnights'",
        "assets.pump.corrective.crew: there is no 'mechanic' in crews; did you mean 'mechanics'?",
        "assets.fan.law.kind: unknown kind 'weibul'; did you mean 'weibull'?",
        "policies.watch.pump.threshold: needs a grade or a wear reading",
        "policies.other.fan.aeg: unknown key; did you mean 'age'?",
    ):
        assert f"error: bad.toml: {expected}" in done.err
    assert [each.name for each in tmp_path.iterdir()] == ["bad.toml"]


@pytest.mark.parametrize(
    ("path", "value", "expected"),
    [
        ("assets.pump.count", True, "assets.pump.count: true must be a whole number"),
        ("assets.pump.count", 2.5, "must be a whole number"),
        ("assets.pump.law", "weibull", "must be a table with a kind"),
        ("assets.pump.law.mean", float("inf"), "must be a finite number"),
        ("assets.pump.failure", "hiden", "did you mean 'hidden'?"),
        ("assets.pump.corrective.keep", 1.5, "corrective.keep: 1.5 must be at most 1"),
        ("assets.pump.count.x", 1, "not a table"),
        ("assets", {}, "the fleet is empty"),
        ("policies.p.pmup.kind", "run_to_failure", "did you mean 'pump'?"),
        ("policies.p.kind", "run_to_failure", "put it under [policies.p.ASSET_TYPE]"),
        ("policies.p.like", "p", "goes round in a circle"),
        ("policies.p.set", {"horizon": 5}, "an alternative may change only"),
        ("policies.p.set", {"assets.pump.count": 0}, "policies.p.set: assets.pump.count: 0 must be at least 1"),
        ("time_unit", "days", "did you mean 'day'?"),
    ],
)
def test_a_fault_names_its_key_and_cure(path, value, expected):
    assert expected in faults_of(fleet({"law": exponential(5)}), set={path: value})


def test_a_file_that_is_missing_or_not_toml(cli, tmp_path):
    assert "none.toml: cannot be read" in cli("check", "none.toml").err
    (tmp_path / "a.toml").write_text("name = Pumps\n")
    assert "a.toml: not valid TOML" in (done := cli("check", "a.toml")).err
    assert "line 1" in done.err


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("20 years", "day", 7300),
        ("90 min", "hour", 1.5),
        ("18 Months", "year", 1.5),
        ("2w", "day", 14),
        ("3", "day", 3),
    ],
)
def test_times_with_units(text, unit, value):
    assert parse_time(text, unit) == pytest.approx(value)


def test_set_takes_toml_or_else_text():
    changes = parse_assignments(["a.b=3", "c=2 years", 'd={ kind = "x" }', 'e."f.g=h"=[1]'])
    assert changes == {"a.b": 3, "c": "2 years", "d": {"kind": "x"}, 'e."f.g=h"': [1]}


@pytest.mark.parametrize("changes", [{"assets.pump.count": 3}, {"assets": {"pump": {"count": 3}}}])
def test_like_and_set_change_one_alternative_alone(changes):
    policies = {
        "a": {"pump": {"kind": "age_replacement", "age": 30}},
        "b": {"like": "a", "set": changes},
        "c": {"like": "b", "pump": {"age": 45}},
    }
    result = fleetsim.run(fleet({"law": fixed(99)}, policies=policies))
    assert [mean(result, "preventive", name) for name in "abc"] == [3, 9, 6]


def test_a_scenario_is_frozen_and_its_source_untouched():
    tables = fleet({"law": weibull(2, 5)})
    scenario = fleetsim.load(tables, set={"assets.pump.count": 4})
    assert tables["assets"]["pump"]["count"] == 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        scenario.name = "other"


def test_a_choice_of_policies_survives_further_changes():
    scenario = fleetsim.load(KNOWN / "age-replacement.toml", policies=["by_age"])
    assert fleetsim.load(scenario, set={"seed": 4}).policies == ("by_age",)


def test_a_task_left_out_is_a_warning():
    warnings = fleetsim.load(fleet({"law": fixed(9), "corrective": {}}, {"kind": "age_replacement", "age": 5})).warnings
    assert warnings == ("assets.pump.replace: is left out, so it is free, instant and needs no crew",)

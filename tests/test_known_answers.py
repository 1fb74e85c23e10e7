"""Scenarios whose answers are known from a formula or a separate computation; answers.json says which."""

import json
import math

import pytest
from fleets import KNOWN

CASES = json.loads((KNOWN / "answers.json").read_text())


def flatten(value, path=""):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from flatten(inner, f"{path}.{key}" if path else key)
    else:
        yield path, value


@pytest.mark.parametrize(
    "case",
    [
        pytest.param(case, id=case["name"], marks=[pytest.mark.slow] * (case["topic"] in ("plans", "tuning")))
        for case in CASES
    ],
)
def test_known_answer(cli, case):
    command, file, *options = case["args"]
    done = cli(command, KNOWN / file, *options, "--json")
    assert done.code == 0, done.err
    figures = dict(flatten(done.json()))
    for key, (low, _, high) in case["expect"].items():
        assert low <= figures.get(key, math.nan) <= high, key

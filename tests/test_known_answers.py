"""Scenarios whose answers are known from a formula or a separate computation; answers.json says which."""

import json
import re

import pytest
from fleets import KNOWN

CASES = json.loads((KNOWN / "answers.json").read_text())
SLOW = {"plans", "tuning", "plan-slow"}


def flatten(value, path=""):
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from flatten(inner, f"{path}.{key}" if path else key)
    else:
        yield path, value


def holds(value, wanted):
    """`wanted` is [low, right, high], or says which values it `is`, or which pattern it `has` or `lacks`."""
    if isinstance(wanted, list):
        return wanted[0] <= value <= wanted[2]
    if "is" in wanted:
        return value in wanted["is"]
    return all(bool(re.search(pattern, value, re.I | re.S)) == (how == "has") for how, pattern in wanted.items())


@pytest.mark.parametrize(
    "case",
    [
        pytest.param(case, id=case["name"], marks=[pytest.mark.slow] * bool(SLOW & {case["topic"], case["name"]}))
        for case in CASES
    ],
)
def test_known_answer(cli, case):
    command, file, *options = case["args"]
    done = cli(command, KNOWN / file, *options, "--json")
    assert done.code == 0, done.err
    figures = dict(flatten(done.json()))
    for key, wanted in case["expect"].items():
        assert holds(figures[key], wanted), f"{key} is {figures[key]}"

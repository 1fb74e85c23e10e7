"""Each rule stands once."""

import ast
from collections import Counter
from pathlib import Path

import fleetsim
from fleetsim.rules.events import EVENTS

SOURCE = Path(fleetsim.__file__).parent


def _written(file):
    """The events named in a call that logs, or in a closing row that is yielded."""
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        logs = isinstance(node, ast.Call) and ast.unparse(node.func) in ("world.log", "log_job", "log_other")
        if logs or isinstance(node, ast.Yield):
            names = [ast.unparse(each) for each in ast.walk(node) if isinstance(each, ast.Attribute)]
            yield from (name[7:].lower() for name in names if name.startswith("events.") and name != "events.NO_VALUE")


def test_each_kind_of_event_is_written_in_one_place():
    assert Counter(event for file in SOURCE.rglob("*.py") for event in _written(file)) == Counter(EVENTS)


def test_the_engines_write_no_event():
    assert [event for file in (SOURCE / "engines").rglob("*.py") for event in _written(file)] == []


def test_the_replay_shares_no_code_with_the_rules():
    assert "fleetsim" not in (Path(__file__).parents[1] / "replay.py").read_text(encoding="utf-8")

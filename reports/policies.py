"""What each policy does, in plain words."""

from typing import Any

import polars as pl

from fleetsim.wording import capital

from .context import Run

_MOST_ON_TOP = 240
"""Letters that a policy's changes may take on the first screen."""


def _rules(facts: dict[str, Any]) -> dict[str, str]:
    """By what each is for. The components of a type that all have one rule are named once."""
    found: dict[str, str] = {}
    for kind, each in facts["assets"].items():
        own = {name: part.get("in_words") or part["policy"] for name, part in each["components"].items()}
        alike = len(set(own.values())) == 1
        found |= {(kind if alike else f"{kind}, {name}").replace("_", " "): words for name, words in own.items()}
    return found


def _changes(run: Run, policy: str) -> str:
    """All that the first policy does; of another, what it does differently."""
    own, first = run.facts["policies"][policy], run.facts["policies"][run.policies[0]]
    known = {} if own is first else _rules(first)
    rules = [f"{subject}: {words}" for subject, words in _rules(own).items() if known.get(subject) != words]
    return " ".join(f"{capital(each)}." for each in (*rules, *own.get("changes", ())))


def policies(run: Run) -> pl.DataFrame:
    rows = [
        (name, f"{each.get('about', '')} {_changes(run, name)}".strip() or "Its keys differ only in detail, if at all.")
        for name, each in run.facts["policies"].items()
    ]
    return pl.DataFrame(rows, ["policy", "what_it_does"], orient="row")


def what_it_is(run: Run, policy: str) -> str:
    changes = _changes(run, policy)
    return str(run.facts["policies"][policy].get("about") or (changes if len(changes) <= _MOST_ON_TOP else ""))

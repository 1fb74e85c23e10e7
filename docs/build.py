"""Makes the two reference pages from the source, and the manual's pictures. `make docs` runs it."""

import inspect
import json
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import fleetsim
from fleetsim import testing
from fleetsim.docstrings import field_docs, one_line
from fleetsim.scenario.schema import Schema, scenario_schema

HERE = Path(__file__).parent
_NAMES = {"number": "number", "integer": "whole number", "string": "text", "boolean": "true or false"}
_INTRODUCTION = """# Scenario keys

<!-- Made by docs/build.py from the models in the source. Change their docstrings, and run `make docs`. -->

A scenario is a TOML file. A time is a number in `time_unit`, or text such as `"90 min"` or `"20 years"`; a year is 365
days or 12 months. A rate is an amount for each `time_unit`, or text such as `"45 per hour"`. Grades and states count
from 1. The [rules of the world](rules.md) say how the keys act together.
"""
_PYTHON = """# Python reference

<!-- Made by docs/build.py from the docstrings in the source. Change those, and run `make docs`. -->

Each command has a function that takes its options as keywords: `--failed-grade 5` is `failed_grade=5`. An option that
may be repeated takes a list, or a dict where it is written as `KEY=VALUE`. In place of `--json`, call the result's
`to_dict()`. Tables are polars frames, and charts are Altair's.

```python
import fleetsim

result = fleetsim.run("truck-engines", policy=["by_age", "by_calendar"], set={"crews.mechanics.size": 3})
print(result.verdict)
print(fleetsim.exact("kijima-crews", textbook=True).figures)
```

The built-in laws are classes in `fleetsim.laws`, and the policies in `fleetsim_policies`. They take their
[scenario keys](scenario.md) as keywords, as in `Weibull(shape=2, scale=900)`.
"""
_POLICIES = """## `[policies.NAME]`

Each is one alternative to compare. `[policies.NAME.TYPE]` gives the `kind` and keys for every component of an asset
type, and `[policies.NAME.TYPE.components.COMPONENT]` for one. A type left out runs to failure. `like = "OTHER"` starts
from another policy's entries. `set = { "crews.mechanics.size" = 3 }` changes the fleet for this alternative alone.

`label = "Today's calendar"` is what the report calls it, and `about` is a sentence that says what it is. `like` passes
neither on. Where one of these two names holds a table, it is an asset type like any other.
"""
_UNCERTAIN = """## `[uncertain]`

Each entry is a dotted key in quotes, and [the doubt about it](../guides/doubt.md) in one of three forms.

- `{ low = 130, high = 520 }` gives the 5 % and 95 % points, around the scenario's value v as the median. With z
  standard normal and k = z / 1.645, the draw is v × (high / v)^k for z > 0, and otherwise v × (v / low)^k. The ends may
  have the key's unit.
- A [lifetime](#lifetime) gives a value from that law.
- What `fit` writes, for a `law`, gives one of the laws in its lists, with its `keep`. If the scenario's law differs
  from the `fitted` one, each is changed in the same ratio; one of another kind, in that of the mean lives. If its
  shape differs too, only laws of its own kind are drawn.

These rules hold for all three.

- Inputs are drawn apart from each other, once in each replication, and all policies meet the same draw. Policies,
  planners, and the choice of when an `unbroken` job fits, go by the scenario's own values.
- A key that a policy changes through `set` keeps the draw's ratio to v. To give it a doubt of its own, name it as
  `'policies.NAME.set.investment'`.
- A draw is held within its key's range. One that does not go with the other keys of its table is moved towards v until
  it does. The other chances in a row of `transitions` make up the difference. `required` is rounded. Where a
  register has a column of usage, v is that of its middle asset, and the draw scales them all.
- Most draws add little to the time of a replication. The fleet is set up again for each draw of a series, a crew's
  `limits` or `window`, `required`, a starting age or reading, a standby's keys, a service's `keep`, or a choice between
  two laws of wear.
"""


def _form(schema: Schema) -> str:
    if "anyOf" in schema:
        forms = [_form(each) for each in schema["anyOf"]]
        return " or ".join(each for each in forms if each != "number" or not {"time", "rate"} & {*forms})
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        return f"[{name}](#{name.lower()})"
    if "enum" in schema or "const" in schema:
        return ", ".join(f"`{json.dumps(each)}`" for each in schema.get("enum", [schema.get("const")]))
    if schema.get("type") in ("array", "object"):
        return (
            f"list of {_form(schema['items'])}"
            if "items" in schema
            else f"table of {_form(schema['additionalProperties'])}"
        )
    return str(schema.get("format") or schema.get("title") or _NAMES[schema["type"]])


def _table(heading: str, schema: Schema, leave_out: Any = ()) -> str:
    rows = []
    for key, each in schema["properties"].items():
        default = f"`{json.dumps(each['default'])}`" if "default" in each else ""
        if each.get("description") and key not in leave_out:
            rows.append(f"| `{key}` | {_form(each)} | {default} | {each['description']} |")
    table = "\n".join(["\n| key | form | default | meaning |", "|---|---|---|---|", *rows, ""]) if rows else ""
    return f"{heading}\n\n{schema['description']}\n{table}"


def reference() -> str:
    schema = scenario_schema()
    known = schema["$defs"]

    def kinds(group: str, without: str = "") -> list[str]:
        others = known[without]["properties"]["kind"]["enum"] if without else []
        prefix = "share" if group == "share" else "kind"
        every = known[group]["properties"]["kind"]["enum"]
        return [_table(f"### `{kind}`", known[f"{prefix}.{kind}"]) for kind in every if kind not in others]

    parts = [_INTRODUCTION, _table("## The top of the file", schema)]
    parts.append(_table("## `[series.NAME]`", known["Series"]))
    parts += [_table(f"## `[{name.lower()}s.NAME]`", known[name]) for name in ("Environment", "Crew", "Spare")]
    parts.insert(-1, _table("### Hire", known["Hire"]))
    parts.append(_table("### Rebuild", known["Rebuild"]))
    parts.append(
        _table("## `[assets.NAME]`", known["AssetType"], known["Component"]["properties"].keys() - {"standby"})
    )
    parts += [_table(f"### {name}", known[name]) for name in ("Register", "Component", "Task")]
    parts += [
        _table(f"### {name}", known[name], {"cost", "duration", "crew", "spare", "unbroken"})
        for name in ("Inspection", "Corrective", "Service")
    ]
    parts += [_table(f"### {name}", known[name]) for name in ("Deed", "CostRule")]
    parts += [
        "## Lifetime\n\nA table with one of these as its `kind`. It serves as a law, a duration or a random limit.\n"
    ]
    parts += [*kinds("lifetime"), "## Law\n\nA [lifetime](#lifetime), or one of these.\n", *kinds("law", "lifetime")]
    parts += [
        "## Share\n\nA random `keep`.\n",
        *kinds("share"),
        _POLICIES,
        *kinds("policy"),
        _table("### Shaped", known["Shaped"]),
        _UNCERTAIN,
    ]
    return "\n".join(parts)


def _signature(name: str, function: Any) -> str:
    """Without the annotations, which `help` and editors show."""
    given = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    return f"{name}{inspect.Signature([each.replace(annotation=each.empty) for each in given])}"


def _members(model: type) -> Iterator[str]:
    """Only those with a docstring are public."""
    found = field_docs(model) | _attribute_docs(model)
    for name, member in vars(model).items():
        if name not in found and isinstance(member, property | cached_property):
            found[name] = one_line(member.__doc__)
        elif inspect.isfunction(member) or isinstance(member, classmethod):
            found[_signature(name, getattr(model, name))] = one_line(member.__doc__)
    return (f"- `{name}`: {text}" for name, text in found.items() if text and not name.startswith("_"))


def _attribute_docs(model: type) -> dict[str, str]:
    return dict(re.findall(r'self\.(\w+) = .*\n\s+"""(.*)"""', inspect.getsource(model)))


def python_reference() -> str:
    public = [(f"{each.__name__}.{name}", getattr(each, name)) for each in (fleetsim, testing) for name in each.__all__]
    parts = [_PYTHON, "## Functions\n"]
    for name, function in (each for each in public if inspect.isfunction(each[1])):
        parts.append(f"### `{name}`\n\n`{_signature(function.__name__, function)}`\n\n{inspect.getdoc(function)}\n")
    parts.append("## Classes\n")
    for name, model in (each for each in public if inspect.isclass(each[1])):
        members = "".join(f"{line}\n" for line in _members(model))
        parts.append(f"### `{name}`\n\n{inspect.getdoc(model)}\n" + f"\n{members}" * bool(members))
    return "\n".join(parts)


def first_screen(picture: Path) -> None:
    """Needs Chromium."""
    with TemporaryDirectory() as scratch:
        fleetsim.run("mine").write_report(page := Path(scratch, "report.html"))
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]
        shot = ["--headless", "--hide-scrollbars", "--window-size=980,800", "--virtual-time-budget=9000"]
        as_root = ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
        own = [f"--user-data-dir={scratch}/profile", f"--screenshot={picture.absolute()}", page.as_uri()]
        subprocess.run([os.environ.get("CHROMIUM", "chromium"), *quiet, *shot, *as_root, *own], check=True)


def pictures() -> dict[str, Any]:
    screening = {f"policies.screening.item.{key}": (1, 30) for key in ("first", "interval")}
    kijima = {"policies.paper.device.age": (5, 80), "policies.paper.device.keep": (0, 0.9)}
    swept: dict[str, Any] = {"exact": True, "grid": True, "budget": 290}
    return {
        "screening": fleetsim.optimize("screening", vary=screening, minimize="total_cost", **swept).chart(),
        "kijima": fleetsim.optimize("kijima", vary=kijima, maximize="uptime_per_cost.p10", **swept).chart(),
        "covariates": fleetsim.run("covariates", policies=["adaptive"], replications=1).chart("wear_paths"),
        "last-exit": fleetsim.run("last-exit", policies=["accumulating"], replications=1).chart("wear_paths"),
        "planning": fleetsim.plan("turbines", policy="occasions", set={"assets.turbine.count": 1}).chart(),
    }


if __name__ == "__main__":
    (HERE / "reference" / "scenario.md").write_text(reference(), encoding="utf-8")
    (HERE / "reference" / "python.md").write_text(python_reference(), encoding="utf-8")
    if "--reference-only" not in sys.argv:
        for name, chart in pictures().items():
            chart.properties(background="white").save(HERE / "pictures" / f"{name}.png", scale_factor=1.5)
        first_screen(HERE / "pictures" / "report.png")

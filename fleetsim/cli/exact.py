from typing import Annotated

from typer import Option

from ..errors import InputError
from . import options


def exact(
    scenario: options.ScenarioName,
    policy: options.Policies = None,
    changes: options.Changes = None,
    textbook: Annotated[
        bool, Option("--textbook", help="Give the figure for a fleet in which no job waits, though in yours some do.")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """The papers' formulas, where their assumptions hold. Nothing is simulated."""
    from ..analysis import exact as formulas
    from ..formula import NotExact
    from ..scenario.load import OWN_VALUES
    from ..terminal import say, show_json, show_table, warn
    from ..wording import figure

    loaded = options.scenario_from(scenario, changes, policy)
    found, refused = {}, {}
    for name, alternative in loaded._alternatives.items():
        try:
            found[name] = formulas.promise(alternative) if textbook else formulas.exact(alternative)
        except NotExact as problem:
            other = ", or --textbook to leave the waiting out" if isinstance(problem, formulas.JobsWait) else ""
            refused[name] = f"{problem}; use `fleetsim run`{other}"
    lines = [f"{loaded.source}: policies.{name}: {problem}" for name, problem in refused.items()]
    if not found:
        raise InputError(*lines)
    warn([*lines, *[OWN_VALUES] * bool(loaded._inputs)])
    if as_json:
        show_json({"time_unit": loaded._settings.time_unit, "policies": found, "not_exact": refused})
        return
    unit = loaded._settings.time_unit
    labels = {
        "cost_rate": f"Cost for each {unit}",
        "total_cost": "Total cost",
        "availability": "Availability",
        "failure_rate": f"Failures for each {unit}",
        "failures": "Failures",
    }
    keys = [key for key in labels if any(key in each for each in found.values())]
    say(f"{loaded.name}: the whole fleet, {'in the long run' if 'cost_rate' in keys else 'over one life'}", "bold")
    say()
    rows = [[name, *(figure(each.get(key), each.get(key, 0) * 2e-4) for key in keys)] for name, each in found.items()]
    show_table(["Policy", *(labels[key] for key in keys)], rows)
    for name, each in found.items():
        if ratios := each.get("uptime_per_cost"):
            say(f"{name}: uptime_per_cost has " + ", ".join(f"{key} {value:.6g}" for key, value in ratios.items()))
        if "assumes" in each:
            say(f"{name}: assumes that {each['assumes']}.")

from typing import Annotated

from typer import Option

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
    from ..study import formulas
    from ..terminal import say, show_json, show_table, warn
    from ..wording import figure

    loaded = options.scenario_from(scenario, changes, policy)
    found = formulas.exact(loaded, textbook=textbook)
    warn(found.warnings)
    if as_json:
        show_json(found.to_dict())
        return
    unit = loaded._settings.time_unit
    labels = {
        "cost_rate": f"Cost for each {unit}",
        "total_cost": "Total cost",
        "availability": "Availability",
        "failure_rate": f"Failures for each {unit}",
        "failures": "Failures",
    }
    keys = found.figures.columns[1:]
    say(f"{loaded.name}: the whole fleet, {'in the long run' if 'cost_rate' in keys else 'over one life'}", "bold")
    say()
    rows = [[name, *(figure(each, (each or 0) * 2e-4) for each in own)] for name, *own in found.figures.iter_rows()]
    show_table(["Policy", *(labels[key] for key in keys)], rows)
    for name, each in found.policies.items():
        if ratios := each.get("uptime_per_cost"):
            say(f"{name}: uptime_per_cost has " + ", ".join(f"{key} {value:.6g}" for key, value in ratios.items()))
        if "assumes" in each:
            say(f"{name}: assumes that {each['assumes']}.")

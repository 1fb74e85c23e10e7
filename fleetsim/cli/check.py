from typing import Any

from . import options

_SPAN = ("least", "mean", "greatest")


def check(
    scenario: options.ScenarioName,
    policy: options.Policies = None,
    changes: options.Changes = None,
    as_json: options.Json = False,
) -> None:
    """Say back what was understood: mean lives, money by the year, each crew's expected load, likely mistakes."""
    from ..analysis.understanding import registers, understand
    from ..terminal import say, show_json, show_table, warn
    from ..wording import counted, figure

    loaded = options.scenario_from(scenario, changes, policy)
    found = understand(loaded)
    warn(line for line in found["warnings"] if line not in loaded.warnings)
    if as_json:
        show_json(found)
        return
    for summary in registers(loaded).values():
        say("\n".join(summary.lines()) + "\n")
    unit, policies = found["time_unit"], found["policies"]
    span = f"{counted(found['horizon'], unit)}, of which {figure(found['warmup'])} warm-up"
    say(f"{loaded.name}: {counted(found['replications'], 'replication')} of {span}", "bold")
    say()
    parts = [(kind, name, part) for kind, each in found["assets"].items() for name, part in each["components"].items()]
    show_table(
        ["Asset type", "Component", "Law", "Failure", "Count", f"Mean life ({unit}s running)"],
        [
            [kind, name, part["law"], part["failure"], found["assets"][kind]["count"], figure(part["mean_life"])]
            for kind, name, part in parts
        ],
        left=4,
    )
    rules = [[name, *rule] for name, each in policies.items() for rule in each["rules"].items()]
    show_table(["Policy", "On", "Rule"], rules, left=3)
    if series := found["series"]:
        rows = [[name, each["use"], *(figure(each[key]) for key in _SPAN)] for name, each in series.items()]
        show_table(["Series", "Its times", *map(str.title, _SPAN)], rows, left=2)
    if found["uncertain"]:
        show_table(["In doubt", "Taken to be (times and rates by the time_unit)"], found["uncertain"].items(), left=2)
    if money := _money_rows(policies):
        show_table(["Money", "Policies", f"{found['currency'] or 'Cost'} a year"], money, left=2)
    for name, each in policies.items():
        if each["investment"]:
            say(f"{name} invests {figure(each['investment'])} {found['currency']}".rstrip() + ", once.")
    crews = [(name, *crew) for name, each in policies.items() for crew in each["crews"].items()]
    spares = [(name, *spare) for name, each in policies.items() for spare in each["spares"].items()]
    if crews:
        rows = [
            [name, crew, each["size"], _open_words(each), f"{100 * each['load']:.0f} %"] for name, crew, each in crews
        ]
        show_table(["Policy", "Crew", "Size", "Open", "Expected load"], rows, left=2)
    if spares:
        rows = [
            [name, spare, each["stock"], _reorder_words(each), f"{each['lead_time_demand']:.1f}"]
            for name, spare, each in spares
        ]
        show_table(["Policy", "Spare", "Stock", "Reorder at", "Used in one lead time"], rows, left=2)
    if crews or spares:
        say("These come from a short pilot run in which no job waits. Load is work and travel over time open.")
    if any(each["travels_again"] for _, _, each in crews):
        say("Journeys that are made again after a pause are left out, so the true load is higher.")
    if any(each["hired"] for _, _, each in crews):
        say("The load of a hired crew is the least share of the year for which it must be there.")
    if any(each["backed_by"] for _, _, each in crews):
        say("Each job is counted in its first way, so a crew that only steps in shows no load.")
    warnings = counted(len(found["warnings"]), "warning")
    say(f"The scenario can be run, but read the {warnings} above." if found["warnings"] else "The scenario is sound.")


def _open_words(crew: dict[str, Any]) -> str:
    return f"{'while hired, ' * crew['hired']}{100 * crew['open']:.0f} %"


def _reorder_words(spare: dict[str, Any]) -> str:
    return "rebuilt" if spare["reorder_at"] is None else str(spare["reorder_at"])


def _money_rows(policies: dict[str, Any]) -> list[list[str]]:
    """An amount that is the same under every policy is listed once."""
    from ..wording import figure

    sharing: dict[tuple[str, float], list[str]] = {}
    for name, each in policies.items():
        for entry in each["money_a_year"].items():
            sharing.setdefault(entry, []).append(name)
    return [
        [what, "all" if len(names) == len(policies) else ", ".join(names), figure(amount)]
        for (what, amount), names in sharing.items()
    ]

from . import options


def check(
    scenario: options.ScenarioName,
    policy: options.Policies = None,
    changes: options.Changes = None,
    as_json: options.Json = False,
) -> None:
    """Say back what was understood: mean lives, each crew's expected load, likely mistakes."""
    from ..study.understanding import understand
    from ..study.wording import counted, figure
    from ..terminal import say, show_json, show_table, warn

    loaded = options.scenario_from(scenario, changes, policy)
    found = understand(loaded)
    warn(line for line in found["warnings"] if line not in loaded.warnings)
    if as_json:
        show_json(found)
        return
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
    crews = [(name, *crew) for name, each in policies.items() for crew in each["crews"].items()]
    spares = [(name, *spare) for name, each in policies.items() for spare in each["spares"].items()]
    if crews:
        rows = [[name, crew, each["size"], f"{100 * each['load']:.0f} %"] for name, crew, each in crews]
        show_table(["Policy", "Crew", "Size", "Expected load"], rows, left=2)
    if spares:
        rows = [
            [name, spare, each["stock"], each["reorder_at"], f"{each['lead_time_demand']:.1f}"]
            for name, spare, each in spares
        ]
        show_table(["Policy", "Spare", "Stock", "Reorder at", "Used in one lead time"], rows, left=2)
    if crews or spares:
        say("These come from a short pilot run in which no job waits. Load is work and travel over time on shift.")
    say("The scenario is sound.")

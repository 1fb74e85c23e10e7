from typing import Annotated

from typer import Option

from . import options

_SHOWN = 40


def plan(
    scenario: options.ScenarioName,
    policy: Annotated[
        str | None, Option(metavar="NAME", help="Whose plan; the first with a planner if left out.")
    ] = None,
    changes: options.Changes = None,
    replications: options.Replications = None,
    seed: options.Seed = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """The maintenance plan from today's state."""
    from ..folders.outputs import REPORT
    from ..plans import plan as planning
    from ..plans.text import cost_table, plan_sentence, rule_sentence, work_table
    from ..terminal import say, show_json, show_table, warn

    loaded = options.scenario_from(scenario, changes, None, replications=replications, seed=seed)
    with options.destination(out, as_json, f"{loaded.name} plan") as folder:
        found = planning.plan(loaded, policy=policy, out=folder, overwrite=overwrite, progress=True)
    if as_json:
        warn(found.remarks)
        show_json(found.to_dict())
        return
    headings, rows = work_table(found)
    show_table(headings, rows[:_SHOWN], left=len(headings))
    if len(rows) > _SHOWN:
        say(f"... and {len(rows) - _SHOWN:,} more rows, in the work list below.\n")
    show_table(*cost_table(found))
    say(plan_sentence(found), "bold")
    for line in filter(None, (rule_sentence(found), *found.remarks)):
        say(line)
    if folder:
        options.say_written(
            folder, {"Work list": planning.WORK_LIST, "Workbook": planning.WORKBOOK, "Timeline": REPORT}
        )

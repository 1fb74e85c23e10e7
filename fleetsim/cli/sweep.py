from typing import Annotated

from typer import Option

from . import options


def sweep(
    scenario: options.ScenarioName,
    vary: Annotated[
        list[str] | None, Option(metavar="PATH=LOW:HIGH[:POINTS]", help="A number to sweep; up to four.")
    ] = None,
    policy: options.Policies = None,
    changes: options.Changes = None,
    replications: options.Replications = None,
    seed: options.Seed = None,
    jobs: options.Jobs = None,
    engine: options.Engine = options.EngineChoice.auto,
    cluster: options.Cluster = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    resume: options.Resume = False,
    as_json: options.Json = False,
) -> None:
    """What if? Every policy over a grid of values, with break-even values and a page of sliders."""
    from ..folders.outputs import REPORT
    from ..search import sweep as grid
    from ..search.space import parse_ranges
    from ..terminal import say, show_json, show_table, warn

    ranges = parse_ranges(vary or (), points=True)
    loaded = options.scenario_from(scenario, changes, policy, replications=replications, seed=seed)
    stored, name = bool(out or resume or not as_json), f"{loaded.name} sweep"
    with options.resumable(stored), options.destination(out, as_json or resume, name) as folder:
        found = grid.sweep(
            loaded,
            vary=ranges,
            jobs=jobs,
            engine=engine.value,
            cluster=cluster,
            out=folder,
            overwrite=overwrite,
            resume=resume,
            progress=True,
        )
    if as_json:
        show_json(found.to_dict())
    else:
        headings, rows = found._table()
        if rows:
            say(f"{loaded.name}: the cost a year; ± or brackets give the 95 % interval of the mean.\n", "bold")
            show_table(headings, rows, left=0)
        options.say_verdict(found._verdict_lines)
    warn(found.remarks)
    if found.folder and not as_json:
        options.say_written(found.folder, {"Points": grid.POINTS, "What-if page": REPORT})

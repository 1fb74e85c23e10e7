from typing import Annotated

from typer import Option

from . import options

_METRIC = "METRIC[.p10]"


def optimize(
    scenario: options.ScenarioName,
    vary: Annotated[
        list[str] | None, Option(metavar="PATH=LOW:HIGH", help="A number to tune; may be repeated.")
    ] = None,
    minimize: Annotated[str | None, Option(metavar=_METRIC, help="The objective; cost_rate if left out.")] = None,
    maximize: Annotated[str | None, Option(metavar=_METRIC, help="An objective to make as large as can be.")] = None,
    require: Annotated[list[str] | None, Option(metavar="'METRIC>=VALUE'", help="A limit; may be repeated.")] = None,
    policy: Annotated[str | None, Option(metavar="NAME", help="The policy to tune, where that is not plain.")] = None,
    changes: options.Changes = None,
    budget: Annotated[int | None, Option(metavar="N", help="Trials; 10, and 15 for each path, if left out.")] = None,
    grid: Annotated[bool, Option("--grid", help="Sweep the ranges with about that many trials.")] = False,
    exact: Annotated[bool, Option("--exact", help="Search on the formula, not the simulation.")] = False,
    replications: options.Replications = None,
    seed: options.Seed = None,
    jobs: options.Jobs = None,
    engine: options.Engine = options.EngineChoice.auto,
    cluster: options.Cluster = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """Find the best policy parameters, crew sizes and stock levels together."""
    from ..folders.outputs import REPORT, SCENARIO
    from ..search import optimize as search
    from ..search.space import parse_ranges
    from ..terminal import say, show_json, show_table, warn

    ranges = parse_ranges(vary or ())
    loaded = options.scenario_from(
        scenario, changes, [policy] if policy else None, replications=replications, seed=seed
    )
    with options.destination(out, as_json, f"{loaded.name} search") as folder:
        found = search.optimize(
            loaded,
            vary=ranges,
            minimize=minimize,
            maximize=maximize,
            require=require or (),
            budget=budget,
            grid=grid,
            exact=exact,
            jobs=jobs,
            engine=engine.value,
            cluster=cluster,
            out=folder,
            overwrite=overwrite,
            progress=True,
        )
    if as_json:
        show_json(found.to_dict())
    else:
        show_table(*found._ranges())
        say(found.verdict, "bold")
    warn(found.remarks)
    if folder and not as_json:
        options.say_written(folder, {"Tuned scenario": SCENARIO, "Trials": search.TRIALS, "Report": REPORT})
    if found.interrupted:
        raise SystemExit(130)

from typing import Annotated, Any

from typer import Argument, Option

from . import options


def run(
    scenario: Annotated[
        str | None, Argument(metavar="[SCENARIO]", help="A TOML file, or a ready scenario; the flagship if left out.")
    ] = None,
    policy: options.Policies = None,
    changes: options.Changes = None,
    replications: options.Replications = None,
    seed: options.Seed = None,
    jobs: options.Jobs = None,
    engine: options.Engine = options.EngineChoice.auto,
    cluster: options.Cluster = None,
    log: Annotated[str, Option(metavar="N|all", help="How many replications keep their whole event log.")] = "1",
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    resume: options.Resume = False,
    xlsx: options.Xlsx = False,
    csv: options.Csv = False,
    as_json: options.Json = False,
) -> None:
    """Compare the scenario's policies."""
    from ..scenario.examples import flagship
    from ..study.run import run as simulate
    from ..terminal import show_json, warn
    from .comparison import say_files, show_comparison

    loaded = options.scenario_from(scenario or flagship(), changes, policy, replications=replications, seed=seed)
    stored = bool(out or resume or not as_json)
    kept: Any = int(log) if log.isascii() and log.isdigit() else log
    if not stored and (isinstance(kept, int) or kept == "all"):
        kept = 0
    with options.resumable(stored), options.destination(out, as_json or resume, loaded.name) as folder:
        result = simulate(
            loaded,
            jobs=jobs,
            engine=engine.value,
            cluster=cluster,
            log=kept,
            out=folder,
            overwrite=overwrite,
            resume=resume,
            xlsx=xlsx,
            csv=csv,
            progress=True,
        )
    if as_json:
        show_json(result.to_dict())
    else:
        show_comparison(result)
    warn(line for line in result.warnings if line not in loaded.warnings)
    if not as_json:
        say_files(result, xlsx, csv)

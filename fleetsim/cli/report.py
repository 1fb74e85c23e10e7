from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from . import options


def report(
    run: Annotated[Path, Argument(metavar="RUN", help="A run folder.")],
    xlsx: options.Xlsx = False,
    csv: options.Csv = False,
    as_json: Annotated[bool, Option("--json", help="Print the run's figures as JSON.")] = False,
) -> None:
    """Write the report again, from a run folder. Nothing is simulated."""
    from ..folders.outputs import REPORT
    from ..study.folder import add_to_run, open_run
    from ..terminal import show_json, warn
    from .comparison import export, show_comparison

    result = open_run(run)
    if as_json:
        show_json(result.to_dict())
    else:
        add_to_run(result, REPORT, result.write_report)
        show_comparison(result)
        warn(result.warnings)
    export(result, xlsx, csv, quiet=as_json)

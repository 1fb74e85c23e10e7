from pathlib import Path
from typing import Annotated

from typer import Argument, Option


def report(
    run: Annotated[Path, Argument(metavar="RUN", help="A run folder.")],
    as_json: Annotated[bool, Option("--json", help="Print the run's figures as JSON.")] = False,
) -> None:
    """Write the report again, from a run folder. Nothing is simulated."""
    from ..study.folder import REPORT, open_run
    from ..terminal import say, show_json
    from .comparison import show_comparison

    result = open_run(run)
    if as_json:
        show_json(result.to_dict())
        return
    result.write_report(run / REPORT)
    show_comparison(result)
    say(f"Report: {run / REPORT}")

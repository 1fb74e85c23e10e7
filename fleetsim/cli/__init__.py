"""The command line. Each command is one thin file, which imports what it needs only when it runs."""

import atexit
import gc
import io
import signal
import sys
from typing import Annotated

import typer

from .. import __version__
from ..errors import InputError, RunError
from . import check, exact, example, fit, optimize, plan, report, run, schema, sweep

_OBJECTS_BETWEEN_COLLECTIONS = 100_000

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (
    run.run,
    check.check,
    example.example,
    exact.exact,
    plan.plan,
    optimize.optimize,
    sweep.sweep,
    fit.fit,
    report.report,
    schema.schema,
):
    app.command()(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"fleetsim {__version__}")
        raise typer.Exit


@app.callback()
def fleetsim(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Simulate a maintained fleet under crew limits, and compare maintenance policies."""


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    if arguments is None:
        # A batch system ends a job so. It must clean up as Ctrl-C does.
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
        # The libraries make a million objects that all stay. The collector need not search them often, or at the end.
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)
    try:
        app(arguments, prog_name="fleetsim")
    except (InputError, RunError) as error:
        from ..terminal import note

        for fault in error.args:
            note(f"error: {fault}", "red")
        sys.exit(1 if isinstance(error, RunError) and error.passing else 2)
    except PermissionError as error:
        from ..terminal import note

        note(f"error: {error.filename}: may not be opened ({error.strerror}); ask for permission", "red")
        sys.exit(2)

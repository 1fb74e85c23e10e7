"""Arguments and options that several commands share."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

if TYPE_CHECKING:
    from ..scenario.model import Scenario


class EngineChoice(StrEnum):
    auto = "auto"
    simpy = "simpy"
    compiled = "compiled"


ScenarioName = Annotated[str, Argument(metavar="SCENARIO", help="A TOML file, or the name of a ready scenario.")]
Policies = Annotated[list[str] | None, Option("--policy", metavar="NAME", help="Only this policy; may be repeated.")]
Changes = Annotated[
    list[str] | None,
    Option("--set", metavar="PATH=VALUE", help="Change a key, as in crews.mechanics.size=3; may be repeated."),
]
Replications = Annotated[int | None, Option(metavar="N", help="Replications, in place of the scenario's.")]
Seed = Annotated[int | None, Option(metavar="N", help="The seed, in place of the scenario's.")]
Jobs = Annotated[int | None, Option(metavar="N", help="Worker processes; all cores if left out.")]
Engine = Annotated[EngineChoice, Option(help="The figures are the same on each.")]
Cluster = Annotated[str | None, Option(metavar="ADDRESS", help="A Dask scheduler to spread the work over.")]
Out = Annotated[Path | None, Option(metavar="FOLDER", help="Where to write; a new folder under runs/ if left out.")]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace the results that --out holds.")]
Resume = Annotated[bool, Option("--resume", help="Finish work that was interrupted.")]
Xlsx = Annotated[bool, Option("--xlsx", help="Also write the tables as a workbook.")]
Csv = Annotated[bool, Option("--csv", help="Also write the event log as CSV.")]
Json = Annotated[bool, Option("--json", help="Print JSON. Nothing is written unless --out is given.")]


def scenario_from(name: str, changes: list[str] | None, policies: list[str] | None, **settings: Any) -> "Scenario":
    """Load a scenario as the options change it, and show its warnings."""
    from ..scenario.document import parse_assignments
    from ..scenario.load import load, with_options
    from ..terminal import warn

    scenario = load(name, set=with_options(parse_assignments(changes or ()), **settings), policies=policies)
    warn(scenario.warnings)
    return scenario


def destination(out: Path | None, only_if_given: bool, name: str) -> AbstractContextManager[Path | None]:
    from ..folders.outputs import fresh_folder

    return nullcontext(out) if out or only_if_given else fresh_folder(name)


@contextmanager
def resumable(stored: bool) -> Iterator[None]:
    """On Ctrl-C, says how to go on."""
    from ..terminal import note

    try:
        yield
    except KeyboardInterrupt as interrupt:
        advice = getattr(interrupt, "__notes__", ["Repeat the command with --resume to go on from here."] * stored)
        note(" ".join(["Interrupted.", *advice]))
        raise SystemExit(130) from None


def say_verdict(lines: list[str]) -> None:
    from ..terminal import say

    for number, line in enumerate(lines):
        say(line, "" if number else "bold")


def say_written(folder: Path, files: dict[str, str]) -> None:
    """Where each file is, by what it holds. A page that could not be written has had its warning."""
    from ..terminal import say

    for what, name in files.items():
        if (folder / name).exists():
            say(f"{what}: {folder / name}")

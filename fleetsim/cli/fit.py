import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ..errors import InputError
from . import options

if TYPE_CHECKING:
    from ..fitting.result import Fit

_OF_THE_COMMAND = ("file", "scenario", "column", "event", "out", "overwrite", "as_json")
"""The other options go to `fleetsim.fit` under their own names."""


def _pairs(option: str, texts: list[str] | None, form: str) -> list[tuple[str, str]]:
    for text in texts or ():
        if "=" not in text:
            raise InputError(f"{option} {text!r} has no equals sign; write {form}")
    split = str.rpartition if option == "--event" else str.partition
    return [(left.strip(), right.strip()) for left, _, right in (split(text, "=") for text in texts or ())]


def fit(
    file: Annotated[Path, Argument(metavar="FILE", help="Records, as CSV, TSV or xlsx.")],
    law: Annotated[str | None, Option(metavar="KIND", help="The law to fit; all that suit, if left out.")] = None,
    scenario: Annotated[
        Path | None, Option(metavar="FILE", help="Also write a scenario that runs as it stands.")
    ] = None,
    column: Annotated[
        list[str] | None, Option(metavar="OURS=YOURS", help="As in time=StartDate; asset= for none.")
    ] = None,
    event: Annotated[list[str] | None, Option(metavar="CODE=EVENT", help="As in PM01=failure, or '*=ignore'.")] = None,
    where: Annotated[list[str] | None, Option(metavar="COLUMN=VALUE", help="Only these rows; may be repeated.")] = None,
    by: Annotated[str | None, Option(metavar="COLUMN", help="A law for each model, or each mode of failure.")] = None,
    parts: Annotated[bool, Option("--parts", help="Each mode is a part, which other failures do not renew.")] = False,
    until: Annotated[str | None, Option(metavar="TIME|DATE", help="When the observation ends.")] = None,
    gaps: Annotated[
        bool | None, Option("--gaps/--no-gaps", help="Times are between events, or running totals.")
    ] = None,
    falling: Annotated[bool, Option("--falling", help="High is good on the scale of grades or readings.")] = False,
    keep: Annotated[float | None, Option(metavar="SHARE", help="What a repair leaves; 1 is as bad as before.")] = None,
    kijima: Annotated[int | None, Option(metavar="1|2", help="Estimate keep too, under this model.")] = None,
    limit: Annotated[float | None, Option(metavar="WEAR", help="The reading at which it fails.")] = None,
    failed_grade: Annotated[int | None, Option(metavar="N", help="The failure; the worst grade if left out.")] = None,
    unit: Annotated[str | None, Option("--unit", metavar="UNIT", help="The law's time unit; day for dates.")] = None,
    times: Annotated[
        str | None, Option(metavar="numbers|dates", help="What the times are, if that is unclear.")
    ] = None,
    blank: Annotated[str | None, Option(metavar="refuse|drop", help="Rows with a blank cell.")] = None,
    unreadable: Annotated[str | None, Option(metavar="refuse|drop", help="Rows that cannot be right.")] = None,
    future: Annotated[str | None, Option(metavar="refuse|drop", help="Rows dated after today.")] = None,
    repeated: Annotated[
        str | None, Option(metavar="refuse|first|last", help="Rows of one asset, time and event.")
    ] = None,
    sheet: Annotated[str | None, Option(metavar="NAME", help="The sheet of a workbook.")] = None,
    encoding: Annotated[str | None, Option(metavar="NAME", help="The file's encoding, such as cp1250.")] = None,
    decimal: Annotated[str | None, Option(metavar="point|comma", help="The decimal mark.")] = None,
    date_order: Annotated[str | None, Option(metavar="dmy|mdy|ymd", help="The order within dates.")] = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """A law from maintenance records, as TOML to paste or as a whole scenario."""
    given: dict[str, Any] = {name: value for name, value in locals().items() if name not in _OF_THE_COMMAND}

    from ..fitting.fit import fit as fit_law
    from ..folders.outputs import REPORT
    from ..terminal import say, show_json, warn

    given["columns"] = dict(_pairs("--column", column, "OURS=YOURS, as in time=StartDate"))
    given["events"] = dict(_pairs("--event", event, "CODE=EVENT, as in PM01=failure"))
    given["where"] = {}
    for name, value in _pairs("--where", where, "COLUMN=VALUE, as in Depot=North"):
        given["where"].setdefault(name, []).append(value)
    with options.destination(out, as_json, f"{file.stem} fit") as folder:
        found = fit_law(file, **given, out=folder, overwrite=overwrite)
    if as_json:
        show_json(found.to_dict())
    else:
        _show(found, scenario is not None)
    warn(found.warnings)
    if scenario:
        found.write_scenario(scenario, overwrite=overwrite)
    if folder and not as_json:
        options.say_written(folder, {"Report": REPORT})
    if scenario and not as_json:
        say(
            f"Scenario: {scenario}. Change what it marks as assumed, then: "
            f"{shlex.join(['fleetsim', 'run', str(scenario)])}"
        )


def _show(found: "Fit", in_scenario: bool) -> None:
    from ..terminal import say, show_table

    say("\n".join(found._summary.lines()) + "\n")
    for name, each in found.groups.items() or [(found._summary.file, found)]:
        say(f"{name}: {each.law['kind']}, fitted to {each.basis}\n", "bold")
        for table in each._tables():
            show_table(*table)
    say(found.to_toml() + "\n")
    say("The doubt about the law is in the scenario.\n" if in_scenario else found._doubt_toml() + "\n")

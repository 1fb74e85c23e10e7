from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..errors import InputError
from . import options


def _pairs(option: str, texts: list[str] | None, form: str) -> dict[str, str]:
    for text in texts or ():
        if "=" not in text:
            raise InputError(f"{option} {text!r} has no equals sign; write {form}")
    split = str.partition if option == "--column" else str.rpartition
    return {left.strip(): right.strip() for left, _, right in (split(text, "=") for text in texts or ())}


def fit(
    file: Annotated[Path, Argument(metavar="FILE", help="Records, as CSV, TSV or xlsx.")],
    law: Annotated[str | None, Option(metavar="KIND", help="The law to fit; all that suit, if left out.")] = None,
    column: Annotated[list[str] | None, Option(metavar="OURS=YOURS", help="As in time=StartDate.")] = None,
    event: Annotated[list[str] | None, Option(metavar="CODE=EVENT", help="As in PM01=failure, or '*=ignore'.")] = None,
    until: Annotated[str | None, Option(metavar="TIME|DATE", help="When the observation ends.")] = None,
    keep: Annotated[float | None, Option(metavar="SHARE", help="What a repair leaves; 1 is as bad as before.")] = None,
    kijima: Annotated[int | None, Option(metavar="1|2", help="Estimate keep too, under this model.")] = None,
    limit: Annotated[float | None, Option(metavar="WEAR", help="The reading at which it fails.")] = None,
    failed_grade: Annotated[int | None, Option(metavar="N", help="The failure; the worst grade if left out.")] = None,
    unit: Annotated[str | None, Option("--unit", metavar="UNIT", help="The law's time unit; day for dates.")] = None,
    sheet: Annotated[str | None, Option(metavar="NAME", help="The sheet of a workbook.")] = None,
    encoding: Annotated[str | None, Option(metavar="NAME", help="The file's encoding, such as cp1250.")] = None,
    decimal: Annotated[str | None, Option(metavar="point|comma", help="The decimal mark.")] = None,
    date_order: Annotated[str | None, Option(metavar="dmy|mdy|ymd", help="The order within dates.")] = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """A law from maintenance records, as TOML to paste."""
    from .. import plugins
    from ..files import write_json, write_text
    from ..fitting.fit import fit as fit_law
    from ..study.outputs import REPORT, add_page, drafting
    from ..terminal import say, show_json, show_table, warn

    choices: dict[str, Any] = {"kijima": kijima, "decimal": decimal, "date_order": date_order}
    with options.destination(out, as_json, f"{file.stem} fit") as folder, drafting(folder, overwrite, [file]) as output:
        found = fit_law(
            file,
            law=law,
            columns=_pairs("--column", column, "OURS=YOURS, as in time=StartDate"),
            events=_pairs("--event", event, "CODE=EVENT, as in PM01=failure"),
            until=until,
            keep=keep,
            limit=limit,
            failed_grade=failed_grade,
            unit=unit,
            sheet=sheet,
            encoding=encoding,
            **choices,
        )
        if output:
            write_text(output.draft / "law.toml", found.to_toml() + "\n")
            write_json(output.draft / "fit.json", found.to_dict())
            output.publish()
            add_page(output.folder, partial(plugins.find("reports").write_fit, found))
    warn(found.warnings)
    if as_json:
        show_json(found.to_dict())
        return
    say(f"{file.name}: {found.law['kind']}, fitted to {found.basis}\n", "bold")
    for table in found._tables():
        show_table(*table)
    say(found.to_toml())
    if folder:
        say()
        options.say_written(folder, {"Report": REPORT})

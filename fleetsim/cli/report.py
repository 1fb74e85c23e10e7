from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from . import options

if TYPE_CHECKING:
    from ..study.result import Result

_PAGE, _WORKBOOK = "budget.html", "budget.xlsx"


def report(
    run: Annotated[Path, Argument(metavar="RUN", help="A run folder.")],
    since: Annotated[str | None, Option(metavar="TIME|DATE", help="Give a budget from this time on.")] = None,
    until: Annotated[str | None, Option(metavar="TIME|DATE", help="Give a budget up to this time.")] = None,
    asset_type: Annotated[str | None, Option(metavar="NAME", help="Give a budget for this asset type.")] = None,
    xlsx: options.Xlsx = False,
    csv: options.Csv = False,
    as_json: Annotated[bool, Option("--json", help="Print the figures as JSON.")] = False,
) -> None:
    """Write the report again from a run folder, or a budget by year for a part of it. Nothing is simulated."""
    from ..folders.outputs import REPORT
    from ..study.folder import add_to_run, export, open_run
    from ..terminal import show_json, warn
    from .comparison import say_files, show_comparison

    result, chosen = open_run(run), {"since": since, "until": until, "asset_type": asset_type}
    if any(each is not None for each in chosen.values()):
        _budget(result, chosen, xlsx, as_json)
        export(result, False, csv)
        return
    if as_json:
        show_json(result.to_dict())
    else:
        add_to_run(result, REPORT, result.write_report)
        show_comparison(result)
        warn(result.warnings)
    export(result, xlsx, csv)
    if not as_json:
        say_files(result, xlsx, csv)


def _budget(result: "Result", chosen: dict[str, Any], xlsx: bool, as_json: bool) -> None:
    from ..study.folder import add_to_run
    from ..study.headline import budget_table, part_words
    from ..terminal import say, show_json, show_table, warn

    part = result._part(**chosen)
    what, remarks = part_words(result, part)
    files = ({} if as_json else {"Budget": _PAGE}) | ({"Workbook": _WORKBOOK} if xlsx else {})
    written = {key: add_to_run(result, name, partial(result.write_budget, **chosen)) for key, name in files.items()}
    warn(remarks)
    if as_json:
        show_json({"time_unit": result._facts["settings"]["time_unit"], "budget": result.budget(**chosen).to_dicts()})
        return
    for policy in result.policies:
        say(f"{policy}: {what}\n", "bold")
        show_table(*budget_table(result, part, policy), left=2)
    for key, path in written.items():
        say(f"{key}: {path}")

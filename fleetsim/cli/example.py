import sys
from typing import Annotated

from typer import Argument

from ..errors import InputError, nearest


def example(
    name: Annotated[str | None, Argument(metavar="[NAME]", help="The scenario to print.")] = None,
) -> None:
    """List the ready scenarios, or print one to start from."""
    from ..scenario.examples import ready
    from ..terminal import say, show_table

    files = ready()
    if name is None:
        rows = [(key, file.read_text("utf-8").partition("\n")[0].lstrip("# ")) for key, file in files.items()]
        show_table(["Name", "What it shows"], rows, left=2)
        say("Run one with `fleetsim run NAME`, or start from it with `fleetsim example NAME > fleet.toml`.")
    elif name in files:
        sys.stdout.write(files[name].read_text("utf-8"))
    else:
        raise InputError(f"there is no ready scenario {name!r}; {nearest(name, files)}")

"""The ready scenarios."""

from pathlib import Path

from .. import plugins


def _files(pattern: str) -> list[Path]:
    folders = [Path(plugins.find("scenarios", name).__file__).parent for name in plugins.registered("scenarios")]
    return [file for folder in folders for file in folder.glob(pattern)]


def ready() -> dict[str, Path]:
    """Each ready scenario's file, by name."""
    return dict(sorted((file.stem, file) for file in _files("*.toml")))


def tables() -> dict[str, Path]:
    """The tables that come with them, by the name that any scenario may give for a file."""
    return {f"example:{file.name}": file for file in _files("*.csv")}


def flagship() -> str:
    return str(plugins.find("scenarios").FLAGSHIP)

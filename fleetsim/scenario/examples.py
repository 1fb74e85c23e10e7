"""The ready scenarios."""

from pathlib import Path

from .. import plugins


def ready() -> dict[str, Path]:
    """Each ready scenario's file, by name."""
    folders = [Path(plugins.find("scenarios", name).__file__).parent for name in plugins.registered("scenarios")]
    return dict(sorted((file.stem, file) for folder in folders for file in folder.glob("*.toml")))


def flagship() -> str:
    return str(plugins.find("scenarios").FLAGSHIP)

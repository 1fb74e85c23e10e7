"""Where components and tasks stand in the file."""

from collections.abc import Iterator, Mapping

from ..component import Component, Task
from ..policy import TASKS
from .document import join_path
from .model import AssetType, Spare

Path = tuple[str, ...]


def path_of(kind: AssetType, component: Component) -> Path:
    """Where a component's keys stand in the file."""
    alone = len(kind.components) == 1 and component.name == kind.name
    return ("assets", kind.name) if alone else ("assets", kind.name, "components", component.name)


def place_of(kind: AssetType, component: Component) -> str:
    """The same, as a dotted key."""
    return join_path(*path_of(kind, component))


def tasks_of(kind: AssetType) -> Iterator[tuple[Path, Task]]:
    """Its components' tasks and its services, with where they stand in the file."""
    for component in kind.components:
        yield from (((*path_of(kind, component), name), getattr(component, name)) for name in TASKS)
    yield from ((("assets", kind.name, "services", name), each) for name, each in kind.services.items())


def rebuilds_of(spares: Mapping[str, Spare]) -> Iterator[tuple[Path, Task]]:
    """The same, for the rebuilding of spares."""
    return ((("spares", name, "rebuild"), each.rebuild) for name, each in spares.items() if each.rebuild)

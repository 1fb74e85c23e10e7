"""Who is served first (rule 4). A queue is a binary heap that can give up any of its items."""

from typing import Any, Protocol

from ..jit import apart, shared
from ..policy import CORRECTIVE, INSPECT
from .events import REBUILD

_PRIORITIES = 4_000_000
"""More than lie between the lowest priority and the highest."""


class Item(Protocol):
    rank: int
    due: int
    number: int
    place: int


class Heap(Protocol):
    items: list[Any]
    length: int


@shared
def rank_of(task: int, priority: int) -> int:
    """Corrective work first, then repairs and replacements, then inspections; within each, higher priority.

    Rebuilds come after all work on assets.
    """
    urgency = 0 if task == CORRECTIVE else 2 if task == INSPECT else 3 if task == REBUILD else 1
    return urgency * _PRIORITIES - priority


@shared
def is_before(one: Item, other: Item) -> bool:
    """By rank, then first come, then by name."""
    if one.rank != other.rank:
        return one.rank < other.rank
    if one.due != other.due:
        return one.due < other.due
    return one.number < other.number


@shared
def join(queue: Heap, item: Item) -> None:
    queue.length += 1
    if queue.length == 1:
        _put(queue, item, 0)
    else:
        _settle(queue, item, queue.length - 1)


@shared
def leave(queue: Heap, item: Item) -> None:
    """The item is left just beyond the end of the queue."""
    queue.length -= 1
    last = queue.items[queue.length]
    if last is not item:
        _settle(queue, last, item.place)
        queue.items[queue.length] = item


@apart
def _settle(queue: Heap, item: Item, place: int) -> None:
    """Fill the gap at `place`, moving it up or down the heap to where `item` belongs."""
    items = queue.items
    while place and is_before(item, items[(place - 1) >> 1]):
        _put(queue, items[(place - 1) >> 1], place)
        place = (place - 1) >> 1
    while 2 * place + 1 < queue.length:
        child = 2 * place + 1
        if child + 1 < queue.length and is_before(items[child + 1], items[child]):
            child += 1
        if not is_before(items[child], item):
            break
        _put(queue, items[child], place)
        place = child
    _put(queue, item, place)


@shared
def _put(queue: Heap, item: Item, place: int) -> None:
    queue.items[place] = item
    item.place = place

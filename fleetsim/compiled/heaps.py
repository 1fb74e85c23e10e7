"""Binary heaps as jit code, ordered by (major, minor, who). One with `places` can give up any entry."""

from ..jit import Record, shared
from .world import entry_at, number_at

Entry = tuple[int, int, int, int]


@shared
def _read(heap: Record, place: int) -> Entry:
    entry = entry_at(heap.entries, place)
    return entry.major, entry.minor, entry.who, entry.extra


@shared
def _write(heap: Record, place: int, values: Entry) -> None:
    entry = entry_at(heap.entries, place)
    entry.major, entry.minor, entry.who, entry.extra = values
    if heap.places:
        number_at(heap.places, entry.who).value = place


@shared
def _before(one: Entry, other: Entry) -> bool:
    if one[0] != other[0]:
        return one[0] < other[0]
    return one[1] < other[1] if one[1] != other[1] else one[2] < other[2]


@shared
def _settle(heap: Record, place: int, values: Entry) -> None:
    while place and _before(values, _read(heap, (place - 1) >> 1)):
        _write(heap, place, _read(heap, (place - 1) >> 1))
        place = (place - 1) >> 1
    while 2 * place + 1 < heap.count:
        child = 2 * place + 1
        if child + 1 < heap.count and _before(_read(heap, child + 1), _read(heap, child)):
            child += 1
        if not _before(_read(heap, child), values):
            break
        _write(heap, place, _read(heap, child))
        place = child
    _write(heap, place, values)


@shared
def push(heap: Record, major: int, minor: int, who: int, extra: int) -> None:
    heap.count += 1
    _settle(heap, heap.count - 1, (major, minor, who, extra))


@shared
def take(heap: Record, place: int) -> Entry:
    taken = _read(heap, place)
    heap.count -= 1
    if place < heap.count:
        _settle(heap, place, _read(heap, heap.count))
    return taken

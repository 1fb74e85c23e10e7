"""Records in raw memory: jit code must do to the copy just what Python does to the original."""

from __future__ import annotations

import gc
from collections.abc import Callable

import numpy as np
import pytest

from fleetsim.jit import Floats, State, kernel, record, shared
from fleetsim.native import Memory, by_handle, direct, handle, reader

Scale = Callable[[float], float]
scale_at = by_handle(Scale)


@kernel
def _double(value: float) -> float:
    return 2 * value


@record
class Link:
    flag: bool = False
    count: int = 0
    weight: float = 0.5
    following: Link | None = None

    def bump(self, by: int) -> None:
        self.count += by
        self.flag = not self.flag


@record
class Chain:
    links: list[Link]
    counts: list[int]
    table: Floats
    state: State
    scale: Scale
    chosen: Link


@record
class Numbers:
    odd: bool
    whole: int
    real: float

    def bump(self, times=2):
        return times * self.whole


@shared
def _walk(chain, steps):
    link = chain.links[0]
    for step in range(steps):
        link.bump(step)
        link.weight = chain.scale(link.weight) + chain.table[1]
        chain.counts[int(link is chain.links[1])] += 1
        chain.state[0] += link.weight
        link = link.following if link.following else chain.links[0]
    chain.chosen = link
    chain.table = chain.table[1:]


@kernel
def _walk_compiled(chain: Chain, steps: int) -> None:
    _walk(chain, steps)


def _chain():
    last = Link(count=-(2**60))
    links = [Link(following=last), last]
    table = np.array([1.0, 3.0, 5.0])
    return Chain(links=links, counts=[0, 0], table=table, state=np.zeros(1), scale=direct(_double), chosen=links[0])


def _all_of(chain):
    links = [(each.flag, each.count, each.weight, bool(each.following)) for each in (*chain.links, chain.chosen)]
    return links, list(chain.counts), list(chain.table), list(chain.state)


def test_compiled_code_changes_the_copy_as_python_changes_the_original():
    chain, memory = _chain(), Memory(_chain())
    gc.collect()
    _walk(chain, 3)
    direct(_walk_compiled)(memory.root, 3)
    first, last = (False, 2, 11.0, True), (True, 1 - 2**60, 4.0, False)
    assert _all_of(memory.root) == _all_of(chain) == ([first, last, last], [2, 1], [3.0, 5.0], [19.0])


def test_restore_puts_the_copy_back_and_the_original_is_never_touched():
    chain = _chain()
    memory = Memory(chain)
    direct(_walk_compiled)(memory.root, 5)
    assert _all_of(chain) == _all_of(_chain())
    memory.restore()
    assert _all_of(memory.root) == _all_of(chain)


def test_a_copy_larger_than_one_block():
    chain = _chain()
    chain.links = [Link(count=number) for number in range(40_000)]
    memory = Memory(chain)
    assert [each.count for each in memory.root.links] == list(range(40_000))


def test_a_record_of_another_class_is_refused():
    chain = _chain()
    chain.chosen = Numbers(odd=True, whole=1, real=1.0)
    with pytest.raises(TypeError, match="Numbers stands where Link is declared"):
        Memory(chain)


def test_all_numbers_are_read_at_once():
    memory = Memory(Numbers(odd=True, whole=-7, real=2.5))
    assert reader(memory.root)() == (True, -7, 2.5)


def test_a_kernel_is_called_by_its_handle():
    @kernel
    def call(number: float) -> float:
        return scale_at(number)(21.0)

    assert call(handle(_double)) == 42


def test_methods_of_one_name_may_take_other_arguments_and_defaults():
    @kernel
    def total(numbers: Numbers, link: Link) -> int:
        link.bump(4)
        return numbers.bump() + numbers.bump(times=3) + link.count

    numbers, link = Memory(Numbers(odd=True, whole=10, real=0.0)), Memory(Link())
    assert direct(total)(numbers.root, link.root) == 20 + 30 + 4

"""Jit code that makes the assets' plans fit together, by moving their jobs about as it slowly cools.

What overflows a bucket costs little at first, so that jobs can pass one another, and its true price in the end.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from fleetsim.jit import Floats, kernel, shared
from fleetsim.streams import uniform

from .assets import Asset, Column, load_of
from .limits import Limits, spill

_STAGES, _LAST_STAGES = 40, 3
_HOT, _COLD = 0.01, 0.0003
"""Temperatures, as shares of one asset's cost."""
_SOFT, _HARD = 1.2, 12.0
"""The price of overflow at the first stage and before the last few, as multiples of a bucket's highest worth."""


class _Fleet(NamedTuple):
    costs: Any
    """By distinct asset and component, as `paths` has them. What cannot be is dear, and not infinite."""
    looks: Any
    """In the same places: the step of the span's inspection, or -1."""
    occasions: Any
    kinds: Any
    """For each asset, its place among the distinct ones."""
    parts: Any
    """How many components each of those has. The tables are as wide as the most."""
    occasion_use: Any
    replace_use: Any
    inspect_use: Any
    replaced: Any
    """By asset, component and step."""
    jobs: Any
    """By asset and step."""
    load: Any
    flips: Any
    """The (asset, component, step) of each change in the move being tried, after a row that counts them."""


@shared
def _pour(load: Any, use: Any, step: int, sign: int) -> None:
    if step >= 0:
        for row in range(len(load)):
            load[row, step] += sign * use[row]


@shared
def _flip(fleet: Any, asset: int, part: int, step: int) -> float:
    """Add a replacement, or take it out. Returns the change in cost."""
    row, kind = fleet.replaced[asset, part], fleet.kinds[asset]
    before, after = step - 1, step + 1
    while before >= 0 and not row[before]:
        before -= 1
    while after < len(row) and not row[after]:
        after += 1
    sign = -1 if row[step] else 1
    row[step] = sign > 0
    costs, looks = fleet.costs[kind, part], fleet.looks[kind, part]
    change = costs[before + 1, step] + costs[step + 1, after] - costs[before + 1, after]
    _pour(fleet.load, fleet.replace_use[kind, part], step, sign)
    _pour(fleet.load, fleet.inspect_use[kind, part], looks[before + 1, step], sign)
    _pour(fleet.load, fleet.inspect_use[kind, part], looks[step + 1, after], sign)
    _pour(fleet.load, fleet.inspect_use[kind, part], looks[before + 1, after], -sign)
    fleet.jobs[asset, step] += sign
    if fleet.jobs[asset, step] == (sign > 0):
        change += fleet.occasions[kind]
        _pour(fleet.load, fleet.occasion_use[kind], step, sign)
    return float(sign * change)


@shared
def _try(fleet: Any, asset: int, part: int, step: int) -> float:
    fleet.flips[0, 0] += 1
    noted = fleet.flips[fleet.flips[0, 0]]
    noted[0], noted[1], noted[2] = asset, part, step
    return _flip(fleet, asset, part, step)


@shared
def _shift(fleet: Any, asset: int, only: int, step: int, to: int) -> float:
    """Move one component's job, or with `only` below 0 the whole occasion."""
    change = 0.0
    if 0 <= to < fleet.jobs.shape[1] and to != step:
        for part in range(fleet.replaced.shape[1]):
            if fleet.replaced[asset, part, step] and only in (-1, part):
                if not fleet.replaced[asset, part, to]:
                    change += _try(fleet, asset, part, to)
                change += _try(fleet, asset, part, step)
    return change


@shared
def _occasion(jobs: Any, step: int, way: int) -> int:
    """An asset's first from `step` on, going one way and round the end; `step` itself if it has none."""
    for distance in range(len(jobs)):
        if jobs[(step + way * distance) % len(jobs)]:
            return (step + way * distance) % len(jobs)
    return step


@shared
def _move(fleet: Any, key: int, number: int) -> float:
    assets, _, steps = fleet.replaced.shape
    luck = int(uniform(key, 3 * number) * 2.0**50)
    luck, asset = divmod(luck, assets)
    luck, part = divmod(luck, fleet.parts[fleet.kinds[asset]])
    luck, anywhere = divmod(luck, steps)
    luck, kind = divmod(luck, 9)
    way = 1 if luck & 1 else -1
    jobs = fleet.jobs[asset]
    step = _occasion(jobs, anywhere, way)
    to = step + way * (1 if luck & 6 else 2)
    if kind < 2:
        return _try(fleet, asset, part, step if kind else anywhere)
    if kind < 4:
        return _shift(fleet, asset, part, step, to if kind == 2 else _occasion(jobs, step + way, way))
    change = _shift(fleet, asset, -1, step, to)
    if kind == 5:  # All the occasions behind it follow.
        for behind in range(step - way, -1 if way > 0 else steps, -way):
            if jobs[behind]:
                change += _shift(fleet, asset, -1, behind, behind + way)
    elif kind > 5 and 0 <= to < steps:  # Another asset makes room.
        first = int(uniform(key, 3 * number + 1) * assets)
        for other in range(first, first + min(assets, 50)):
            if fleet.jobs[other % assets, to] and other % assets != asset:
                return change + _shift(fleet, other % assets, part if kind == 8 else -1, to, step)
    return change


@kernel
def _anneal(
    fleet: Any, capacity: Any, allowance: Any, prices: Any, heat: float, key: int, moves: int, spilt: Any
) -> None:
    penalty = math.inf
    for number in range(moves):
        fleet.flips[0, 0] = 0
        change = _move(fleet, key, number) if number else 0.0
        if number and not fleet.flips[0, 0]:
            continue
        allowed, after = penalty - change - heat * math.log(uniform(key, 3 * number + 2)), 0.0
        if allowed >= 0:
            for row in range(len(capacity)):
                after += prices[row] * spill(fleet.load[row], capacity[row], allowance[row], spilt)
        if after <= allowed:
            penalty = after
            continue
        for place in range(fleet.flips[0, 0], 0, -1):
            _flip(fleet, fleet.flips[place, 0], fleet.flips[place, 1], fleet.flips[place, 2])


def _stacked(tables: list[Any]) -> Any:
    """One array of assets' tables that have a row for each component. Zeros fill up the shorter ones."""
    first = np.asarray(tables[0])
    whole = np.zeros((len(tables), max(map(len, tables)), *first.shape[1:]), first.dtype)
    for own, table in zip(whole, tables, strict=True):
        own[: len(table)] = table
    return whole


def annealed(
    assets: Sequence[Asset],
    start: Sequence[Column],
    limits: Limits,
    prices: Floats,
    moves: int,
    advance: Callable[[], None],
) -> list[Column]:
    """`prices` are the buckets' worth in each step. `advance` is called after each stage."""
    tables = {each: each.tables(prices) for each in dict.fromkeys(assets)}
    size, steps = float(np.mean([each.size for each in assets])) or 1.0, assets[0].steps
    spans = [[(own, at) for own, (_, at) in zip(asset.spans, each, strict=True)] for asset, each in tables.items()]
    places = {each: place for place, each in enumerate(tables)}
    replaced = _stacked([each.replaced for each in start])
    fleet = _Fleet(
        costs=_stacked([[np.append(own.total, 1e6 * size * len(assets))[at] for own, at in each] for each in spans]),
        looks=_stacked([[np.append(own.inspection, -1).astype(np.int16)[at] for own, at in each] for each in spans]),
        occasions=np.array([each.occasion for each in tables], float),
        kinds=np.array([places[each] for each in assets]),
        parts=np.array(list(map(len, spans))),
        occasion_use=np.array([each.uses.occasion for each in tables]),
        replace_use=_stacked([each.uses.replace for each in tables]),
        inspect_use=_stacked([each.uses.inspect for each in tables]),
        replaced=replaced,
        jobs=replaced.sum(axis=1),
        load=load_of(each.following(tables[each], own.replaced) for each, own in zip(assets, start, strict=True)),
        flips=np.zeros((2 * replaced[0].size + 4 * len(replaced[0]) + 1, 3), np.int64),
    )
    visit = np.max([each.uses.visit for each in tables], axis=0)
    worth = np.maximum(prices.max(axis=1), _HOT * size / visit.clip(1e-300))
    for stage in range(_STAGES):
        share = min(stage / (_STAGES - _LAST_STAGES), 1.0)
        overtime = limits.prices
        if share < 1:
            overtime = np.minimum(overtime, worth * _SOFT * (_HARD / _SOFT) ** share**2)
        heat = size * _HOT * (_COLD / _HOT) ** share if stage < _STAGES - 1 else 0.0
        _anneal(
            fleet, limits.capacity, limits.allowance, overtime, heat, moves + stage, moves // _STAGES, np.zeros(steps)
        )
        advance()
    return [
        each.following(tables[each], own[: len(each.spans)]) for each, own in zip(assets, fleet.replaced, strict=True)
    ]

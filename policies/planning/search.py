"""Solving the program: directly for one asset, and in stages where many share a crew."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from fleetsim.jit import Floats

from .program import Asset, Found, Model, Relaxation
from .spans import Spans

_PASSES = 3


@dataclass(frozen=True)
class Solution:
    paths: list[list[Spans]]
    """For each asset and component, the spans chosen."""
    bound: float
    overload: dict[str, Floats] = field(default_factory=dict)
    """For each crew that cannot do the compulsory work, the hours it lacks in each step."""


def solve(assets: Sequence[Asset], capacity: dict[str, Floats], gap: float, nodes: int) -> Solution:
    """`capacity` holds each crew's hours in each step; it is empty where they do not matter."""
    model = Model(assets, capacity)
    found = _in_stages(model, capacity, gap, nodes) if capacity and len(assets) > 1 else model.solve(gap, nodes)
    if found:
        return Solution(model.paths(found.values), found.bound)
    # No plan fits, so overtime is allowed, at a price far above anything that it could save.
    shortest = min(hours for _, items in assets for item in items for _, hours in item.hours.values())
    model.upper[model.slacks], model.cost[model.slacks] = np.inf, 100 * (np.abs(model.cost).max() + 1) / shortest
    found = model.solve(max(gap, 1e-3), nodes)
    assert found is not None
    overload = {crew: found.values[each] for crew, each in model.slack.items() if found.values[each].max() > 1e-6}
    return Solution(model.paths(found.values), found.bound, overload)


def _in_stages(model: Model, capacity: dict[str, Floats], gap: float, nodes: int) -> Found | None:
    """The relaxation gives a bound and prices, and the prices a first solution. If that is not within the gap, the
    whole program is solved, without the variables whose reduced cost shows that they cannot improve on it.
    """
    if (relaxed := model.relax()) is None:
        return None
    first = _asset_by_asset(model, capacity, relaxed, gap)
    if first is None:
        return model.solve(gap, nodes)
    if _within(first, gap):
        return first
    whole = model.solve(gap, nodes, (relaxed.reduced <= first.cost - relaxed.cost + 1e-7) | (first.values > 0))
    if whole is None:
        return first
    best = whole if whole.cost < first.cost else first
    return best._replace(bound=min(max(whole.bound, relaxed.cost), best.cost))


def _within(found: Found, gap: float) -> bool:
    return found.cost - found.bound <= gap * abs(found.cost) + 1e-7


def _asset_by_asset(model: Model, capacity: dict[str, Floats], relaxed: Relaxation, gap: float) -> Found | None:
    """Each asset's own program, on the hours that the others leave: first with hours priced, then without."""
    singles = [Model([asset], capacity) for asset in model.assets]
    free, chosen = model.high[: model.shared].copy(), [np.zeros(each.width) for each in singles]
    # A span that would use up an asset's whole share of the gap is not worth searching.
    ends = np.cumsum([each.width - each.shared for each in singles])
    likely = np.split(relaxed.reduced <= max(gap, 1e-3) * abs(relaxed.cost) / len(singles), ends)
    for number in range(_PASSES):
        for place, single in enumerate(singles):
            hours, cost = single.matrix[: single.shared], single.cost
            single.high[: single.shared] = free = free + hours @ chosen[place]
            single.cost = cost if number else cost + relaxed.prices @ hours
            kept = np.append(likely[place], np.zeros(single.shared, bool)) | single.whole | (chosen[place] > 0)
            found = single.dive(kept) or single.solve(gap, 1)
            single.cost = cost
            if found is None and not number:
                return None
            if found and (not number or found.cost < cost @ chosen[place]):
                chosen[place] = found.values
            free = free - hours @ chosen[place]
        values = np.concatenate([*(each[: -model.shared] for each in chosen), np.zeros(model.shared)])
        total = float(model.cost @ values)
        if _within(best := Found(values, total, min(relaxed.cost, total)), gap):
            break
    return best

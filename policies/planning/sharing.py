"""Asset types that share a crew or a spare, and have the same steps, are planned as one fleet."""

from dataclasses import replace

import numpy as np

from .assets import Uses
from .limits import Limits
from .rounds import Planning
from .site import Bucket


def share_out(first: Planning, later: list[Planning]) -> None:
    """Each type's part of the plan is left in the diary, for its own planner to book."""
    group = _linked(first, later)
    if len(group) == 1:
        return
    buckets = list(dict.fromkeys(bucket for each in group for bucket in each.site.buckets))
    for each in group:
        each.drain()
    known = [each.known() for each in group]
    assets = [
        asset
        for each, own in zip(group, known, strict=True)
        for asset in each.site.solver.assets(own, _uses(each, buckets))
    ]
    found = first.site.solver.solve(assets, _limits(group, buckets), first.watch)
    # The bound is of them all. The others are given their own cost for one, and the first what is left.
    columns, bound = list(found.columns), found.bound
    # Plans that keep to occasions have bounds of their own, which leave none for the rest.
    apart = any(each.site.keys.reschedule == "occasions" for each in group)
    for each, own in zip(group[::-1], known[::-1], strict=True):
        columns, taken = columns[: -len(own)], columns[-len(own) :]
        cost = sum(column.cost for column in taken)
        own_bound = bound if each is first else cost
        part = replace(found, columns=taken, cost=cost, bound=-np.inf if apart else own_bound)
        each.allot(own, part, _rows(each, buckets))
        bound -= cost


def _linked(first: Planning, later: list[Planning]) -> list[Planning]:
    """`first`, and those that share a bucket with it, or with one that does."""
    group = [first]
    for member in group:
        alike = (each for each in later if each not in group and np.array_equal(each.edges, first.edges))
        group += [each for each in alike if {*each.site.buckets} & {*member.site.buckets}]
    return group


def _rows(planning: Planning, buckets: list[Bucket]) -> list[int]:
    """The places of its own buckets among these."""
    return [buckets.index(bucket) for bucket in planning.site.buckets]


def _uses(planning: Planning, buckets: list[Bucket]) -> Uses:
    spread = np.array([[own == bucket for bucket in buckets] for own in planning.site.buckets])
    uses = planning.site.uses
    return Uses(uses.occasion @ spread, uses.replace @ spread, uses.inspect @ spread)


def _limits(group: list[Planning], buckets: list[Bucket]) -> Limits:
    """Where the types reckon a bucket differently, its least capacity holds, and the longest visit may span steps."""
    capacity = np.full((len(buckets), group[0].site.keys.steps), np.inf)
    allowance, prices = np.zeros(capacity.shape), np.zeros(len(buckets))
    for each in group:
        own, rows = each.limits(), _rows(each, buckets)
        capacity[rows] = np.minimum(capacity[rows], own.capacity)
        allowance[rows] = np.maximum(allowance[rows], own.allowance)
        prices[rows] = own.prices
    return Limits(capacity, allowance, prices)

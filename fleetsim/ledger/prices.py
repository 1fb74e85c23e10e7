"""Jit code for prices: what a span of time costs, plainly and at present value."""

import math

from ..jit import apart, shared
from .books import Bill, Books, Price


@shared
def annuity(books: Books, start: int, end: int) -> float:
    """The present value of 1 for each tick between two ticks."""
    if books.discount == 0:
        return float(end - start)
    return -math.exp(-books.discount * start) * math.expm1(-books.discount * (end - start)) / books.discount


@shared
def present_value(books: Books, tick: int, cost: float) -> float:
    return cost * math.exp(-books.discount * tick) if books.discount else cost


@shared
def charge(books: Books, bill: Bill, start: int, end: int) -> tuple[float, float]:
    """The cost from `start`, when the bill was last charged or `reset`, to `end`; and its present value."""
    price = bill.price
    if not len(price.ticks):
        return price.level * (end - start), price.level * annuity(books, start, end)
    total, worth = bill.total, bill.worth
    reset(books, bill, end)
    return bill.total - total, bill.worth - worth


@shared
def reset(books: Books, bill: Bill, now: int) -> None:
    if len(bill.price.ticks):
        _follow(books, bill.price, now)
        bill.total, bill.worth = bill.price.total, bill.price.worth


@apart
def _follow(books: Books, price: Price, now: int) -> None:
    """The log is in time order, so a series is gone through once."""
    while price.since < now:
        changes = price.place < len(price.ticks) and price.ticks[price.place] <= now
        end = int(price.ticks[price.place]) if changes else now
        price.total += price.level * (end - price.since)
        price.worth += price.level * annuity(books, price.since, end)
        price.since = end
        if changes:
            price.level = price.levels[price.place]
            price.place += 1

"""Phrases that several policies use to say what they do."""

from collections.abc import Sequence

from fleetsim.laws.shares import Keep
from fleetsim.laws.variate import mean_of
from fleetsim.spoken import Spoken

from .intervals import Interval, Shaped


def repair_words(keep: Keep) -> str:
    return f"repair away {100 * (1 - mean_of(keep)):.0f} % of the wear"


def inspection_words(intervals: Sequence[Interval], say: Spoken) -> str:
    ends = [
        end for each in intervals for end in ((each.shortest, each.longest) if isinstance(each, Shaped) else (each,))
    ]
    if min(ends) == max(ends):
        return f"inspect {say.every(ends[0])}"
    return f"inspect {say.every(max(ends))}, down to {say.every(min(ends))} as the risk grows"

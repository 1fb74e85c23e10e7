"""How much work a policy makes when nobody has to wait: a short pilot run with crews and spares to spare."""

import math
from dataclasses import dataclass, replace

from ..laws.variate import mean_of
from ..ledger.accounts import accounts_of
from ..scenario.model import Alternative, AssetType
from ..scenario.size import expected_jobs
from ..scenario.ways import mean_travel, open_share, resupply_time
from ..workers.batch import Batch, run_batch
from ..workers.choice import at_hand

_JOBS, _FEWEST_ASSETS, _PLANNED_ASSETS, _MOST_REPLICATIONS = 20_000, 5, 3, 200
_ASSETS_TAKING_TURNS = 200
"""So that the number required of the sample is hardly rounded."""


@dataclass(frozen=True)
class Demand:
    crews: dict[str, float]
    """Work and travel over the time in which it can work. Every job is staffed in its first way."""
    spares: dict[str, float]
    """Spares used in the mean time that one takes to be ordered or rebuilt."""


def demand(alternative: Alternative) -> Demand:
    crews, settings = alternative.crews, alternative.settings
    if not crews and not alternative.spares:
        return Demand({}, {})
    work = dict.fromkeys(crews, 0.0)
    used = dict.fromkeys(alternative.spares, 0.0)
    for name in alternative.assets:
        for (group, subject, measure), value in _rates(alternative, name).items():
            if measure == "busy_time":
                work[subject] += value
            elif (group, measure) == ("spare", "used"):
                used[subject] += value
    for name, task in ((name, each.rebuild) for name, each in alternative.spares.items() if each.rebuild):
        hours = used[name] * (1 - task.scrap) * (mean_of(task.duration) + mean_travel(task.way, crews))
        for crew, members in task.way.items():
            work[crew] += members * hours
    return Demand(
        {name: work[name] / (crew.size * working_share(alternative, name)) for name, crew in crews.items()},
        {name: used[name] * resupply_time(each, crews, settings) for name, each in alternative.spares.items()},
    )


def working_share(alternative: Alternative, crew: str) -> float:
    """The share of time in which a crew can work. A bay is always there, and of use only when mechanics are."""
    ways = {tuple(task.way): task.way for task in alternative.tasks() if crew in task.way}
    return open_share([*ways.values()] or [{crew: 1}], alternative.crews, alternative.settings)


def _sample(kind: AssetType, count: int) -> AssetType:
    """So many of its assets, with as large a share of them required."""
    listed = tuple(kind.listed[place * kind.count // count] for place in range(count)) if kind.listed else ()
    share, series = count / kind.count, dict(kind.series)
    if required := series.get("required"):
        series["required"] = required.with_values((required.values * share).round())
    return replace(kind, count=count, listed=listed, required=max(round(kind.required * share), 1), series=series)


def _rates(alternative: Alternative, name: str) -> dict[tuple[str, str, str], float]:
    """Every account for each time unit, for all assets of one type, from a sample of them."""
    kind, settings = alternative.assets[name], alternative.settings
    pilot = replace(
        alternative,
        doubt=None,
        assets={name: kind},
        crews={
            key: replace(crew, size=10**9, shifts=None, holidays=(), after=0.0, calms=(), window=0.0, hire=None)
            for key, crew in alternative.crews.items()
        },
        spares={
            key: replace(spare, stock=10**9, reorder_at=0, rebuild=None) for key, spare in alternative.spares.items()
        },
    )
    planned = any(hasattr(alternative.rules[name, each.name], "plan") for each in kind.components)
    each_makes = max(sum(expected_jobs(pilot).values()) / kind.count, 1.0)
    wanted = _PLANNED_ASSETS if planned else max(math.ceil(_JOBS / each_makes), _FEWEST_ASSETS)
    count = min(kind.count, max(wanted, _ASSETS_TAKING_TURNS if kind.standby and not planned else 0))
    # A very long horizon is cut short: the rates have settled long before its end.
    window = (settings.horizon - settings.warmup) * min(1.0, 5 * _JOBS / (each_makes * count))
    warmup = min(settings.warmup, window)
    pilot = replace(
        pilot,
        assets={name: _sample(kind, count)},
        settings=replace(settings, warmup=warmup, horizon=warmup + window),
    )
    replications = 1 if planned else min(math.ceil(wanted / count), _MOST_REPLICATIONS)
    sums = run_batch(Batch(at_hand(pilot), range(1, replications + 1))).sums.sum(axis=0)
    return dict(zip(accounts_of(pilot), sums * kind.count / (count * replications * window), strict=True))
